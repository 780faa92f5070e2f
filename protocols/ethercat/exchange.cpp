#include "protocols/ethercat/exchange.hpp"

#include <utility>

namespace slot51::ethercat {

using namespace hal::esc;
using core::Direction;

void Exchange::begin_mapping() {
  next_pdo_ = 0;
  outputs_ = inputs_ = {};
  pdos_.clear();
}

StatusCode Exchange::map_next(SyncManagers& managers) {
  static_assert(kMaxProcessData == 96);
  const bool output = next_pdo_ < kPdosEachWay;
  const Channel channel = output ? kOutputs : kInputs;
  const Direction direction = output ? Direction::kOutput : Direction::kInput;
  if (!objects_.map(direction, next_pdo_++ % kPdosEachWay, pdos_)) {
    core_.group51().note("the PDOs of SM%d have more than %d drive parameters or 96 bytes", channel,
                         core_.link().identity().mapped_parameters);
    return output ? StatusCode::kBadOutputMapping : StatusCode::kBadInputMapping;
  }
  const auto size = static_cast<uint32_t>(pdos_.size(direction));
  // One that is not needed stays locked, and counts as empty whatever the master has left in it.
  if (next_pdo_ % kPdosEachWay == 0 && size != 0) {
    if (!output) {
      managers[kOutputs] = outputs_;
    }
    if (!is_usable(managers, channel, size, size)) {
      core_.group51().note("SM%d is not set up for the %d bytes of its PDOs", channel, size);
      return output ? StatusCode::kBadOutputChannel : StatusCode::kBadInputChannel;
    }
    (output ? outputs_ : inputs_) = managers[channel];
  }
  return is_mapping() ? StatusCode::kNone : end_mapping();
}

inline StatusCode Exchange::end_mapping() {
  images_.inputs = {};
  core::Group51& panel = core_.group51();
  if (!is_watched() || esc_.get(kProcessWatchdogTime, 2) == 0) {
    panel.note("no outputs feed a watchdog, so the motor would run on without its master");
  }
  return choose_sync();
}

inline StatusCode Exchange::choose_sync() {
  Synchronisation& sync = objects_.sync;
  sync = {.chosen = sync.chosen, .in_force = sync.chosen, .cycle_ns = kFreeRunCycleNs};
  const uint32_t activation = esc_.get(kSyncActivation, 1);
  if ((activation & (kSyncUnitOn | kSyncUnitAutomatic)) == 0) {
    return sync.chosen == SyncType::kSync0 ? StatusCode::kBadSyncSetup : StatusCode::kNone;
  }
  if ((activation & (kSync0On | kSync1On)) != kSync0On) {
    return StatusCode::kBadSyncSetup;
  }
  sync.in_force = SyncType::kSync0;
  sync.cycle_ns = esc_.get(kSync0CycleNs, 4);
  return sync.cycle_ns < kMinAcceptedCycleNs || sync.cycle_ns > kMaxCycleNs
             ? StatusCode::kBadSync0Cycle
             : StatusCode::kNone;
}

StatusCode Exchange::recheck(const SyncManagers& managers) const {
  if (outputs_.length() != 0 && !outputs_.is_set_up_as(managers[kOutputs])) {
    return StatusCode::kBadOutputChannel;
  }
  if (inputs_.length() != 0 && !inputs_.is_set_up_as(managers[kInputs])) {
    return StatusCode::kBadInputChannel;
  }
  return StatusCode::kNone;
}

bool Exchange::is_watched() const { return (outputs_.control() & sm::kFeedsWatchdog) != 0; }

bool Exchange::follows_sync0() const {
  return flow_ >= Flow::kInputs && objects_.sync.in_force == SyncType::kSync0;
}

// After an error the inputs run free in any case, as their event may be what is missing.
inline bool Exchange::runs_free() const {
  const SyncType type = objects_.sync.in_force;
  return flow_ == Flow::kAfterError || type == SyncType::kFreeRun ||
         (type == SyncType::kOutputEvent && outputs_.length() == 0);
}

StatusCode Exchange::missing_for_op() {
  if (follows_sync0() && !sync0_has_come_) {
    return StatusCode::kNoSync;
  }
  return is_watched() && (esc_.get(kWatchdogStatus, 1) & 1) == 0 ? StatusCode::kWatchdog
                                                                 : StatusCode::kNone;
}

void Exchange::set_flow(Flow flow) {
  if (flow_ == Flow::kBoth && flow != Flow::kBoth) {
    end_outputs();
  } else if (flow_ < Flow::kInputs) {
    sync0_has_come_ = false;
    esc_.get(kSync0Status, 1);  // An old pulse says nothing of the present.
  }
  flow_ = flow;
  sync0_since_check_ = true;
  set_pdi_control(esc_, kOutputs,
                  flow_ < Flow::kInputs || outputs_.length() == 0 ? sm::kLocked : 0);
  set_pdi_control(esc_, kInputs, flow_ == Flow::kNone || inputs_.length() == 0 ? sm::kLocked : 0);
  if (flow_ == Flow::kNone) {
    objects_.sync.in_force = objects_.sync.chosen;
    pdos_.clear();
  } else {
    write_inputs(true);
  }
}

inline void Exchange::end_outputs() {
  core_.master().lost(std::exchange(outputs_wait_, false) ? Bytes(images_.outputs) : Bytes{});
}

uint16_t Exchange::events() const {
  return kWatchdogEvent | buffer_event(kOutputs) | (follows_sync0() ? kSync0Event : 0);
}

StatusCode Exchange::serve(uint32_t events, Instant now) {
  // First, as outputs that come after an expiry must not be obeyed.
  if ((events & kWatchdogEvent) != 0) {
    esc_.get(kWatchdogStatus, 1);
    if (flow_ == Flow::kBoth && is_watched()) {
      ++core_.group51().counters().timeouts;
      return StatusCode::kWatchdog;
    }
  }
  if ((events & buffer_event(kOutputs)) != 0) {
    on_outputs(now);
  }
  if ((events & kSync0Event) != 0 && follows_sync0()) {
    on_sync0(now);
  }
  return StatusCode::kNone;
}

void Exchange::poll(Pass& pass) {
  // The timer also runs when the master sets the cycle, so that its event finds a recent status.
  if (flow_ != Flow::kNone && !pass.runs(cycle_)) {
    pass.start(cycle_, Delay{kFreeRunCycleNs / 1000});
    if (runs_free()) {
      write_inputs(false);
    }
  }
}

inline void Exchange::on_outputs(Instant now) {
  Synchronisation& sync = objects_.sync;
  if (outputs_wait_) {
    ++sync.cycles_too_short;
    apply_outputs(now);  // Early, rather than lose an edge of the control word.
  }
  esc_.read(outputs_.start(), {images_.outputs.data(), outputs_.length()});
  ++core_.group51().counters().received;
  outputs_wait_ = flow_ == Flow::kBoth;
  if (sync.in_force == SyncType::kSync0) {
    return;
  }
  apply_outputs(now);
  if (sync.in_force == SyncType::kOutputEvent) {
    write_inputs(false);
    const Duration cycle = std::min<Duration>(now - std::exchange(last_outputs_, now), 4s);
    sync.cycle_ns = static_cast<uint32_t>(cycle.count()) * 1000;
  }
}

inline void Exchange::on_sync0(Instant now) {
  esc_.get(kSync0Status, 1);
  sync0_has_come_ = sync0_since_check_ = true;
  Synchronisation& sync = objects_.sync;
  sync.error = flow_ == Flow::kBoth && outputs_.length() != 0 && !outputs_wait_;
  if (sync.error) {
    ++sync.events_missed;
  }
  apply_outputs(now);
  write_inputs(false);
}

void Exchange::apply_outputs(Instant now) {
  if (outputs_wait_) {
    outputs_wait_ = false;
    core_.master().outputs(images_.outputs, now);
  }
}

void Exchange::write_inputs(bool even_if_unchanged) {
  core_.telegram_map().read(Direction::kInput, images_.inputs);
  // The master goes on reading the last buffer, so one that is no different need not cross the SPI.
  uint32_t changes = even_if_unchanged ? 1 : 0;
  const size_t size = inputs_.length();
  const uint8_t* const inputs = images_.inputs.data();
  uint32_t* written = images_.written.data();
  for (const uint8_t* at = inputs; at < inputs + size; at += 4) {
    const uint32_t word = load_le32(at);
    changes |= *written ^ word;
    *written++ = word;
  }
  if (changes != 0 && size != 0) {
    esc_.write(inputs_.start(), {inputs, size});
  }
}

// By the chip's own clock, and with a look at the event after it: a processor that was held up
// must not take its own delay for a missing pulse.
bool Exchange::sync_is_lost() {
  if (flow_ != Flow::kBoth || !follows_sync0()) {
    return false;
  }
  const uint32_t time_ns = esc_.get(kSystemTime, 4);
  if (std::exchange(sync0_since_check_, false)) {
    sync0_checked_ns_ = time_ns;
  }
  return time_ns - sync0_checked_ns_ > 2 * objects_.sync.cycle_ns &&
         (esc_.get(kAlEvents, 2) & kSync0Event) == 0;
}

}  // namespace slot51::ethercat
