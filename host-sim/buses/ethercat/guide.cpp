#include "host-sim/buses/ethercat/guide.hpp"

#include "protocols/cia301/application.hpp"
#include "protocols/cia301/conditions.hpp"
#include "protocols/ethercat/conditions.hpp"

namespace slot51::sim {
namespace {

namespace slave = slot51::ethercat::condition;
namespace mapping = cia301::condition;

SettingLabel label(size_t index) {
  return index == cia301::kModeSetting ? SettingLabel{"Profile", kCanopenProfileChoices}
                                       : SettingLabel{};
}

/// The master counts as in control, though its control word leads nowhere.
std::optional<Reason> first_check(const Drive& drive) {
  if (stands(drive, slave::kOp) && stands(drive, mapping::kOtherProfile)) {
    return other_profile_mapped(drive);
  }
  return std::nullopt;
}

Reason fallback(const Drive& drive) {
  if (stands(drive, slave::kOp)) {
    return {"no_outputs",
            "the slave is in OP, but gets no outputs",
            {step::RunMaster{"map the control word, and put the PLC in RUN"}}};
  }
  const Steps cure{step::RunMaster{"have the master take it to OP"}};
  for (const core::Condition* state : {&slave::kPreOp, &slave::kSafeOp}) {
    if (stands(drive, *state)) {
      return {"not_operational", sentence_of(*state), cure};
    }
  }
  return {"no_master", sentence_of(slave::kInit), cure};
}

std::vector<Remedy> remedies() {
  const step::RunMaster again{"have the master acknowledge the error and ask for OP again"};
  const auto refused = [&](const core::Condition& condition, const char* change) {
    return Remedy{&condition,
                  "state_refused",
                  {step::ByHand{change}, step::RunMaster{"have the master take the slave to OP"}},
                  "the slave has refused the master's set-up"};
  };
  constexpr const char* kUseEsi = "use the ESI of 'slot51-sim describe --bus ethercat'";
  constexpr const char* kUnmap = "take that object out of the PDO";
  // What has happened last comes first. A refused mapping comes before the sync manager that does
  // not fit because of it.
  return {
      {.condition = &slave::kUnknownProfile,
       .reason_id = "configuration_error",
       .lead = "the adapter has a configuration error",
       .cure_from = correct_setting},
      no_link(slave::kNoLink),
      {&slave::kWatchdogExpired, "master_lost", {again}},
      {&slave::kSync0Lost, "master_lost", {again}},
      {&slave::kRestarted, "master_lost", {again}},
      {&slave::kRefreshed, "not_operational", {again}},
      {&slave::kDriveSilent, "not_operational", {again}},
      {&slave::kSyncManagerChanged, "not_operational", {again}},
      {&slave::kNoOutputs,
       "no_outputs",
       {step::RunMaster{"have the master send process data in SAFE-OP, and ask for OP again"}}},
      refused(slave::kNoSync0, "give SYNC0 a start time that lies ahead"),
      refused(slave::kBadMailbox, kUseEsi),
      refused(slave::kPdosTooLong, "map fewer objects"),
      refused(mapping::kUnusableObject, kUnmap),
      refused(mapping::kMappingRefused, "correct that entry of the PDO"),
      refused(slave::kBadSyncManager, kUseEsi),
      refused(slave::kBadSyncSetup, "choose one of the ESI's modes, FreeRun or DC"),
      refused(slave::kBadSync0Cycle, "choose a cycle of 500 us to 1 s"),
      {&slave::kRequestRefused,
       "state_refused",
       {step::RunMaster{
           "have the master acknowledge the error, and go to OP one state at a time"}}},
  };
}

}  // namespace

const BusGuide& ethercat_guide() {
  static const BusGuide kGuide{
      .generic_profile = link::ProfileKind::kDsp402,
      .led_names = {"ERROR", "RUN", "LINK 1", "LINK 2"},
      .label = label,
      .stored_by_adapter = 1U << cia301::kModeSetting,
      .conditions = {slave::kAll, mapping::kAll},
      .first_check = first_check,
      .remedies = remedies(),
      .fallback = fallback,
      .reconnect = {step::RunMaster{"have the master take the slave to OP again"}},
      .supervise = {
          step::ByHand{"have the master send outputs in OP, with the watchdog of SM2 on"}}};
  return kGuide;
}

}  // namespace slot51::sim
