#include "host-sim/diagnosis/notices.hpp"

#include "host-sim/diagnosis/control_word.hpp"
#include "host-sim/diagnosis/drive_settings.hpp"
#include "host-sim/diagnosis/path.hpp"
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

/// What keeps the master's present words from a motor that depends on them.
std::optional<Reason> master_is_not_obeyed(const Scene& scene, ProfileKind profile) {
  const Drive& drive = scene.drive;
  if (drive.link().control_lost()) {
    const std::optional<Reason> obstacle = find_obstacle(scene);
    return Reason{
        "master_lost",
        "the motor runs on without its master" + (obstacle ? ", as " + obstacle->cause : ""),
        stop_without_bus(drive)};
  }
  if (const std::optional<Reason> outage = find_outage(scene)) {
    return Reason{outage->id, outage->cause + ", and the motor runs on", stop_without_bus(drive)};
  }
  if (stands(drive, core::condition::kPlcStopped)) {
    return Reason{"plc_stopped", "the PLC has stopped, and the motor runs on",
                  stop_without_bus(drive)};
  }
  std::optional<Reason> ignored = why_ignored(drive, profile);
  if (ignored && drive.commands().start_from_bus()) {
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
  for (const Reason& notice : drive_notices(scene)) {
    own.push_back({notice.id, notice.text()});
  }
  findings.notices.insert(findings.notices.begin(), own.begin(), own.end());
  return findings;
}

}  // namespace slot51::sim
