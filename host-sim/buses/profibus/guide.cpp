#include "host-sim/buses/profibus/guide.hpp"

#include "protocols/profibus/settings.hpp"

namespace slot51::sim {
namespace {

using hal::Colour;
using link::Pattern;

SettingLabel label(size_t index) {
  switch (index) {
    case profibus::kNodeAddress:
      return {"Node address"};
    case profibus::kBaudRate:
      return {"Baud rate", {}, "kbit/s"};
    case profibus::kPpoType:
      return {"PPO type"};
    case profibus::kDpMode:
      return {"DP mode", "0 DP-V0, 1 DP-V1"};
    default:
      break;
  }
  if (index > profibus::kDpMode) {
    return {};
  }
  const size_t place = index - profibus::kPzd3Out;
  return {"PZD" + std::to_string(3 + place / 2) + (place % 2 == 0 ? " OUT" : " IN"),
          kMappingChoices};
}

std::optional<Reason> obstacle(const Drive& drive) {
  const link::Indications& leds = drive.link().report().leds;
  const std::string gsd = "the GSD file of 'slot51-sim describe --bus profibus'";
  if (leds.network.colour == Colour::kGreen) {
    return in_control(drive)
               ? std::nullopt
               : std::optional(Reason{"no_outputs",
                                      "the master has set the slave up, but sends no outputs",
                                      {step::RunMaster{"put the PLC in RUN"}}});
  }
  if (shows(leds.extra, Colour::kRed, Pattern::kFlashing2Hz)) {
    return note_has(drive, "ident number")
               ? Reason{"wrong_ident",
                        "the master expects another device" + noted(drive),
                        {step::ByHand{"use " + gsd}}}
               : Reason{"wrong_parameters",
                        "the master's parameters were refused" + noted(drive),
                        {step::ByHand{"use " + gsd}}};
  }
  if (leds.extra.colour == Colour::kRed && note_has(drive, "Cfg_Fault")) {
    return Reason{"wrong_ppo",
                  "the master's configuration was refused" + noted(drive),
                  {step::ByHand{"put one PPO module from " + gsd + " in the slot"}}};
  }
  if (leds.extra.colour == Colour::kRed) {
    return configuration_error(drive);
  }
  if (drive.link().order().master != link::MasterState::kNoneYet) {
    return Reason{"master_lost",
                  "the master is gone" + noted(drive),
                  {step::RunMaster{"check the PLC, the cable and the watchdog time"}}};
  }
  return Reason{"no_master",
                "no master exchanges data with slave " +
                    std::to_string(drive.read(link::setting_parameter(profibus::kNodeAddress))),
                {step::RunMaster{"start the PLC, and see that its project has this address"}}};
}

}  // namespace

const BusGuide& profibus_guide() {
  static const BusGuide kGuide{.generic_profile = link::ProfileKind::kProfidrive,
                               .led_names = {"Host", "On-Line", "Off-Line", "Error"},
                               .label = label,
                               .first_check = obstacle};
  return kGuide;
}

}  // namespace slot51::sim
