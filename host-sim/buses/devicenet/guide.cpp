#include "host-sim/buses/devicenet/guide.hpp"

#include "protocols/devicenet/settings.hpp"

namespace slot51::sim {
namespace {

using hal::Colour;
using link::Pattern;

SettingLabel label(size_t index) {
  for (size_t word = 0; word < cip::kMaxMappedWords; ++word) {
    if (index == devicenet::mapping_setting(core::Direction::kOutput, word)) {
      return {"Output word " + std::to_string(word + 1), kMappingChoices};
    }
    if (index == devicenet::mapping_setting(core::Direction::kInput, word)) {
      return {"Input word " + std::to_string(word + 1), kMappingChoices};
    }
  }
  switch (index) {
    case devicenet::kMacId:
      return {"MAC ID"};
    case devicenet::kBaudRate:
      return {"Baud rate", "0: 125, 1: 250, 2: 500 kbit/s"};
    case devicenet::kSoftwareAddress:
      return {"Address source", "0 the switches, 1 the parameters"};
    case devicenet::kStopFunction:
      return {"Stop function", "0 ramp, 1 coast"};
    case devicenet::kOutputInstance:
      return {"Output assembly", "20, 21, 121 ODVA; 100, 102 ABB Drives"};
    case devicenet::kInputInstance:
      return {"Input assembly", "70, 71, 171 ODVA; 101, 103 ABB Drives"};
    default:
      return {"Mapped words"};
  }
}

bool starts_generic(const Drive& drive) {
  return cip::choose_assemblies(drive.group51().in_force(devicenet::kOutputInstance), 0)
      .output->odva;
}

std::optional<Reason> obstacle(const Drive& drive) {
  const link::Report& report = drive.link().report();
  const auto setting = [&drive](size_t index) {
    return drive.read(link::setting_parameter(index));
  };
  if (in_control(drive)) {
    return std::nullopt;
  }
  if (report.status == link::AdapterStatus::kConfigError) {
    return configuration_error(drive);
  }
  if (shows(report.leds.network, Colour::kRed, Pattern::kSteady)) {
    return note_has(drive, "bus-off")
               ? Reason{"bus_off",
                        "the CAN controller is bus-off",
                        {step::ByHand{
                            "check the wiring and the baud rate, and refresh with 51.27=1"}}}
               : Reason{"duplicate_address",
                        "the adapter's address is taken" + noted(drive),
                        {step::ByHand{"choose another, and refresh with 51.27=1"}}};
  }
  if (report.reachable == 0) {
    return Reason{"joining",
                  "the adapter is still checking that its MAC ID is free" + noted(drive),
                  {step::ByHand{"if that lasts, check the wiring and the baud rate"}}};
  }
  if (report.leds.network.colour == Colour::kRed) {
    return Reason{"master_lost",
                  "the I/O connection has timed out",
                  {step::RunMaster{"check the scanner, the cable and the expected packet rate"}}};
  }
  if (report.leds.network.pattern == Pattern::kSteady) {
    return note_has(drive, "outputs dropped")
               ? Reason{"wrong_size",
                        "the scanner's outputs have the wrong size" + noted(drive),
                        {step::ByHand{"correct the scan list, or 51.06 and 51.26"}}}
               : Reason{"no_outputs",
                        "the scanner has allocated the node, but is idle or sends no outputs",
                        {step::RunMaster{"put it in RUN"}}};
  }
  const auto rate = static_cast<uint8_t>(setting(devicenet::kBaudRate));
  return Reason{"no_master",
                "no scanner has allocated MAC ID " + std::to_string(setting(devicenet::kMacId)) +
                    " at " + std::to_string(devicenet::bits_per_second(rate) / 1000) + " kbit/s",
                {step::RunMaster{"put the node in the scan list, at that rate"}}};
}

}  // namespace

const BusGuide& devicenet_guide() {
  static const BusGuide kGuide{.generic_profile = link::ProfileKind::kOdva,
                               .starts_generic = starts_generic,
                               .led_names = {"Module", "Network", "Host", ""},
                               .label = label,
                               .stored_by_adapter = UINT32_MAX,
                               .harmless_delay = 100ms,
                               .first_check = obstacle};
  return kGuide;
}

}  // namespace slot51::sim
