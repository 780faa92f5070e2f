#include "firmware/adapter.hpp"

#include "firmware/conditions.hpp"

namespace slot51::firmware {

Adapter::Adapter(const hal::Board& board, const link::Hello* module)
    : board_(board),
      module_(module != nullptr ? *module : BusSlot::module_for(board.switches.strap())),
      drive_ports_(board),
      core_(drive_ports_.ram(), board.flash, module_),
      console_(board_, module_, drive_ports_, core_),
      leds_(board.leds) {}

Instant Adapter::poll(Instant now) {
  Pass pass(now);
  poll(pass);
  return pass.due();
}

void Adapter::run(hal::Clock& clock, hal::Watchdog& watchdog, std::span<Job* const> jobs) {
  for (;;) {
    Pass pass(clock.now());
    poll(pass);
    for (Job* job : jobs) {
      job->step(pass, core_);
    }
    watchdog.feed();
    clock.sleep_until(pass.due());
  }
}

void Adapter::poll(Pass& pass) {
  core_.supervise(pass.now());
  if (bus_ != nullptr) {
    bus_->serve_cyclic(pass);
  }
  slot_.with_host([&pass](auto& host) { host.receive(pass); });
  if (core_.step_long_work(pass) || console_.step(pass)) {
    pass.again();  // That is enough for one pass.
    return;
  }
  if (core_.restart_due()) {
    bus_ = nullptr;
    slot_.clear(core_);
    core_.restart();
  }
  if (link::Transport* found = drive_ports_.look_for_drive(pass)) {
    core_.use(*found);
  }
  const link::AdapterEnd::News news = core_.poll(pass.now());
  if (news.refreshed()) {
    restart_told_ = true;
    raise_troubles();
  }
  if (news.settings) {
    configure(pass.now());
    pass.again();
    return;
  }
  slot_.with_host([&pass](auto& host) { host.poll(pass); });
  if (bus_ != nullptr) {
    bus_->poll(pass);
  }
  if (board_.health != nullptr && board_.health->changes() != health_changes_) {
    raise_troubles();
  }
  const core::BusStatus status = this->status();
  core_.flush(status, pass);
  leds_.play(status.leds, pass);
}

void Adapter::configure(Instant now) {
  const core::Group51& group51 = core_.group51();
  core::Diagnostics& diagnostics = core_.diagnostics();
  slot_.start_host(board_, core_, now);
  const size_t invalid = group51.first_invalid();
  if (invalid == 0) {
    diagnostics.clear(core::condition::kSettingOutOfRange);
    bus_ = slot_.select(board_, core_, now);
  } else {
    bus_ = nullptr;
    slot_.end_bus(core_);
    diagnostics.raise(core::condition::kSettingOutOfRange,
                      {link::setting_parameter(invalid), group51[invalid]});
  }
  diagnostics.set(core::condition::kBusAbsent, invalid == 0 && bus_ == nullptr);
  // By now the bus has told the host what it needs, and the bus then finds the address settled.
  slot_.with_host([now](auto& host) { host.configure(now); });
  if (bus_ != nullptr) {
    bus_->configure(now);
  }
}

void Adapter::raise_troubles() {
  if (board_.health == nullptr) {
    return;
  }
  const hal::Health& health = *board_.health;
  const hal::Restart& restart = health.restart();
  health_changes_ = health.changes();
  // From the last, since the newest comes first and the first trouble may explain the others.
  for (uint8_t number = hal::kLastTrouble; number > 0; --number) {
    const auto trouble = static_cast<hal::Trouble>(number);
    if (trouble == restart.cause) {
      core_.diagnostics().set(condition::of(trouble), !restart_told_ || health.has(trouble),
                              {restart.address, restart.status});
    } else {
      core_.diagnostics().set(condition::of(trouble), health.has(trouble));
    }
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
  slot_.with_host([&status](auto& host) { status.leds.link = host.interface().indication(); });
  return status;
}

}  // namespace slot51::firmware
