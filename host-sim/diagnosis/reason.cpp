#include "host-sim/diagnosis/reason.hpp"

#include <cmath>

#include "host-sim/diagnosis/control_word.hpp"
#include "host-sim/diagnosis/drive_settings.hpp"
#include "host-sim/diagnosis/path.hpp"
#include "host-sim/diagnosis/reference.hpp"

namespace slot51::sim {
namespace {

using namespace parameter;
using Kind = Source::Kind;

bool needs_master(const Reason& reason) {
  return std::ranges::any_of(reason.cure,
                             is_any<step::Write, step::WriteReference, step::RunMaster>);
}

Reason explain_start_source(const Drive& drive, ProfileKind profile) {
  const Commands& commands = drive.commands();
  Reason reason{"start_source",
                start_source_of(drive) + ", so the start does not come from the fieldbus",
                {step::Set{commands.ext2 ? kStart2 : kStart1, commissioned(drive, kStart1)}}};
  if (commands.ext2) {
    reason.other_cure = {recommission(drive, kExt2Select)};
  } else if (profile == ProfileKind::kOdva) {
    reason.other_cure = {step::ByHand{"set NetCtrl, bit 5 of assembly 21"}};
  } else if (commands.start.kind == Kind::kInput && commands.run_enable) {
    if (commands.run) {  // Only a rising edge starts it.
      reason.other_cure = {step::SwitchInput{commands.start.input, false}};
    }
    reason.other_cure.emplace_back(step::SwitchInput{commands.start.input, true});
  }
  return reason;
}

std::optional<Reason> check_control_place(const Drive& drive, ProfileKind profile) {
  if (drive.controls().local) {
    return Reason{"local",
                  "the drive is in LOCAL, so it ignores the fieldbus",
                  {step::Panel::kSelectRemote},
                  {step::Panel::kStartKey}};
  }
  if (!drive.setup().fieldbus) {
    return Reason{"fieldbus_off",
                  is_now(drive, kFieldbus) + ", so the drive ignores its adapter",
                  {recommission(drive, kFieldbus)}};
  }
  return drive.commands().start_from_bus() ? std::nullopt
                                           : std::optional(explain_start_source(drive, profile));
}

std::optional<Reason> check_run_enable(const Drive& drive) {
  const Source& source = drive.setup().run_enable;
  if (drive.commands().run_enable || source.kind == Kind::kBus) {
    return std::nullopt;
  }
  Reason reason{"no_run_enable",
                is_now(drive, kRunEnable) + " and gives no run enable",
                {recommission(drive, kRunEnable)}};
  if (source.kind == Kind::kInput) {
    reason.other_cure = std::exchange(reason.cure, {step::SwitchInput{source.input, true}});
  }
  return reason;
}

/// The cause is the one that the trip had. The cure goes by how things are now.
Reason explain_fault(const Scene& scene, ProfileKind profile) {
  const Drive& drive = scene.drive;
  const uint16_t code = drive.faults().latest();
  const std::string cause = drive.faults().cause_of(code);
  Reason reason{"fault", "the drive has tripped with " + describe_code(code) +
                             (cause.empty() ? "" : ", as " + cause)};
  const Steps by_word = reset_by_word(drive, profile);
  const Steps by_panel{step::Panel::kResetFault};
  const std::optional<Reason> obstacle = explain_path(scene);
  if (obstacle && drive.link().control_lost() && drive.commands().depends_on_bus()) {
    // The master comes first, or the drive would trip again. Its start would come too early.
    reason.cure = obstacle->cure;
    if (obstacle->cause != cause && obstacle->id != "master_lost") {
      reason.present_obstacle = obstacle->cause;
    }
    std::erase_if(reason.cure, is_any<step::Write>);
    const bool master_is_back = std::ranges::any_of(reason.cure, is_any<step::RunMaster>);
    if (!master_is_back) {
      reason.cure.emplace_back(step::RunMaster{"have the master take control again"});
    }
    std::ranges::copy(drive.bus_may_reset() ? by_word : by_panel, std::back_inserter(reason.cure));
  } else if (obstacle) {
    reason.cure = by_panel;
  } else if (drive.bus_may_reset()) {
    reason.cure = by_word;
    reason.other_cure = by_panel;
  } else {
    reason.cure = by_panel;
    reason.other_cure = {recommission(drive, drive.setup().fieldbus ? kResetSource : kFieldbus)};
    std::ranges::copy(by_word, std::back_inserter(reason.other_cure));
  }
  return reason;
}

/// The power stage is on, and no stop is under way.
std::optional<Reason> check_running(const Scene& scene, ProfileKind profile) {
  const Drive& drive = scene.drive;
  std::optional<Reason> reason = why_ramp_is_blocked(drive, profile);
  if (reason && reason->id == "ramp_held" && std::abs(drive.motor().rpm()) >= 1) {
    // The motor turns, whatever its reference is.
    return std::nullopt;
  }
  if (!reason) {
    reason = why_no_speed(drive, profile);
  }
  if (!reason || !needs_master(*reason)) {
    return reason;
  }
  if (std::optional<Reason> obstacle = explain_path(scene)) {
    return obstacle;
  }
  if (std::optional<Reason> ignored = why_ignored(drive, profile);
      ignored && has_abb_states(profile)) {
    ignored->cure = {step::Write{usual_words(drive, profile).run}};
    return ignored;
  }
  return reason;
}

std::optional<Reason> find_reason(const Scene& scene) {
  const Drive& drive = scene.drive;
  const ProfileKind profile = profile_of(drive, scene.guide);
  if (scene.outages.drive_is_off()) {
    return Reason{"power_off", "the drive has no power", {step::Wait::kPower}};
  }
  if (drive.faults().any()) {
    return explain_fault(scene, profile);
  }
  if (drive.inverter().running() && !drive.inverter().stopping()) {
    return check_running(scene, profile);
  }
  if (std::optional<Reason> reason = check_run_enable(drive)) {
    return reason;
  }
  if (std::optional<Reason> reason = check_control_place(drive, profile)) {
    return reason;
  }
  if (std::optional<Reason> reason = explain_path(scene)) {
    return reason;
  }
  return why_not_started(drive, profile);
}

}  // namespace

void add_unlocking(Reason& reason, const Drive& drive) {
  for (Steps* cure : {&reason.cure, &reason.other_cure}) {
    const auto first = std::ranges::find_if(*cure, is_any<step::Set, step::Refresh>);
    if (first != cure->end() && drive.parameters_locked()) {
      cure->insert(first, step::Set{kPassCode, Drive::kUnlockingCode});
    }
  }
}

std::optional<Reason> why_not_running(const Scene& scene) {
  std::optional<Reason> reason = find_reason(scene);
  if (reason) {
    add_unlocking(*reason, scene.drive);
  }
  return reason;
}

}  // namespace slot51::sim
