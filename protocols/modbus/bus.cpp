#include "protocols/modbus/bus.hpp"

namespace slot51::modbus {

using hal::Colour;
using link::AdapterStatus;
using link::MasterState;
using link::Pattern;

Bus::Bus(core::Core& core, hal::Ethernet& port, uint8_t switches, Instant now)
    : switches_(switches),
      registers_{.core = core, .fast = FastMap(core.process_data())},
      interface_(port, now),
      addressing_(interface_, core.group51()),
      server_(registers_) {
  core.process_data().use(&profile_);
}

void Bus::configure(Instant now) {
  core::Core& core = registers_.core;
  core::Group51& settings = core.group51();
  interface_.set_rate(settings);
  core.supervision().set_timeout(settings[ip::kModbusTimeout] * 100ms, now);
  registers_.fast.configure(settings);
  bad_mapping_ = 0;

  const auto plan = ip::plan_from(settings, switches_);
  addressing_.use(plan.value_or({}));
  bad_address_ = !plan;
  if (bad_address_) {
    core.supervision().lose();
    settings.note(plan.error());
  }
}

Instant Bus::poll(Instant now) {
  core::Core& core = registers_.core;
  registers_.now = now;
  if (core.supervision().state() != MasterState::kPresent) {
    registers_.controller = nullptr;
  }
  const Bytes frame = interface_.receive();
  if (!frame.empty() && !glean(frame)) {
    interface_.deliver();
  }
  const bool more = server_.poll() || !frame.empty();
  const Instant due = addressing_.poll(now);

  // Said last and only once the address has settled, so that it is what stays on the panel.
  const size_t bad_mapping = addressing_.address() == 0 ? 0 : registers_.fast.first_unusable();
  if (bad_mapping != bad_mapping_ && bad_mapping != 0) {
    core.group51().note_unmappable(bad_mapping, core.group51()[bad_mapping]);
  }
  bad_mapping_ = bad_mapping;
  return more ? now : due;
}

/// True if the frame is a ping that asks for another address.
bool Bus::glean(Bytes frame) {
  const std::optional<ip::Plan> plan = addressing_.gleaned_from(frame);
  if (!plan || switches_ != 0) {
    return false;
  }
  // A master that connects anew for each request is in control too, while its motor runs.
  core::Core& core = registers_.core;
  if (registers_.controller != nullptr || core.process_data().control().run_ordered()) {
    ++core.group51().counters().dropped;
  } else {
    addressing_.use(*plan);
    ip::store(*plan, core.group51());
    bad_address_ = false;
  }
  return true;
}

core::BusStatus Bus::status() const {
  const MasterState master = registers_.core.supervision().state();
  const bool duplicate = addressing_.duplicate();
  const bool config_error = bad_address_ || bad_mapping_ != 0;
  const bool connected = server_.has_clients();

  core::BusStatus status;
  const bool addressed = addressing_.address() != 0;
  status.reachable = addressed && interface_.link_up();
  if (config_error) {
    status.status = AdapterStatus::kConfigError;
  } else if (status.reachable && master != MasterState::kLost &&
             (connected || master == MasterState::kPresent)) {
    status.status = AdapterStatus::kOnLine;
  }
  status.leds.module = core::module_indication(registers_.core, duplicate || config_error);
  status.leds.link = interface_.indication();
  if (duplicate) {
    status.leds.network = {Colour::kRed, Pattern::kSteady};
  } else if (addressed) {
    status.leds.network =
        master == MasterState::kLost
            ? link::Indication{Colour::kRed, Pattern::kFlashing}
            : link::Indication{Colour::kGreen, connected ? Pattern::kSteady : Pattern::kFlashing};
  }
  return status;
}

}  // namespace slot51::modbus
