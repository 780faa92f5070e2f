#include "firmware/adapter.hpp"

namespace slot51::firmware {

Adapter::Adapter(const hal::Board& board)
    : board_(board),
      core_(board.drive, board.flash, BusSlot::module_for(board.switches.strap())),
      leds_(board.leds) {}

Instant Adapter::poll(Instant now) {
  core_.supervise(now);
  if (bus_ != nullptr) {
    bus_->serve_cyclic(now);
  }
  if (core_.step_store(now)) {
    return now;
  }
  if (core_.restart_due()) {
    slot_.clear(core_, now);
    bus_ = nullptr;
    core_.restart();
  }
  if (core_.poll(now)) {
    configure(now);
    return now;  // That is enough for one pass.
  }
  const Instant bus_due = bus_ != nullptr ? bus_->poll(now) : kNever;

  const core::BusStatus status = this->status();
  core_.group51().set_status(status.status, status.reachable);
  core_.group51().set_leds(status.leds);
  // A line replaces the last, so it waits for those of the bus's start and of a bad configuration.
  if (RecordStore& store = core_.store(); store.news() != nullptr && now >= settled_at_ &&
                                          status.status != link::AdapterStatus::kConfigError) {
    core_.group51().note(store.news());
    store.forget_news();
  }
  return earliest(bus_due, core_.flush(now), leds_.play(status.leds, now));
}

void Adapter::run(hal::Clock& clock, hal::Watchdog& watchdog) {
  for (;;) {
    const Instant due = poll(clock.now());
    watchdog.feed();
    clock.sleep_until(due);
  }
}

void Adapter::configure(Instant now) {
  settled_at_ = now + 1s;
  core::Group51& settings = core_.group51();
  if (const size_t index = settings.first_invalid(); index != 0) {
    slot_.clear(core_, now);
    bus_ = nullptr;
    settings.note("%p = %d is out of range", link::setting_parameter(index), settings[index]);
    return;
  }
  bus_ = slot_.select(board_, core_, now);
  if (bus_ != nullptr) {
    bus_->configure(now);
  } else {
    settings.note("the straps or 51.16 select a bus that this image lacks, or whose port failed");
  }
}

core::BusStatus Adapter::status() {
  if (bus_ != nullptr) {
    return bus_->status();
  }
  core::BusStatus status;
  // The drive hears it only once linked.
  status.status =
      core_.restarting() ? link::AdapterStatus::kReset : link::AdapterStatus::kConfigError;
  status.leds.module = core::module_indication(core_, !core_.restarting());
  return status;
}

}  // namespace slot51::firmware
