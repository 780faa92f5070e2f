#include "protocols/ethercat/exchange.hpp"

#include <utility>

#include "protocols/ethercat/conditions.hpp"

namespace slot51::ethercat {

using namespace hal::esc;

// After an error the inputs run free in any case, as their event may be what is missing.
bool Exchange::runs_free() const {
  return flow_ == Flow::kAfterError || sync_.in_force == SyncType::kFreeRun ||
         (sync_.in_force == SyncType::kOutputEvent && setup_.outputs().length() == 0);
}

std::optional<AlError> Exchange::missing_for_op() {
  if (follows_sync0() && !sync0_has_come_) {
    return AlError(StatusCode::kNoSync, condition::kNoSync0);
  }
  if (setup_.outputs_feed_watchdog() && (esc_.get(kWatchdogStatus, 1) & 1) == 0) {
    return AlError(StatusCode::kWatchdog, condition::kNoOutputs);
  }
  return std::nullopt;
}

void Exchange::set_flow(Flow flow) {
  if (flow_ == Flow::kBoth && flow != Flow::kBoth) {
    // Outputs that were waiting for SYNC0 may hold a stop, which must not be lost.
    core_.master().lost(std::exchange(outputs_wait_, false) ? Bytes(outputs_) : Bytes{});
  } else if (!takes_outputs()) {
    sync0_has_come_ = false;
    esc_.get(kSync0Status, 1);  // This acknowledges an old pulse, which must not count for OP.
  }
  flow_ = flow;
  sync0_since_check_ = true;
  const bool has_outputs = takes_outputs() && setup_.outputs().length() != 0;
  const bool has_inputs = flow_ != Flow::kNone && setup_.inputs().length() != 0;
  set_pdi_control(esc_, kOutputs, has_outputs ? 0 : sm::kLocked);
  set_pdi_control(esc_, kInputs, has_inputs ? 0 : sm::kLocked);
  if (flow_ == Flow::kNone) {
    inputs_ = {};  // The gaps of the next mapping read 0.
  } else {
    write_inputs(true);
  }
}

uint16_t Exchange::events() const {
  return kWatchdogEvent | buffer_event(kOutputs) | (follows_sync0() ? kSync0Event : 0);
}

bool Exchange::serve(uint32_t events, Instant now) {
  // First, as outputs that come after an expiry must not be obeyed.
  if ((events & kWatchdogEvent) != 0) {
    esc_.get(kWatchdogStatus, 1);
    if (flow_ == Flow::kBoth && setup_.outputs_feed_watchdog()) {
      return false;
    }
  }
  if ((events & buffer_event(kOutputs)) != 0) {
    on_outputs(now);
  }
  if ((events & kSync0Event) != 0 && follows_sync0()) {
    on_sync0(now);
  }
  return true;
}

void Exchange::poll(Pass& pass) {
  // The timer runs in the synchronised modes too. It makes the loop fetch the drive's status, which
  // the next cycle's inputs are made from.
  if (flow_ != Flow::kNone && !pass.runs(cycle_)) {
    pass.start(cycle_, Delay{kFreeRunCycleNs / 1000});
    if (runs_free()) {
      write_inputs(false);
    }
  }
}

void Exchange::on_outputs(Instant now) {
  if (outputs_wait_) {
    ++sync_.cycles_too_short;
    apply_outputs(now);  // Early, rather than lose an edge of the control word.
  }
  esc_.read(setup_.outputs().start(), MutableBytes(outputs_).first(setup_.outputs().length()));
  core_.diagnostics().count(core::Counter::kCyclicTelegrams);
  outputs_wait_ = flow_ == Flow::kBoth;
  if (sync_.in_force == SyncType::kSync0) {
    return;
  }
  apply_outputs(now);
  if (sync_.in_force == SyncType::kOutputEvent) {
    write_inputs(false);
    constexpr Duration kLongestShown = 4s;  // What 32 bits of nanoseconds hold.
    const Duration cycle = std::min(now - std::exchange(last_outputs_, now), kLongestShown);
    sync_.cycle_ns = static_cast<uint32_t>(cycle.count()) * 1000;
  }
}

void Exchange::on_sync0(Instant now) {
  esc_.get(kSync0Status, 1);
  sync0_has_come_ = sync0_since_check_ = true;
  sync_.error = flow_ == Flow::kBoth && setup_.outputs().length() != 0 && !outputs_wait_;
  if (sync_.error) {
    ++sync_.events_missed;
  }
  apply_outputs(now);
  write_inputs(false);
}

void Exchange::apply_outputs(Instant now) {
  if (std::exchange(outputs_wait_, false)) {
    core_.master().outputs(outputs_, now);
  }
}

void Exchange::write_inputs(bool even_if_unchanged) {
  const size_t size = setup_.inputs().length();
  const MutableBytes inputs =
      MutableBytes(reinterpret_cast<uint8_t*>(inputs_.data()), sizeof(inputs_)).first(size);
  core_.telegram_map().read(core::Direction::kInput, inputs);
  // The master goes on reading the last buffer, so one that is no different need not cross the SPI.
  uint32_t changed_bits = 0;
  for (size_t word = 0; word * sizeof(uint32_t) < size; ++word) {
    changed_bits |= std::exchange(written_inputs_[word], inputs_[word]) ^ inputs_[word];
  }
  if (size != 0 && (changed_bits != 0 || even_if_unchanged)) {
    esc_.write(setup_.inputs().start(), inputs);
  }
}

// A processor that was held up must not take its own delay for a missing pulse. So this goes by the
// slave controller's clock, and looks at the event after it has read the time.
bool Exchange::sync_is_lost() {
  if (flow_ != Flow::kBoth || !follows_sync0()) {
    return false;
  }
  const uint32_t time_ns = esc_.get(kSystemTime, 4);
  if (std::exchange(sync0_since_check_, false)) {
    sync0_checked_ns_ = time_ns;
  }
  return time_ns - sync0_checked_ns_ > 2 * sync_.cycle_ns &&
         (esc_.get(kAlEvents, 2) & kSync0Event) == 0;
}

}  // namespace slot51::ethercat
