#pragma once

#include <functional>

#include "host-sim/diagnosis/reason_log.hpp"
#include "host-sim/diagnosis/trip_recorder.hpp"
#include "host-sim/modes/mode.hpp"
#include "host-sim/state_folder.hpp"
#include "host-sim/wording.hpp"

namespace slot51::sim {

/// The simulated drive through time and power cuts, and what it logs.
class DriveHalf {
 public:
  /// For a stall of the process: see Mode::longest_catch_up().
  static constexpr Duration kLongestCatchUp = 500ms;

  /// Makes a drive on the link that its owner has.
  using Maker = std::function<std::unique_ptr<Drive>(const Drive::Options& options)>;

  DriveHalf(const Options& options, StateFolder& state, std::chrono::milliseconds link_timeout,
            Maker make);

  /// A power cut replaces the object, so do not keep the reference.
  Drive& drive() { return *drive_; }
  const Drive& drive() const { return *drive_; }
  Mode::Unfinished unfinished() const;

  Instant next_step() const { return next_step_; }
  void step();
  /// Call after each step, so that a trip gets the cause that it has at the time.
  void record_trips(const Scene& scene) { trips_.look(scene, *drive_); }
  /// Logs why the motor does not run, and the notices, where they are news.
  void tell_reason(const Scene& scene);

  /// The drive forgets what it has not saved. The motor coasts on.
  void cut_power();

  /// The power has come back, so the adapter is to introduce itself again.
  void await_adapter(Instant now);
  /// Since the power came, the adapter has got as far as it will by itself.
  bool adapter_has_started(Instant now) const;
  /// It should have started by now.
  bool adapter_is_overdue(Instant now) const;
  /// Ends `outages.restarting` once there is nothing more to wait for.
  void follow_restart(Outages& outages, Instant now) const;
  /// For the ready line: why no master can reach the adapter. Empty if one can.
  std::string obstacle() const;

 private:
  StateFolder& state_;
  Maker make_;
  std::unique_ptr<Drive> drive_;
  Narrator narrator_;
  ReasonLog reasons_;
  TripRecorder trips_;
  Instant next_step_{};
  Instant powered_at_{};
  uint32_t adapter_starts_ = 0;  ///< The drive's count when the power came back.
};

}  // namespace slot51::sim
