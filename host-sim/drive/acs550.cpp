// The ACS550. Its units and fieldbus choices are a real drive's; its ranges and factory values are
// ours. docs/drives.md says which is which.

#include "host-sim/drive/parameter_set.hpp"

namespace slot51::sim {
namespace {

using Kind = Source::Kind;

constexpr std::array kParameters{
    signed_actual(101, "Speed and direction", Signal::kSpeedRpm, 1, "rpm"),
    signed_actual(102, "Speed", Signal::kSpeedRpm, 1, "rpm"),
    signed_actual(103, "Frequency", Signal::kFrequencyHz, 10, "Hz"),
    actual(104, "Current", Signal::kCurrentA, 10, "A"),
    signed_actual(105, "Torque", Signal::kTorquePercent, 10, "%"),
    signed_actual(106, "Power", Signal::kPowerKw, 10, "kW"),
    actual(107, "DC voltage", Signal::kDcVolts, 1, "V"),
    actual(109, "Output voltage", Signal::kOutputVolts, 1, "V"),
    signed_actual(110, "Drive temperature", Signal::kTemperatureC, 10, "C"),
    signed_actual(111, "External reference 1", Signal::kReference1Rpm, 1, "rpm"),
    signed_actual(112, "External reference 2", Signal::kReference2Percent, 10, "%"),
    actual(401, "Latest fault", Signal::kFaultHistory, 1, "", 0),
    actual(412, "Previous fault 1", Signal::kFaultHistory, 1, "", 1),
    actual(413, "Previous fault 2", Signal::kFaultHistory, 1, "", 2),
    choice(1001, "EXT1 commands", 0, 10, 2),
    choice(1002, "EXT2 commands", 0, 10, 0),
    choice(1003, "Direction", 1, 3, 3),
    choice(1102, "EXT1/EXT2 select", 0, 8, 0),
    choice(1103, "REF1 source", 0, 8, 1),
    Parameter{1104, "REF1 minimum", 0, 30000, 0, 1, "rpm"},
    Parameter{1105, "REF1 maximum", 0, 30000, 1500, 1, "rpm"},
    choice(1106, "REF2 source", 0, 8, 2),
    Parameter{1107, "REF2 minimum", 0, 6000, 0, 10, "%"},
    Parameter{1108, "REF2 maximum", 0, 6000, 1000, 10, "%"},
    choice(1201, "Constant speed select", 0, 14, 9),
    Parameter{1202, "Constant speed 1", 0, 30000, 300, 1, "rpm"},
    Parameter{1203, "Constant speed 2", 0, 30000, 600, 1, "rpm"},
    Parameter{1204, "Constant speed 3", 0, 30000, 900, 1, "rpm"},
    Parameter{1205, "Constant speed 4", 0, 30000, 1200, 1, "rpm"},
    Parameter{1206, "Constant speed 5", 0, 30000, 1500, 1, "rpm"},
    Parameter{1207, "Constant speed 6", 0, 30000, 2400, 1, "rpm"},
    Parameter{1208, "Constant speed 7", 0, 30000, 3000, 1, "rpm"},
    choice(1601, "Run enable", 0, 7, 0),
    choice(1602, "Parameter lock", 0, 1, 1),
    choice(1603, "Pass code", 0, 65535, 0, Rule::kUnsaved),
    choice(1604, "Fault reset source", 0, 8, 0),
    choice(1606, "Local lock", 0, 1, 0),
    choice(1607, "Save parameters", 0, 1, 0, Rule::kUnsaved),
    Parameter{2001, "Minimum speed", -30000, 30000, 0, 1, "rpm"},
    Parameter{2002, "Maximum speed", 0, 30000, 1500, 1, "rpm"},
    Parameter{2003, "Maximum current", 0, 255, 170, 10, "A"},
    Parameter{2007, "Minimum frequency", -5000, 5000, 0, 10, "Hz"},
    Parameter{2008, "Maximum frequency", 0, 5000, 500, 10, "Hz"},
    Parameter{2017, "Maximum torque", 0, 6000, 3000, 10, "%"},
    choice(2102, "Stop function", 1, 2, 1),
    choice(2201, "Ramp select", 0, 6, 5),
    Parameter{2202, "Acceleration time 1", 0, 18000, 50, 10, "s"},
    Parameter{2203, "Deceleration time 1", 0, 18000, 50, 10, "s"},
    Parameter{2204, "Ramp shape 1", 0, 10000, 0, 10, "s"},
    Parameter{2205, "Acceleration time 2", 0, 18000, 600, 10, "s"},
    Parameter{2206, "Deceleration time 2", 0, 18000, 600, 10, "s"},
    Parameter{2207, "Ramp shape 2", 0, 10000, 0, 10, "s"},
    Parameter{2208, "Emergency ramp", 0, 18000, 10, 10, "s"},
    choice(2501, "Critical speeds", 0, 1, 0),
    Parameter{2502, "Critical speed 1 low", 0, 30000, 0, 1, "rpm"},
    Parameter{2503, "Critical speed 1 high", 0, 30000, 0, 1, "rpm"},
    Parameter{2504, "Critical speed 2 low", 0, 30000, 0, 1, "rpm"},
    Parameter{2505, "Critical speed 2 high", 0, 30000, 0, 1, "rpm"},
    Parameter{2506, "Critical speed 3 low", 0, 30000, 0, 1, "rpm"},
    Parameter{2507, "Critical speed 3 high", 0, 30000, 0, 1, "rpm"},
    choice(3018, "Comm fault function", 0, 3, 0),
    Parameter{3019, "Comm fault time", 0, 6000, 30, 10, "s"},
    choice(3401, "Panel signal 1", 100, 199, 103),
    Parameter{4001, "PID gain", 1, 1000, 10, 10, ""},
    Parameter{4002, "PID integration time", 0, 36000, 600, 10, "s"},
    Parameter{4003, "PID derivation time", 0, 100, 0, 10, "s"},
    choice(9802, "Comm protocol", 0, 4, 0),
    choice(9902, "Macro", 1, 8, 1, Rule::kWhenStopped),
    choice(9904, "Control mode", 1, 3, 1, Rule::kWhenStopped),
    Parameter{9905, "Motor voltage", 200, 600, 400, 1, "V", Rule::kWhenStopped},
    Parameter{9906, "Motor current", 17, 170, 85, 10, "A", Rule::kWhenStopped},
    Parameter{9907, "Motor frequency", 100, 5000, 500, 10, "Hz", Rule::kWhenStopped},
    Parameter{9908, "Motor speed", 50, 30000, 1440, 1, "rpm", Rule::kWhenStopped},
    Parameter{9909, "Motor power", 8, 80, 40, 10, "kW", Rule::kWhenStopped},
};

constexpr auto kCommissioning = std::to_array<std::pair<ParameterId, int32_t>>({{1001, 10},
                                                                                {1103, 8},
                                                                                {1201, 0},
                                                                                {1604, 8},
                                                                                {2001, -1500},
                                                                                {2102, 2},
                                                                                {2201, 0},
                                                                                {2202, 30},
                                                                                {2203, 30},
                                                                                {3018, 1},
                                                                                {9802, 4},
                                                                                {9908, 1450}});

constexpr auto kQuantities = std::to_array<QuantitySource>({
    {link::Quantity::kEmergencyRampMs, 2208, 1000},
});

constexpr auto kChoices = std::to_array<std::pair<ParameterId, std::string_view>>({
    {1001, "1, 2 DI1; 8 keypad; 10 fieldbus"},
    {1002, "1, 2 DI1; 8 keypad; 10 fieldbus"},
    {1003, "1 forward, 2 reverse, 3 as requested"},
    {1102, "0 EXT1, 1-6 DI1-6, 7 EXT2, 8 fieldbus"},
    {1103, "0 keypad, 1 AI1, 8 fieldbus"},
    {1106, "0 keypad, 1 AI1, 8 fieldbus"},
    {1201, "0 none, others by digital inputs"},
    {1601, "0 always, 1-6 DI1-6, 7 fieldbus"},
    {1602, "0 locked, 1 open"},
    {1603, "358 opens the lock"},
    {1604, "0 keypad, 1-6 DI1-6, 7 on stop, 8 fieldbus"},
    {1607, "1 saves"},
    {2102, "1 coast, 2 ramp"},
    {3018, "0 nothing, 1 fault, 2 constant speed 7, 3 last speed"},
    {9802, "0 none, 4 fieldbus"},
    {9904, "1 speed, 2 torque, 3 scalar"},
});

ControlPlace control_place(int32_t start, int32_t reference) {
  ControlPlace place;
  if (start == 1 || start == 2) {
    place = {.start = {Kind::kInput, 1}, .reverse_input = start == 2 ? 2 : 0};
  } else if (start == 8) {
    place.start.kind = Kind::kKeypad;
  } else if (start == 10) {
    place.start.kind = Kind::kBus;
  }
  if (reference == 0) {
    place.reference = ReferenceSource::kKeypad;
  } else if (reference == 1) {
    place.reference = ReferenceSource::kAnalogInput;
  } else if (reference == 8) {
    place.reference = ReferenceSource::kBus;
  }
  return place;
}

/// Choices 1 to 6 are the digital inputs everywhere; the others differ.
Source source(int32_t value, Kind zero, Kind seven = Kind::kOff, Kind eight = Kind::kOff) {
  if (value >= 1 && value <= 6) {
    return {Kind::kInput, value};
  }
  return {value == 0 ? zero : (value == 7 ? seven : eight)};
}

Setup read_setup(const ParameterSet& p) {
  Setup setup = read_common_setup(p);
  setup.fieldbus = p[9802] == 4;
  setup.places = {control_place(p[1001], p[1103]), control_place(p[1002], p[1106])};
  setup.ext2 = source(p[1102], Kind::kOff, Kind::kOn, Kind::kBus);
  setup.run_enable = source(p[1601], Kind::kOn, Kind::kBus);
  setup.reset = source(p[1604], Kind::kOff, Kind::kOff, Kind::kBus);
  setup.reset_on_stop = p[1604] == 7;
  setup.reference2_is_torque = p[9904] == 2;

  const int32_t select = p[1201];
  if (select >= 12) {
    setup.constant_select = {.first_input = select == 12 ? 1 : select - 10, .inputs = 3};
  } else if (select >= 1) {
    setup.constant_select = {.first_input = select > 6 ? select - 6 : select,
                             .inputs = select > 6 ? 2 : 1};
  }
  setup.max_torque_parameter = 2017;
  setup.max_torque_percent = p.in_units(setup.max_torque_parameter);
  if (p[9904] == 3) {
    apply_frequency_limits(p, setup);
  }
  setup.stop = p[2102] == 2 ? link::StopMode::kRamp : link::StopMode::kCoast;
  setup.second_ramp = source(p[2201], Kind::kOff);
  setup.ramps = {{{p.in_units(2202), p.in_units(2203), p.in_units(2204)},
                  {p.in_units(2205), p.in_units(2206), p.in_units(2207)}}};
  setup.emergency_s = p.in_units(2208);
  setup.comm_action = static_cast<Setup::CommAction>(p[3018]);
  return setup;
}

}  // namespace

const Model& acs550() {
  static constexpr Model kModel{.key = "acs550",
                                .name = "ACS550",
                                .product = 0x201,
                                .data_sets = 1,
                                .mapped_parameters = 15,
                                .parameters = kParameters,
                                .commissioning = kCommissioning,
                                .quantities = kQuantities,
                                .choices = kChoices,
                                .locked = [](const ParameterSet& p) { return p[1602] == 0; },
                                .read_setup = read_setup};
  return kModel;
}

}  // namespace slot51::sim
