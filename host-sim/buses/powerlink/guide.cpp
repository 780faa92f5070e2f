#include "host-sim/buses/powerlink/guide.hpp"

#include "protocols/cia301/application.hpp"
#include "protocols/cia301/conditions.hpp"
#include "protocols/powerlink/conditions.hpp"
#include "protocols/powerlink/settings.hpp"

namespace slot51::sim {
namespace {

namespace node = powerlink::condition;
namespace mapping = cia301::condition;

SettingLabel label(size_t index) {
  if (index == cia301::kModeSetting) {
    return {"Profile", kCanopenProfileChoices};
  }
  return {index == powerlink::kNodeIdSetting ? "Node ID" : ""};
}

/// The managing node counts as in control, though its control word leads nowhere.
std::optional<Reason> first_check(const Drive& drive) {
  if (stands(drive, node::kOperational) && stands(drive, mapping::kOtherProfile)) {
    return other_profile_mapped(drive);
  }
  return std::nullopt;
}

Reason fallback(const Drive& drive) {
  const int32_t id = drive.read(link::setting_parameter(powerlink::kNodeIdSetting));
  return {"no_master",
          "no managing node is heard",
          {step::RunMaster{"start the PLC, with node " + std::to_string(id) + " in its project"}}};
}

std::vector<Remedy> remedies() {
  constexpr std::string_view kMisconfigured = "the adapter has a configuration error";
  constexpr std::string_view kRefused = "the node has refused its configuration";
  constexpr std::string_view kLeft = "the node has left the cycle";
  constexpr std::string_view kNoOutputs = "the node is OPERATIONAL, but gets no valid outputs";
  const step::RunMaster boot{"have the managing node boot it again"};
  const step::RunMaster start{"have the managing node take it to OPERATIONAL"};
  const step::RunMaster find{
      "see that the managing node has this ID in its project, and takes it to OPERATIONAL"};
  return {
      // The switches are read at power-up only, so a refresh would not do.
      {&node::kBadNodeId,
       "configuration_error",
       {step::ByHand{"change the switches"}, step::Panel::kCycleAdapter},
       kMisconfigured},
      {&node::kPdoTooLong,
       "configuration_error",
       {step::ByHand{"raise 0x1F98/4 or 0x1F98/5 and send ResetConfiguration, or map less"}, boot},
       kMisconfigured},
      no_link(node::kNoLink),
      // A refused mapping is a refused write too, but names the mapped object.
      {&mapping::kMappingRefused,
       "not_operational",
       {step::ByHand{"correct that entry of the PDO"}, boot},
       kRefused},
      {&node::kSetupRefused,
       "not_operational",
       {step::ByHand{"correct that value in the PLC project"}, boot},
       kRefused},
      {&node::kLossOfSoc, "master_lost", {boot}, kLeft},
      {&node::kLossOfPreq, "master_lost", {boot}, kLeft},
      {&node::kCrcErrors, "master_lost", {boot}, kLeft},
      {&node::kOutputsNotReady, "no_outputs", {step::RunMaster{"put the PLC in RUN"}}, kNoOutputs},
      {&node::kOutputsTooShort,
       "no_outputs",
       {step::ByHand{"make the PReq's payload as long as the mapping"}},
       kNoOutputs},
      {&node::kWrongMappingVersion,
       "no_outputs",
       {step::ByHand{"write the PLC's mapping version to 0x1400/2"}, boot},
       kNoOutputs},
      {&node::kPreOperational1, "not_operational", {find}},
      {&node::kPreOperational2, "not_operational", {find}},
      {&node::kReadyToOperate, "not_operational", {start}},
      {&node::kStopped, "not_operational", {start}},
      {&node::kOperational,
       "no_outputs",
       {step::RunMaster{"have the managing node poll it, or the node in 0x1400/1 send"}},
       "no outputs arrive"},
  };
}

}  // namespace

const BusGuide& powerlink_guide() {
  static const BusGuide kGuide{
      .generic_profile = link::ProfileKind::kDsp402,
      .led_names = {"STATUS", "ERROR", "LINK", "ACTIVITY"},
      .label = label,
      .stored_by_adapter = 1U << cia301::kModeSetting,
      .conditions = {node::kAll, mapping::kAll},
      .first_check = first_check,
      .remedies = remedies(),
      .fallback = fallback,
      .reconnect = {step::RunMaster{"have the managing node boot it again"}},
      .supervise = {step::ByHand{"give 0x1C0B/3 and 0x1C0D/3 a threshold above 0"}}};
  return kGuide;
}

}  // namespace slot51::sim
