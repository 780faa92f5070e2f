#include "host-sim/diagnosis/bus_guide.hpp"

#include "host-sim/text/strings.hpp"
#include "host-sim/wording.hpp"

namespace slot51::sim {
namespace {

using core::Severity;
namespace condition = core::condition;

std::string in_brackets(const std::string& text) { return text.empty() ? "" : " (" + text + ")"; }

std::vector<Remedy> core_remedies(const BusGuide& guide) {
  constexpr std::string_view kLead = "the adapter has a configuration error";
  return {
      {.condition = &condition::kSettingOutOfRange,
       .reason_id = "configuration_error",
       .lead = kLead,
       .cure_from = correct_setting},
      {.condition = &condition::kUnmappableSetting,
       .reason_id = "configuration_error",
       .lead = kLead,
       .cure_from = correct_setting},
      {.condition = &condition::kPlcStopped,
       .reason_id = "plc_stopped",
       .cure = {step::RunMaster{"put the PLC in RUN"}},
       .despite_control = true},
      {&condition::kAdapterRestarted, "master_lost", guide.reconnect},
      {&condition::kMasterSilent, "master_lost", guide.reconnect},
  };
}

Reason reason_from(const Remedy& remedy, const Drive& drive, const core::Arguments& arguments) {
  const std::string sentence =
      remedy.cause.empty() ? sentence_of(*remedy.condition, arguments) : std::string(remedy.cause);
  return {remedy.reason_id,
          remedy.lead.empty() ? sentence : std::string(remedy.lead) + in_brackets(sentence),
          remedy.cure_from != nullptr ? remedy.cure_from(drive, arguments) : remedy.cure};
}

bool has_configuration_error(const Drive& drive) {
  return drive.link().adapter_status() == link::AdapterStatus::kConfigError ||
         std::ranges::count(conditions_of(drive), Severity::kConfigError,
                            &StandingCondition::severity) != 0;
}

std::optional<Reason> look_up_remedy(const Drive& drive, const BusGuide& guide) {
  std::vector<Remedy> remedies = guide.remedies;
  std::ranges::move(core_remedies(guide), std::back_inserter(remedies));
  const bool controlled = in_control(drive);
  for (const Severity severity : {Severity::kTrouble, Severity::kConfigError, Severity::kObstacle,
                                  Severity::kState, Severity::kNotice}) {
    for (const Remedy& remedy : remedies) {
      if (remedy.condition->severity != severity || (controlled && !remedy.despite_control)) {
        continue;
      }
      if (const auto arguments = arguments_of(drive, *remedy.condition)) {
        return reason_from(remedy, drive, *arguments);
      }
    }
    if (severity == Severity::kConfigError && !controlled && has_configuration_error(drive)) {
      return configuration_error(drive);
    }
  }
  return std::nullopt;
}

/// For an adapter that reports no conditions. Its note is quoted, for the user to read.
Reason general_reason(const Drive& drive, const BusGuide& guide) {
  const std::string note = in_brackets(adapter_note(drive));
  if (master_is_lost(drive)) {
    return {"master_lost", "the master is gone" + note, guide.reconnect};
  }
  if (drive.link().report().reachable == 0) {
    return {"no_master",
            "no master can reach the adapter yet" + note,
            {step::ByHand{"check its cable and its address"}}};
  }
  return {"no_master",
          "no master is in control" + note,
          {step::RunMaster{"start one, and have it send a control word"}}};
}

}  // namespace

std::optional<Reason> bus_obstacle(const Drive& drive, const BusGuide& guide) {
  std::optional<Reason> reason =
      guide.first_check != nullptr ? guide.first_check(drive) : std::nullopt;
  if (!reason) {
    reason = look_up_remedy(drive, guide);
  }
  if (reason || in_control(drive)) {
    return reason;
  }
  return drive.pages().has_pages() && guide.fallback != nullptr ? guide.fallback(drive)
                                                                : general_reason(drive, guide);
}

bool in_control(const Drive& drive) {
  return drive.link().order().master == link::MasterState::kPresent &&
         drive.link().adapter_status() != link::AdapterStatus::kOffLine;
}

bool master_is_lost(const Drive& drive) {
  return drive.link().order().master == link::MasterState::kLost;
}

Steps correct_setting(const Drive& drive, const core::Arguments& arguments) {
  const auto id = static_cast<ParameterId>(arguments[0]);
  const std::optional<Parameter> setting = drive.describe(id);
  if (!setting || !AdapterGroup::is_setting(id)) {
    return {step::ByHand{"correct it"}, step::Refresh{}};
  }
  if (std::ranges::count(drive.group51().unrefreshed(0), id) != 0) {
    return {step::Refresh{}};  // The user has given it another value already.
  }
  return {step::Set{id, setting->factory}, step::Refresh{}};
}

Remedy no_link(const core::Condition& condition) {
  return {.condition = &condition,
          .reason_id = "no_link",
          .cure = {step::ByHand{"plug the cable in, or bring the interface up"}},
          .cause = "the adapter has no Ethernet link"};
}

Reason other_profile_mapped(const Drive& drive) {
  constexpr size_t kProfileSetting = 2;
  const int32_t other = drive.group51().in_force(kProfileSetting) == 0 ? 1 : 0;
  return {"wrong_profile",
          "the master's control word is not that of the profile in 51.02 or 0x2004, so it is "
          "ignored",
          {step::ByHand{"map 0x6040 for DSP 402 and 0x2005 for ABB Drives"}},
          {step::Set{link::setting_parameter(kProfileSetting), other}, step::Refresh{}}};
}

Reason configuration_error(const std::vector<StandingCondition>& conditions,
                           const link::Report& report) {
  std::vector<std::string> sentences;
  for (const StandingCondition& one : conditions) {
    if (one.severity >= Severity::kConfigError) {
      sentences.push_back(one.text);
    }
  }
  return {"configuration_error",
          "the adapter has a configuration error" +
              in_brackets(sentences.empty() ? adapter_note(report) : joined(sentences, "; ")),
          {step::ByHand{"correct it"}, step::Refresh{}}};
}

Reason configuration_error(const Drive& drive) {
  return configuration_error(conditions_of(drive), drive.link().report());
}

}  // namespace slot51::sim
