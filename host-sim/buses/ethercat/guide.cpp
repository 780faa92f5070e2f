#include "host-sim/buses/ethercat/guide.hpp"

namespace slot51::sim {
namespace {

using hal::Colour;
using link::Pattern;

constexpr size_t kProfileSetting = 2;

SettingLabel label(size_t index) {
  return index == kProfileSetting ? SettingLabel{"Profile", kCanopenProfileChoices}
                                  : SettingLabel{};
}

std::string state_of(const link::Indication& run) {
  if (run.colour == Colour::kOff) {
    return "INIT";
  }
  return run.pattern == Pattern::kBlinking ? "PRE-OP" : "SAFE-OP";
}

std::optional<Reason> obstacle(const Drive& drive) {
  const link::Report& report = drive.link().report();
  if (report.reachable == 0) {
    return no_link();
  }
  if (report.status == link::AdapterStatus::kConfigError) {
    return configuration_error(drive);
  }
  if (report.status == link::AdapterStatus::kOnLine) {
    if (note_has(drive, "other profile") && drive.link().data().value_at(0) == 0) {
      return other_profile_mapped(drive);
    }
    return in_control(drive)
               ? std::nullopt
               : std::optional(
                     Reason{"no_outputs",
                            "the slave is in OP, but gets no outputs",
                            {step::RunMaster{"map the control word, and put the PLC in RUN"}}});
  }
  const std::string state = state_of(report.leds.network);
  if (shows(report.leds.module, Colour::kRed, Pattern::kBlinking)) {
    return Reason{"state_refused",
                  "the slave has refused to go beyond " + state + noted(drive),
                  {step::ByHand{"see the master's AL status code, and use the ESI of 'slot51-sim "
                                "describe --bus ethercat'"}}};
  }
  if (shows(report.leds.module, Colour::kRed, Pattern::kTwoFlashes)) {
    return Reason{"master_lost",
                  "the outputs stopped and the watchdog took the slave to SAFE-OP",
                  {step::RunMaster{"have the master acknowledge the error and ask for OP again"}}};
  }
  return Reason{state == "INIT" ? "no_master" : "not_operational",
                "the slave is in " + state,
                {step::RunMaster{"have the master take it to OP"}}};
}

}  // namespace

const BusGuide& ethercat_guide() {
  static const BusGuide kGuide{.generic_profile = link::ProfileKind::kDsp402,
                               .led_names = {"ERROR", "RUN", "LINK 1", "LINK 2"},
                               .label = label,
                               .stored_by_adapter = 1U << kProfileSetting,
                               .first_check = obstacle};
  return kGuide;
}

}  // namespace slot51::sim
