#include "host-sim/buses/powerlink/guide.hpp"

#include "protocols/powerlink/settings.hpp"

namespace slot51::sim {
namespace {

using hal::Colour;
using link::Pattern;

constexpr size_t kProfileSetting = 2;

SettingLabel label(size_t index) {
  if (index == kProfileSetting) {
    return {"Profile", kCanopenProfileChoices};
  }
  return {index == powerlink::kNodeIdSetting ? "Node ID" : ""};
}

/// Null while it has seen no managing node.
const char* state_of(const link::Indication& status) {
  switch (status.pattern) {
    case Pattern::kOneFlash:
      return "PRE_OPERATIONAL_1";
    case Pattern::kTwoFlashes:
      return "PRE_OPERATIONAL_2";
    case Pattern::kThreeFlashes:
      return "READY_TO_OPERATE";
    case Pattern::kBlinking:
      return "STOPPED";
    default:
      return nullptr;
  }
}

std::optional<Reason> obstacle(const Drive& drive) {
  const link::Report& report = drive.link().report();
  const std::string node =
      "node " + std::to_string(drive.read(link::setting_parameter(powerlink::kNodeIdSetting)));
  if (report.leds.link.colour == Colour::kOff) {
    return no_link();
  }
  if (report.status == link::AdapterStatus::kConfigError) {
    return configuration_error(drive);
  }
  if (report.status == link::AdapterStatus::kOnLine) {
    if (note_has(drive, "not that of the profile") && drive.link().data().value_at(0) == 0) {
      return other_profile_mapped(drive);
    }
    if (in_control(drive)) {
      return std::nullopt;
    }
    return Reason{"no_outputs",
                  node + " is OPERATIONAL, but gets no valid outputs" + noted(drive),
                  {step::RunMaster{"check the mapping, and put the PLC in RUN"}}};
  }
  const char* state = state_of(report.leds.module);
  if (state == nullptr) {
    return Reason{"no_master",
                  "no managing node is heard",
                  {step::RunMaster{"start the PLC, with " + node + " in its project"}}};
  }
  if (note_has(drive, "too many") && report.leds.module.pattern == Pattern::kOneFlash) {
    return Reason{"master_lost",
                  node + " has left the cycle" + noted(drive),
                  {step::RunMaster{"have the managing node boot it again"}}};
  }
  return Reason{
      "not_operational",
      node + " is in " + state,
      {step::RunMaster{
          "see that the managing node has this ID in its project, and takes it to OPERATIONAL"}}};
}

}  // namespace

const BusGuide& powerlink_guide() {
  static const BusGuide kGuide{.generic_profile = link::ProfileKind::kDsp402,
                               .led_names = {"STATUS", "ERROR", "LINK", "ACTIVITY"},
                               .label = label,
                               .stored_by_adapter = 1U << kProfileSetting,
                               .first_check = obstacle};
  return kGuide;
}

}  // namespace slot51::sim
