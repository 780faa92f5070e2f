#include "protocols/modbus/bus.hpp"

namespace slot51::modbus {

using hal::Colour;
using link::AdapterStatus;
using link::MasterState;
using link::Pattern;

constexpr std::array kTcpPorts{kPort};
constexpr ip::Declaration kDeclaration{.tcp_ports = kTcpPorts,
                                       .address_policy = ip::AddressPolicy::kAdapter};

Bus::Bus(core::Core& core, ip::Host& host)
    : Service(host, kDeclaration),
      host_(host),
      registers_{.core = core, .fast = FastMap(core.process_data())},
      server_(registers_) {
  core.process_data().use(&profile_);
}

void Bus::configure(Instant now) {
  core::Core& core = registers_.core;
  core::Group51& settings = core.group51();
  core.supervision().set_timeout(settings[ip::kModbusTimeout] * 100ms, now);
  registers_.fast.configure(settings);
  bad_mapping_ = 0;

  if (host_.misconfigured()) {
    core.supervision().lose();
  }
}

void Bus::before_input(Instant now) {
  registers_.now = now;
  if (registers_.core.supervision().state() != MasterState::kPresent) {
    registers_.controller = nullptr;
  }
}

Instant Bus::poll(Instant now) {
  core::Core& core = registers_.core;
  before_input(now);
  const bool more = server_.poll();

  // Said last and only once the address has settled, so that it is what stays on the panel.
  const size_t bad_mapping =
      host_.addressing().address() == 0 ? 0 : registers_.fast.first_unusable();
  if (bad_mapping != bad_mapping_ && bad_mapping != 0) {
    core.group51().note_unmappable(bad_mapping, core.group51()[bad_mapping]);
  }
  bad_mapping_ = bad_mapping;
  return more ? now : kNever;
}

// A master that connects anew for each request is in control too, while its motor runs.
bool Bus::holds_address() const {
  return registers_.controller != nullptr || registers_.core.process_data().control().run_ordered();
}

core::BusStatus Bus::status() const {
  const MasterState master = registers_.core.supervision().state();
  const bool duplicate = host_.addressing().duplicate();
  const bool config_error = host_.misconfigured() || bad_mapping_ != 0;
  const bool connected = server_.has_clients();

  core::BusStatus status;
  const bool addressed = host_.addressing().address() != 0;
  status.reachable = addressed && host_.interface().link_up();
  if (config_error) {
    status.status = AdapterStatus::kConfigError;
  } else if (status.reachable && master != MasterState::kLost &&
             (connected || master == MasterState::kPresent)) {
    status.status = AdapterStatus::kOnLine;
  }
  status.leds.module = core::module_indication(registers_.core, duplicate || config_error);
  status.leds.link = host_.interface().indication();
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
