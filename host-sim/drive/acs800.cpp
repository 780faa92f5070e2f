// The ACS800 with its standard program. docs/drives.md says which parameters have an effect.

#include "host-sim/drive/parameter_set.hpp"

namespace slot51::sim {
namespace {

using Kind = Source::Kind;

constexpr std::array kParameters{
    signed_actual(101, "Process variable", Signal::kProcessValue, 1, ""),
    signed_actual(102, "Speed", Signal::kSpeedOfMaximum, 200, "%"),
    signed_actual(103, "Frequency", Signal::kFrequencyHz, 100, "Hz"),
    actual(104, "Current", Signal::kCurrentA, 10, "A"),
    signed_actual(105, "Torque", Signal::kTorquePercent, 100, "%"),
    signed_actual(106, "Power", Signal::kPowerPercent, 10, "%"),
    actual(107, "DC voltage", Signal::kDcVolts, 1, "V"),
    actual(108, "Mains voltage", Signal::kMainsVolts, 1, "V"),
    actual(109, "Output voltage", Signal::kOutputVolts, 1, "V"),
    signed_actual(110, "Drive temperature", Signal::kTemperatureC, 1, "C"),
    signed_actual(111, "External reference 1", Signal::kReference1Rpm, 1, "rpm"),
    signed_actual(112, "External reference 2", Signal::kReference2Percent, 100, "%"),
    actual(113, "Control location", Signal::kControlLocation),
    actual(114, "Hours powered", Signal::kHours, 1, "h"),
    actual(115, "Energy", Signal::kEnergyKwh, 0.01, "kWh"),
    actual(117, "Digital inputs", Signal::kDigitalInputs),
    actual(118, "Analogue input 1", Signal::kAnalogInputVolts, 1000, "V"),
    actual(119, "Analogue input 2", Signal::kZero, 1000, "mA"),
    actual(120, "Analogue input 3", Signal::kZero, 1000, "mA"),
    actual(121, "Relay outputs", Signal::kRelays),
    actual(122, "Analogue output 1", Signal::kZero, 1000, "mA"),
    actual(123, "Analogue output 2", Signal::kZero, 1000, "mA"),
    signed_actual(124, "PID actual value 1", Signal::kZero, 100, "%"),
    signed_actual(125, "PID actual value 2", Signal::kZero, 100, "%"),
    signed_actual(126, "PID deviation", Signal::kZero, 100, "%"),
    signed_actual(134, "PID actual value", Signal::kZero, 100, "%"),
    actual(301, "Main control word", Signal::kControlWord),
    actual(302, "Main status word", Signal::kStatusWord),
    actual(303, "Auxiliary status word", Signal::kAuxStatusWord),
    actual(304, "Limit word", Signal::kLimitWord),
    actual(305, "Fault word 1", Signal::kFaultWord1),
    actual(306, "Fault word 2", Signal::kFaultWord2),
    actual(307, "System fault word", Signal::kZero),
    actual(308, "Alarm word 1", Signal::kAlarmWord1),
    actual(309, "Alarm word 2", Signal::kZero),
    actual(320, "Latest fault 1", Signal::kFaultHistory, 1, "", 0),
    actual(321, "Latest fault 2", Signal::kFaultHistory, 1, "", 1),
    actual(322, "Latest fault 3", Signal::kFaultHistory, 1, "", 2),
    actual(323, "Latest fault 4", Signal::kFaultHistory, 1, "", 3),
    actual(324, "Latest fault 5", Signal::kFaultHistory, 1, "", 4),
    actual(325, "Latest warning 1", Signal::kWarningHistory, 1, "", 0),
    actual(326, "Latest warning 2", Signal::kWarningHistory, 1, "", 1),
    actual(327, "Latest warning 3", Signal::kWarningHistory, 1, "", 2),
    actual(328, "Latest warning 4", Signal::kWarningHistory, 1, "", 3),
    actual(329, "Latest warning 5", Signal::kWarningHistory, 1, "", 4),
    choice(1001, "EXT1 start source", 1, 17, 3),
    choice(1002, "EXT2 start source", 1, 17, 1),
    choice(1003, "Direction", 1, 3, 1),
    choice(1007, "Net control", 0, 1, 0, Rule::kUnsaved),
    choice(1008, "Net reference", 0, 1, 0, Rule::kUnsaved),
    choice(1101, "Keypad reference", 1, 2, 1),
    choice(1102, "EXT1/EXT2 select", 1, 16, 7),
    choice(1103, "REF1 source", 1, 38, 2),
    Parameter{1104, "REF1 minimum", 0, 18000, 0, 1, "rpm"},
    Parameter{1105, "REF1 maximum", 0, 18000, 1500, 1, "rpm"},
    choice(1106, "REF2 source", 1, 38, 1),
    Parameter{1107, "REF2 minimum", 0, 10000, 0, 100, "%"},
    Parameter{1108, "REF2 maximum", 0, 6000, 1000, 10, "%"},
    choice(1201, "Constant speed select", 1, 23, 10),
    Parameter{1202, "Constant speed 1", 0, 18000, 300, 1, "rpm"},
    Parameter{1203, "Constant speed 2", 0, 18000, 600, 1, "rpm"},
    Parameter{1204, "Constant speed 3", 0, 18000, 900, 1, "rpm"},
    Parameter{1205, "Constant speed 4", 0, 18000, 300, 1, "rpm"},
    Parameter{1206, "Constant speed 5", 0, 18000, 0, 1, "rpm"},
    Parameter{1207, "Constant speed 6", 0, 18000, 0, 1, "rpm"},
    Parameter{1208, "Constant speed 7", 0, 18000, 0, 1, "rpm"},
    Parameter{1209, "Constant speed 8", 0, 18000, 0, 1, "rpm"},
    Parameter{1210, "Constant speed 9", 0, 18000, 0, 1, "rpm"},
    Parameter{1211, "Constant speed 10", 0, 18000, 0, 1, "rpm"},
    Parameter{1212, "Constant speed 11", 0, 18000, 0, 1, "rpm"},
    Parameter{1213, "Constant speed 12", -18000, 18000, 0, 1, "rpm"},
    Parameter{1214, "Constant speed 13", -18000, 18000, 0, 1, "rpm"},
    Parameter{1215, "Constant speed 14", 0, 18000, 0, 1, "rpm"},
    Parameter{1216, "Constant speed 15", 0, 18000, 0, 1, "rpm"},
    choice(1601, "Run enable", 1, 8, 1),
    boolean(1602, "Parameter lock", false),
    choice(1603, "Pass code", 0, 30000, 0, Rule::kUnsaved),
    choice(1604, "Fault reset source", 1, 9, 1),
    boolean(1606, "Local lock", false),
    choice(1607, "Save parameters", 0, 1, 0, Rule::kUnsaved),
    Parameter{2001, "Minimum speed", -18000, 18000, -1500, 1, "rpm", Rule::kSpeedLimit},
    Parameter{2002, "Maximum speed", -18000, 18000, 1500, 1, "rpm", Rule::kSpeedLimit},
    Parameter{2003, "Maximum current", 0, 2550, 1700, 100, "A"},
    Parameter{2004, "Maximum torque", 0, 60000, 30000, 100, "%"},
    boolean(2005, "Overvoltage control", true),
    boolean(2006, "Undervoltage control", true),
    Parameter{2007, "Minimum frequency", -30000, 5000, -5000, 100, "Hz"},
    Parameter{2008, "Maximum frequency", -5000, 30000, 5000, 100, "Hz"},
    choice(2101, "Start function", 1, 3, 1, Rule::kWhenStopped),
    Parameter{2102, "Magnetising time", 30, 10000, 500, 1000, "s", Rule::kWhenStopped},
    choice(2103, "Stop function", 1, 2, 1),
    choice(2107, "Run enable stop", 1, 4, 2),
    choice(2201, "Ramp select", 1, 14, 6),
    Parameter{2202, "Acceleration time 1", 0, 18000, 30, 10, "s"},
    Parameter{2203, "Deceleration time 1", 0, 18000, 30, 10, "s"},
    Parameter{2204, "Acceleration time 2", 0, 18000, 600, 10, "s"},
    Parameter{2205, "Deceleration time 2", 0, 18000, 600, 10, "s"},
    Parameter{2206, "Ramp shape", 0, 100000, 0, 100, "s"},
    Parameter{2207, "Emergency ramp", 0, 200000, 300, 100, "s"},
    boolean(2501, "Critical speeds", false),
    Parameter{2502, "Critical speed 1 low", 0, 18000, 0, 1, "rpm"},
    Parameter{2503, "Critical speed 1 high", 0, 18000, 0, 1, "rpm"},
    Parameter{2504, "Critical speed 2 low", 0, 18000, 0, 1, "rpm"},
    Parameter{2505, "Critical speed 2 high", 0, 18000, 0, 1, "rpm"},
    Parameter{2506, "Critical speed 3 low", 0, 18000, 0, 1, "rpm"},
    Parameter{2507, "Critical speed 3 high", 0, 18000, 0, 1, "rpm"},
    choice(3018, "Comm fault function", 1, 4, 1),
    Parameter{3019, "Main data set timeout", 10, 6000, 300, 100, "s"},
    boolean(3020, "Outputs on comm fault", false),
    Parameter{3021, "Aux data set timeout", 0, 6000, 300, 100, "s"},
    choice(3201, "Speed supervision 1", 1, 4, 1),
    Parameter{3202, "Speed limit 1", -18000, 18000, 0, 1, "rpm"},
    choice(3203, "Speed supervision 2", 1, 4, 1),
    Parameter{3204, "Speed limit 2", -18000, 18000, 0, 1, "rpm"},
    choice(3205, "Current supervision", 1, 3, 1),
    Parameter{3206, "Current limit", 0, 1000, 0, 1, "A"},
    choice(3207, "Torque supervision 1", 1, 3, 1),
    Parameter{3208, "Torque limit 1", -6000, 6000, 0, 10, "%"},
    choice(3209, "Torque supervision 2", 1, 3, 1),
    Parameter{3210, "Torque limit 2", -6000, 6000, 0, 10, "%"},
    choice(3401, "Process scale", 0, 100000, 100),
    choice(3402, "Process unit", 1, 31, 3),
    choice(3403, "Process source", 0, 9999, 142),
    Parameter{3404, "Speed filter", 0, 20000, 500, 1000, "s"},
    Parameter{3405, "Torque filter", 0, 20000, 100, 1000, "s"},
    Parameter{4001, "PID gain", 10, 10000, 100, 100, ""},
    Parameter{4002, "PID integration time", 2, 32000, 6000, 100, "s"},
    Parameter{4003, "PID derivation time", 0, 1000, 0, 100, "s"},
    Parameter{4004, "PID derivation filter", 4, 1000, 100, 100, "s"},
    boolean(4005, "PID invert", false),
    choice(4006, "PID actual select", 1, 9, 1),
    choice(4007, "PID actual 1 input", 1, 6, 2),
    choice(9001, "REF3 target", 0, 8999, 0),
    choice(9002, "REF4 target", 0, 8999, 0),
    choice(9003, "REF5 target", 0, 8999, 0),
    choice(9004, "Main data set source", 1, 255, 1),
    choice(9005, "Aux data set source", 1, 255, 3),
    choice(9201, "Status word source", 302, 302, 302, Rule::kReadOnly),
    choice(9202, "ACT1 source", 0, 9999, 102),
    choice(9203, "ACT2 source", 0, 9999, 105),
    choice(9204, "ACT3 source", 0, 9999, 305),
    choice(9205, "ACT4 source", 0, 9999, 308),
    choice(9206, "ACT5 source", 0, 9999, 306),
    choice(9802, "Comm module link", 1, 5, 1),
    choice(9807, "Comm profile", 1, 3, 1),
    choice(9901, "Language", 0, 13, 0),
    choice(9902, "Macro", 1, 9, 1, Rule::kWhenStopped),
    choice(9904, "Control mode", 0, 65535, 0, Rule::kBooleanWhenStopped),
    Parameter{9905, "Motor voltage", 0, 830, 0, 1, "V", Rule::kWhenStopped},
    Parameter{9906, "Motor current", 0, 255, 0, 10, "A", Rule::kWhenStopped},
    Parameter{9907, "Motor frequency", 800, 30000, 5000, 100, "Hz", Rule::kWhenStopped},
    Parameter{9908, "Motor speed", 1, 18000, 1, 1, "rpm", Rule::kWhenStopped},
    Parameter{9909, "Motor power", 0, 90000, 0, 10, "kW", Rule::kWhenStopped},
    choice(9910, "Identification run", 1, 3, 1, Rule::kWhenStopped),
};

constexpr auto kCommissioning = std::to_array<std::pair<ParameterId, int32_t>>({{1001, 10},
                                                                                {1003, 3},
                                                                                {1103, 20},
                                                                                {1201, 1},
                                                                                {1604, 8},
                                                                                {2103, 2},
                                                                                {2201, 1},
                                                                                {9802, 2},
                                                                                {9905, 400},
                                                                                {9906, 85},
                                                                                {9908, 1450},
                                                                                {9909, 40}});

constexpr auto kQuantities = std::to_array<QuantitySource>({
    {link::Quantity::kEmergencyRampMs, 2207, 1000},
    {link::Quantity::kPidActualCentipercent, 134, 100},
});

constexpr auto kChoices = std::to_array<std::pair<ParameterId, std::string_view>>({
    {1001, "2, 3 DI1; 7, 8 DI6; 9 keypad; 10 fieldbus"},
    {1002, "2, 3 DI1; 7, 8 DI6; 9 keypad; 10 fieldbus"},
    {1003, "1 forward, 2 reverse, 3 as requested"},
    {1102, "1-6 DI1-6, 7 EXT1, 8 EXT2, 9 fieldbus"},
    {1103, "1 keypad, 2 AI1, 20 fieldbus"},
    {1106, "1 keypad, 2 AI1, 20 fieldbus"},
    {1201, "1 none, 2-14 by digital inputs"},
    {1601, "1 always, 2-7 DI1-6, 8 fieldbus"},
    {1602, "0 open, 65535 locked"},
    {1603, "358 opens the lock"},
    {1604, "1 keypad, 2-7 DI1-6, 8 fieldbus, 9 on stop"},
    {1606, "0 off, 65535 on"},
    {1607, "1 saves"},
    {2101, "1 automatic, 2 magnetise, 3 magnetise for 21.02"},
    {2103, "1 coast, 2 ramp"},
    {2107, "1 ramp, 2 coast, 3 OFF2, 4 OFF3"},
    {2201, "1 first, 2 second, 3-8 by DI1-6"},
    {3018, "1 fault, 2 nothing, 3 constant speed 15, 4 last speed"},
    {9802, "1 none, 2 fieldbus"},
    {9807, "1 ABB Drives, 2 generic, 3 CSA"},
    {9904, "0 DTC, 65535 scalar"},
});

ControlPlace control_place(int32_t start, int32_t reference) {
  ControlPlace place;
  switch (start) {
    case 2:
    case 3:
      place = {.start = {Kind::kInput, 1}, .reverse_input = start == 3 ? 2 : 0};
      break;
    case 7:
    case 8:
      place = {.start = {Kind::kInput, 6}, .reverse_input = start == 8 ? 5 : 0};
      break;
    case 9:
      place.start.kind = Kind::kKeypad;
      break;
    case 10:
      place.start.kind = Kind::kBus;
      break;
    default:
      break;
  }
  if (reference == 1) {
    place.reference = ReferenceSource::kKeypad;
  } else if (reference == 2) {
    place.reference = ReferenceSource::kAnalogInput;
  } else if (reference == 20 || reference == 23) {
    place.reference = ReferenceSource::kBus;
  }
  return place;
}

/// For choices in which `first_input` is DI1, with DI2 to DI6 after it.
Source source(int32_t value, int32_t first_input, int32_t on, int32_t bus) {
  if (value >= first_input && value < first_input + 6) {
    return {Kind::kInput, value - first_input + 1};
  }
  return {value == on ? Kind::kOn : (value == bus ? Kind::kBus : Kind::kOff)};
}

void read_constant_select(int32_t value, Setup& setup) {
  if (value >= 2 && value <= 7) {
    setup.constant_select = {.first_input = value - 1, .inputs = 1, .offset = value - 2};
  } else if (value >= 8 && value <= 10) {
    setup.constant_select = {.first_input = 2 * (value - 8) + 1, .inputs = 2};
  } else if (value >= 11 && value <= 13) {
    setup.constant_select = {.first_input = value == 11 ? 1 : value - 9, .inputs = 3};
  } else if (value == 14) {
    setup.constant_select = {.first_input = 3, .inputs = 4};
  }
}

Setup read_setup(const ParameterSet& p) {
  using link::StopMode;
  using Action = Setup::CommAction;
  constexpr int32_t kNoSuchChoice = -1;
  const auto id_in = [&p](ParameterId id) { return static_cast<ParameterId>(p[id]); };
  const auto pick = [&p](ParameterId id, const auto& options) {
    return options.at(static_cast<size_t>(p[id] - 1));
  };

  Setup setup = read_common_setup(p);
  setup.fieldbus = p[9802] == 2 || p[9802] == 5;
  setup.generic_profile = p[9807] == 2;
  setup.places = {control_place(p[1001], p[1103]), control_place(p[1002], p[1106])};
  setup.net_control = p[1007] != 0;
  setup.net_reference = p[1008] != 0;
  setup.ext2 = source(p[1102], 1, 8, 9);
  setup.run_enable = source(p[1601], 2, 1, 8);
  setup.reset = source(p[1604], 2, kNoSuchChoice, 8);
  setup.reset_on_stop = p[1604] == 9;
  setup.reference2_is_torque = p[9902] == 4;
  read_constant_select(p[1201], setup);
  setup.inching_rpm = {p.in_units(1213), p.in_units(1214)};
  setup.max_torque_parameter = 2004;
  setup.max_torque_percent = p.in_units(setup.max_torque_parameter);
  if (p[9904] != 0) {
    apply_frequency_limits(p, setup);
  }
  setup.magnetise_s = pick(2101, std::array{0.0, 0.2, p.in_units(2102)});
  setup.stop = pick(2103, std::array{StopMode::kCoast, StopMode::kRamp});
  setup.run_enable_stop = pick(2107, std::array{StopMode::kRamp, StopMode::kCoast, StopMode::kCoast,
                                                StopMode::kEmergencyRamp});
  setup.second_ramp = source(p[2201], 3, 2, kNoSuchChoice);
  setup.ramps = {{{p.in_units(2202), p.in_units(2203), p.in_units(2206)},
                  {p.in_units(2204), p.in_units(2205), p.in_units(2206)}}};
  setup.emergency_s = p.in_units(2207);
  setup.comm_action = pick(
      3018, std::array{Action::kFault, Action::kNone, Action::kConstantSpeed, Action::kLastSpeed});
  setup.reference_targets = {id_in(9001), id_in(9002), id_in(9003)};
  // All data sets come over one connection and are lost together, so the shorter time counts.
  if (p[3021] != 0 && p[9001] + p[9002] + p[9003] != 0) {
    setup.comm_timeout_s = std::min(setup.comm_timeout_s, p.in_units(3021));
  }
  if (p[3201] != 1) {
    setup.supervised_rpm = p.in_units(3202);
  }
  setup.process_scale = p[3401];
  setup.actual_sources = {id_in(9202), id_in(9203), id_in(9204), id_in(9205), id_in(9206)};
  return setup;
}

}  // namespace

const Model& acs800() {
  static constexpr Model kModel{.key = "acs800",
                                .name = "ACS800",
                                .product = 0x101,
                                .data_sets = 2,
                                .mapped_parameters = 12,
                                .parameters = kParameters,
                                .commissioning = kCommissioning,
                                .quantities = kQuantities,
                                .choices = kChoices,
                                .locked = [](const ParameterSet& p) { return p[1602] != 0; },
                                .read_setup = read_setup};
  return kModel;
}

}  // namespace slot51::sim
