#include "protocols/modbus/bus.hpp"

#include "profiles/core/ethernet_module.hpp"
#include "protocols/ip/conditions.hpp"
#include "protocols/modbus/conditions.hpp"

namespace slot51::modbus {
namespace {

using hal::Colour;
using link::AdapterStatus;
using link::MasterState;
using link::Pattern;

constexpr Duration kTimeoutUnit = 100ms;  ///< Of 51.17.

constexpr std::array kTcpPorts{kPort};
constexpr ip::Declaration kDeclaration{.tcp_ports = kTcpPorts,
                                       .address_policy = ip::AddressPolicy::kAdapter};

}  // namespace

Bus::Bus(core::Core& core, ip::Host& host)
    : Service(host, kDeclaration), host_(host), context_(core) {
  core.process_data().use(&profile_);
}

void Bus::configure(Instant now) {
  core::Core& core = context_.core;
  core.master().watch_client(core::ClientWatch::kFromCommand,
                             core.group51()[ethernet_module::kModbusTimeout] * kTimeoutUnit, now);
  context_.fast_map.configure();
  if (host_.misconfigured()) {
    core.master().lost();  // No client can reach us, and with 51.17 at 0 none would be missed.
  }
}

void Bus::before_input(Instant now) {
  context_.now = now;
  if (context_.core.master().state() != MasterState::kPresent) {
    context_.in_control = nullptr;
  }
}

void Bus::poll(Pass& pass) {
  core::Core& core = context_.core;
  before_input(pass.now());
  context_.fast_map.poll();
  server_.poll(pass);
  core.diagnostics().set(condition::kSupervisionOff,
                         core.master().state() == MasterState::kPresent &&
                             core.group51()[ethernet_module::kModbusTimeout] == 0);
}

// A master that connects anew for each request is in control too, while its motor runs.
bool Bus::holds_address() const {
  const core::ProcessData& data = context_.core.process_data();
  return context_.in_control != nullptr || data.control().run_ordered();
}

core::BusStatus Bus::status() const {
  const core::Diagnostics& diagnostics = context_.core.diagnostics();
  const MasterState master = context_.core.master().state();
  const bool addressed = diagnostics.ip_address() != 0;
  const bool duplicate = diagnostics.has(ip::condition::kDuplicateAddress);
  const bool config_error = diagnostics.has(core::Severity::kConfigError);
  const bool connected = diagnostics.has(condition::kClientConnected);

  core::BusStatus status;
  status.reachable = addressed && host_.interface().link_up();
  if (config_error) {
    status.status = AdapterStatus::kConfigError;
  } else if (status.reachable && master != MasterState::kLost &&
             (connected || master == MasterState::kPresent)) {
    status.status = AdapterStatus::kOnLine;
  }
  status.leds.module = core::module_indication(context_.core, duplicate || config_error);
  status.leds.link = host_.interface().indication();
  if (duplicate) {
    status.leds.network = {Colour::kRed, Pattern::kSteady};
  } else if (addressed && master == MasterState::kLost) {
    status.leds.network = {Colour::kRed, Pattern::kFlashing};
  } else if (addressed) {
    status.leds.network = {Colour::kGreen, connected ? Pattern::kSteady : Pattern::kFlashing};
  }
  return status;
}

}  // namespace slot51::modbus
