#include "host-sim/diagnosis/trip_recorder.hpp"

#include "host-sim/diagnosis/notices.hpp"
#include "host-sim/diagnosis/path.hpp"

namespace slot51::sim {
namespace {

/// Without the rest of the condition's sentence, which is no longer true once a master has written.
Reason adapter_restarted() { return {"master_lost", "the adapter has restarted"}; }

}  // namespace

void TripRecorder::look(const Scene& scene, Drive& drive) {
  const bool tripped = std::exchange(trips_seen_, drive.loss_trips()) != drive.loss_trips();
  if (!drive.link().control_lost()) {
    loss_.reset();
    return;
  }
  if (!loss_) {
    loss_ = Loss{.began = drive.now()};
  }
  // An emulated adapter, or one on a serial port, may be held up for as long as the link allows.
  const Duration link_timeout = drive.link().identity().timeout_ms * 1ms;
  const Duration patience =
      loss_->has_condition ? kConditionsDelay : std::max(kConditionsDelay, link_timeout);
  const bool settling = !loss_->is_final && drive.now() - loss_->began <= patience;
  if (settling) {
    find_cause(scene, *loss_);
  }
  // An adapter that was away and is back by the time of the trip has simply restarted.
  if (tripped && (loss_->cause.id == "power_off"
                      ? !scene.outages.power_cut
                      : loss_->cause.id == "adapter_silent" && adapter_is_heard(scene) &&
                            stands(drive, core::condition::kAdapterRestarted))) {
    loss_->cause = adapter_restarted();
  }
  loss_->has_tripped = loss_->has_tripped || tripped;
  if (tripped || (settling && loss_->has_tripped)) {
    drive.set_loss_cause(loss_->cause.cause);
  }
}

void TripRecorder::find_cause(const Scene& scene, Loss& loss) {
  const std::optional<Reason> outage = find_outage(scene);
  const bool first_look = loss.cause.id.empty();
  if (outage) {
    // One that came after the loss is not its cause.
    loss.cause = first_look ? *outage : loss.cause;
    loss.is_final = true;
  } else if (scene.outages.restarting || stands(scene.drive, core::condition::kAdapterRestarted)) {
    loss.cause = adapter_restarted();
    loss.is_final = true;
  } else if (const std::optional<Reason> obstacle = find_obstacle(scene)) {
    loss.cause = *obstacle;
    loss.has_condition = !findings_of(conditions_of(scene.drive)).conditions.empty();
    // The wire's evidence fades as soon as a burst is over, or the master gives up.
    loss.is_final = obstacle->id == "frames_spoilt" && loss.has_condition;
  }
}

}  // namespace slot51::sim
