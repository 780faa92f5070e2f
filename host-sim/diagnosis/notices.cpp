#include "host-sim/diagnosis/notices.hpp"

#include <cmath>

#include "host-sim/diagnosis/control_word.hpp"
#include "host-sim/diagnosis/drive_settings.hpp"
#include "host-sim/diagnosis/path.hpp"
#include "host-sim/diagnosis/reason.hpp"
#include "host-sim/diagnosis/reference.hpp"

namespace slot51::sim {
namespace {

using namespace parameter;

/// How to stop a motor that the fieldbus cannot.
Steps stop_without_bus(const Drive& drive) {
  const Source& start = drive.commands().start;
  if (start.kind == Source::Kind::kKeypad) {
    return {step::Panel::kStopKey};
  }
  if (start.kind == Source::Kind::kInput) {
    return {step::ByHand{"to stop it, switch DI" + std::to_string(start.input) + " off"}};
  }
  return drive.setup().local_lock ? Steps{} : Steps{step::Panel::kSelectLocal};
}

std::optional<Reason> other_control_place(const Drive& drive) {
  const std::string effect = ", so the fieldbus's control word is ignored";
  if (drive.controls().local) {
    return Reason{"local", "the drive is in LOCAL" + effect, stop_without_bus(drive)};
  }
  if (!drive.setup().fieldbus) {
    return Reason{"fieldbus_off", is_now(drive, kFieldbus) + effect, stop_without_bus(drive)};
  }
  if (!drive.commands().start_from_bus()) {
    return Reason{"start_source", start_source_of(drive) + effect, stop_without_bus(drive)};
  }
  return std::nullopt;
}

/// The notice for an obstacle behind which the motor runs on: how to remove it, or else to stop.
Reason running_behind(Reason obstacle, std::string cause, const Drive& drive) {
  // The control words of a start would stop it first.
  std::erase_if(obstacle.cure, is_any<step::Write>);
  Reason notice{obstacle.id, std::move(cause), obstacle.cure, stop_without_bus(drive)};
  if (notice.cure.empty()) {
    std::swap(notice.cure, notice.other_cure);
  }
  return notice;
}

/// What keeps the master's present words from a motor that depends on them.
std::optional<Reason> master_is_not_obeyed(const Scene& scene, ProfileKind profile) {
  const Drive& drive = scene.drive;
  const std::optional<Reason> obstacle = find_obstacle(scene);
  if (drive.link().control_lost()) {
    const bool trips = drive.setup().comm_action == Setup::CommAction::kFault;
    Reason notice = running_behind(obstacle.value_or(Reason{}),
                                   std::string("the motor runs on without its master") +
                                       (trips ? " until 30.19 trips it" : "") +
                                       (obstacle ? ", as " + obstacle->cause : ""),
                                   drive);
    notice.id = "master_lost";
    return notice;
  }
  if (stands(drive, core::condition::kPlcStopped) && !find_outage(scene)) {
    return running_behind({"plc_stopped", "", {step::RunMaster{"put the PLC in RUN"}}},
                          "the PLC has stopped, and its stop action lets the motor run on", drive);
  }
  // A refresh passes by itself. A client that is not watched controls the drive without counting
  // as its master, so what keeps a master out does not matter to it.
  if (obstacle && obstacle->id != "adapter_starting" && (in_control(drive) || find_outage(scene))) {
    return running_behind(*obstacle, obstacle->cause + ", and the motor runs on", drive);
  }
  std::optional<Reason> ignored = why_ignored(drive, profile);
  // At a standstill that is the reason why it does not turn, which has its own cure.
  if (ignored && drive.commands().start_from_bus() && std::abs(drive.motor().rpm()) >= 1) {
    ignored->cause += ", and the motor runs on";
    ignored->cure = {step::Write{usual_words(drive, profile).stop, "to stop it"}};
  }
  return ignored;
}

std::optional<Reason> lenient_comm_fault(const Drive& drive) {
  using Action = Setup::CommAction;
  const Action action = drive.setup().comm_action;
  if (action == Action::kFault || !drive.commands().depends_on_bus()) {
    return std::nullopt;
  }
  const char* effect = action == Action::kConstantSpeed ? "goes to a constant speed" : "runs on";
  return Reason{"supervision_off",
                is_now(drive, kCommFault) + ", so the motor " + effect + " if its master is lost",
                {recommission(drive, kCommFault)}};
}

std::vector<Reason> drive_notices(const Scene& scene) {
  const Drive& drive = scene.drive;
  const ProfileKind profile = profile_of(drive, scene.guide);
  std::vector<Reason> notices;
  const auto add = [&notices](std::optional<Reason> notice) {
    if (notice) {
      notices.push_back(std::move(*notice));
    }
  };
  if (drive.inverter().running() && !drive.inverter().stopping()) {
    add(other_control_place(drive));
    if (drive.commands().depends_on_bus()) {
      add(master_is_not_obeyed(scene, profile));
    }
    if (drive.commands().start_from_bus()) {
      add(other_reference_source(drive));
    }
    add(why_ramp_is_blocked(drive, profile));
    std::ranges::for_each(reference_changes(drive), add);
    add(torque_limit(drive));
  }
  add(not_refreshed(drive, scene.guide));
  add(lenient_comm_fault(drive));
  return notices;
}

}  // namespace

Findings findings_of(const std::vector<StandingCondition>& conditions) {
  Findings findings;
  for (const StandingCondition& condition : conditions) {
    if (condition.severity >= core::Severity::kObstacle) {
      findings.conditions.push_back({condition.id, condition.text});
    } else if (condition.severity == core::Severity::kNotice) {
      findings.notices.push_back({condition.id, condition.text});
    }
  }
  return findings;
}

Findings findings_of(const Scene& scene) {
  if (scene.outages.drive_is_off()) {
    return {};
  }
  Findings findings =
      adapter_is_heard(scene) ? findings_of(conditions_of(scene.drive)) : Findings{};
  std::vector<Findings::Entry> own;
  for (Findings::Entry& notice : findings.notices) {
    if (notice.id == "supervision_off") {
      notice.text = Reason{notice.id, notice.text, scene.guide.supervise}.text();
    }
  }
  for (Reason& notice : drive_notices(scene)) {
    add_unlocking(notice, scene.drive);
    own.push_back({notice.id, notice.text()});
  }
  findings.notices.insert(findings.notices.begin(), own.begin(), own.end());
  return findings;
}

}  // namespace slot51::sim
