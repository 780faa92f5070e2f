#include "host-sim/diagnosis/path.hpp"

#include "host-sim/board/cable.hpp"
#include "host-sim/text/escaping.hpp"

namespace slot51::sim {
namespace {

using link::AdapterStatus;

bool is_one_of(const Reason& reason, std::initializer_list<std::string_view> ids) {
  return std::ranges::count(ids, reason.id) != 0;
}

std::optional<Reason> check_serial_line(const RealAdapter& adapter, const Drive& drive,
                                        bool restarting) {
  const AdapterStatus status = drive.link().adapter_status();
  if (!adapter.plugged_in) {
    return Reason{
        "adapter_unplugged",
        "the adapter's port " + quote(adapter.port) + " has gone",
        {step::ByHand{"plug the board in again, or restart the program that makes the port"}}};
  }
  if (!restarting && (status == AdapterStatus::kTimeout || status == AdapterStatus::kIdle)) {
    return Reason{"adapter_silent",
                  "the adapter on " + quote(adapter.port) + " does not answer the drive",
                  {step::ByHand{"reset the board"}}};
  }
  return std::nullopt;
}

/// A master repeats a request that is lost, so fewer losses than this only slow it down.
bool loses_many(const Wire& wire) {
  constexpr double kHarmlessLossPercent = 10;
  const Wire::Faults& faults = wire.faults();
  return wire.effect().lost != 0 &&
         (faults.lose_percent >= kHarmlessLossPercent || faults.lose_next != 0);
}

Duration longest_delay(const Wire& wire) {
  const Wire::Faults& faults = wire.faults();
  return wire.effect().delayed != 0 ? faults.delay + faults.jitter : Duration::zero();
}

/// Whether a master that is missed is still there, behind the faults. Those that it has survived
/// say nothing of why it went.
bool wire_hides_master(const Wire& wire) {
  const Wire::Effect& effect = wire.effect();
  const uint32_t telling_run = loses_many(wire) ? 1 : 2;
  // A master that waits for each reply sends again after a round trip, and a pause of its own.
  const Duration delay = longest_delay(wire);
  const bool still_sends = wire.now() - effect.last_from_master <= 3 * delay;
  return effect.lost_in_a_row[Wire::kToDrive] >= telling_run ||
         effect.lost_in_a_row[Wire::kFromDrive] > telling_run ||
         (delay > BusGuide::kHarmlessOnAnyBus && still_sends);
}

/// Whether the frames that have been lost or delayed can be why the bus has this obstacle.
bool wire_can_cause(const Reason& obstacle, const Scene& scene) {
  const Wire& wire = scene.wire;
  if (obstacle.id == "no_address") {
    return loses_many(wire);  // The adapter speaks first, to a DHCP server.
  }
  if (wire.effect().from_master == 0) {
    return false;
  }
  std::vector<std::string_view> faults_found;
  for (const StandingCondition& condition : conditions_of(scene.drive)) {
    if (condition.severity >= core::Severity::kObstacle) {
      faults_found.push_back(condition.id);
    }
  }
  const bool restarted = std::erase(faults_found, core::condition::kAdapterRestarted.id) != 0;
  if (obstacle.id == "master_lost" && !restarted) {
    const bool left_in_order = std::ranges::any_of(faults_found, [](std::string_view id) {
      return id == "released" || id == "ended_by_controller" || id == "plc_stopped";
    });
    return !left_in_order && wire_hides_master(wire);
  }
  // The master has yet to get through its start-up. What the adapter has found wrong comes first.
  return faults_found.empty() &&
         is_one_of(obstacle, {"master_lost", "no_master", "no_command", "no_outputs",
                              "not_operational", "joining"}) &&
         (loses_many(wire) || longest_delay(wire) > scene.guide.harmless_delay);
}

Reason frames_spoilt(std::string cause) {
  return {"frames_spoilt", std::move(cause), {step::Panel::kMendFrames}};
}

/// "on 127.0.0.1:5020", or nothing if the simulator cannot tell.
std::string where_to_connect(const Scene& scene) {
  if (const auto endpoint = scene.cable != nullptr ? scene.cable->endpoint() : std::nullopt) {
    return "on " + endpoint->for_local_client().text();
  }
  const Endpoint own{.address = scene.drive.pages().ip_address(), .port = scene.guide.tcp_port};
  if (own.address != 0 && own.port != 0) {
    return "on " + own.text();
  }
  return scene.cable != nullptr ? printable(scene.cable->where()) : "";
}

/// Whoever has had no master yet may be new here, and needs to know where to begin.
void add_first_steps(Reason& reason, const Scene& scene) {
  if (scene.drive.link().order().master != link::MasterState::kNoneYet ||
      !is_one_of(reason, {"no_master", "no_station_name", "no_address"})) {
    return;
  }
  if (const std::string where = where_to_connect(scene);
      !where.empty() && reason.id != "no_address") {
    reason.cause += ", and the adapter is " + where;
  }
  if (reason.other_cure.empty() && !scene.drive.setup().local_lock) {
    reason.other_cure = {step::Panel::kStartInLocal};
  }
}

}  // namespace

bool adapter_is_heard(const Scene& scene) {
  const Outages& outages = scene.outages;
  const AdapterStatus status = scene.drive.link().adapter_status();
  return !outages.power_cut && !outages.link_cut && status != AdapterStatus::kTimeout &&
         status != AdapterStatus::kIdle && (scene.real == nullptr || scene.real->plugged_in);
}

Reason adapter_off() { return {"power_off", "the adapter has no power", {step::Wait::kPower}}; }

Reason cable_pulled() {
  return {"cable_pulled", "the cable has been pulled", {step::Panel::kPlugCable}};
}

std::optional<Reason> find_outage(const Scene& scene) {
  const Outages& outages = scene.outages;
  if (outages.power_cut) {
    return adapter_off();
  }
  if (outages.link_cut) {
    return Reason{"link_cut", "the drive link has been cut", {step::Panel::kRestoreLink}};
  }
  if (scene.real != nullptr) {
    if (auto reason = check_serial_line(*scene.real, scene.drive, outages.restarting)) {
      return reason;
    }
  }
  if (scene.drive.link().adapter_status() == AdapterStatus::kTimeout && !outages.restarting) {
    return Reason{
        "adapter_silent", "the adapter does not answer the drive", {step::Panel::kCycleAdapter}};
  }
  return scene.wire.pulled() ? std::optional(cable_pulled()) : std::nullopt;
}

std::optional<Reason> find_obstacle(const Scene& scene) {
  if (std::optional<Reason> outage = find_outage(scene)) {
    return outage;
  }
  const AdapterStatus status = scene.drive.link().adapter_status();
  if (scene.outages.restarting || status == AdapterStatus::kIdle ||
      status == AdapterStatus::kInitialising || status == AdapterStatus::kReset) {
    return Reason{"adapter_starting", "the adapter is starting", {step::Wait::kMoment}};
  }
  std::optional<Reason> obstacle = bus_obstacle(scene.drive, scene.guide);
  if (obstacle && scene.wire.spoils() && wire_can_cause(*obstacle, scene)) {
    return frames_spoilt("no master is in control while frames are being lost or delayed");
  }
  // A master that is not supervised counts as in control, though nothing of it arrives.
  if (!obstacle && scene.wire.spoils(Wire::kToDrive) && scene.wire.faults().lose_percent >= 100) {
    return frames_spoilt("every frame to the drive is being lost");
  }
  return obstacle;
}

std::optional<Reason> explain_path(const Scene& scene) {
  std::optional<Reason> obstacle = find_obstacle(scene);
  // New settings do not undo an outage, nor bring back a master that worked with the old ones. A
  // control word of 0 may be one that a new mapping is meant to bring.
  const bool refresh_may_help =
      obstacle ? !find_outage(scene) && !is_one_of(*obstacle, {"adapter_starting", "frames_spoilt",
                                                               "master_lost", "plc_stopped"})
               : scene.drive.link().data().value_at(0) == 0;
  if (auto waiting = refresh_may_help ? not_refreshed(scene.drive, scene.guide) : std::nullopt) {
    return waiting;
  }
  if (obstacle) {
    add_first_steps(*obstacle, scene);
  }
  return obstacle;
}

std::vector<ParameterId> unrefreshed(const Drive& drive, const BusGuide& guide) {
  return drive.group51().unrefreshed(guide.stored_by_adapter);
}

std::optional<Reason> not_refreshed(const Drive& drive, const BusGuide& guide) {
  const std::vector<ParameterId> changed = unrefreshed(drive, guide);
  if (changed.empty()) {
    return std::nullopt;
  }
  const size_t others = changed.size() - 1;
  return Reason{"not_refreshed",
                parameter_text(changed.front()) +
                    (others == 0 ? " has" : " and " + std::to_string(others) + " more have") +
                    " been changed, but the adapter still works with the old group 51",
                {step::Refresh{}}};
}

}  // namespace slot51::sim
