#include "protocols/profinet/bus.hpp"

#include <utility>

#include "protocols/profinet/conditions.hpp"

namespace slot51::profinet {
namespace {

using hal::Colour;
using link::Pattern;

/// A pass that has taken a frame does no other acyclic work. But so that a flood of frames cannot
/// hold that work up for ever, every so many of them it does.
constexpr uint8_t kMostFramesInARow = 8;

constexpr std::array kEtherTypes{kEtherType, kLldpEtherType};
constexpr std::array kUdpPorts{ip::UdpPort{.number = rpc::kPort, .broadcasts = true}};
constexpr std::array kGroups{dcp::kIdentifyGroup, kNearestBridge};
constexpr ip::Declaration kDeclaration{.ether_types = kEtherTypes,
                                       .udp_ports = kUdpPorts,
                                       .ethernet_groups = kGroups,
                                       .address_policy = ip::AddressPolicy::kMaster};

}  // namespace

Bus::Bus(core::Core& core, ip::Host& host, uint32_t serial_number, Instant now)
    : Service(host, kDeclaration),
      host_(host),
      station_(core, host, serial_number),
      lldp_(host.interface(), station_),
      dcp_(station_, lldp_),
      device_(station_, lldp_),
      relations_(device_),
      server_(device_.socket, relations_, station_, now) {}

void Bus::configure(Instant now) {
  station_.pass() = Pass(now);
  waiting_ = true;
  if (host_.moved()) {
    relations_.abort(Status::kAbortAddressChanged);
  } else if (Connection* controller = relations_.controller()) {
    controller->configure();
  }
}

void Bus::serve_cyclic(Pass& pass) {
  if (Connection* controller = relations_.controller()) {
    controller->provide(pass.now());
  }
}

bool Bus::take_cyclic_frame(Bytes bytes, Instant now) {
  const auto frame = parse_frame(bytes);
  if (!frame || frame->ether_type != kEtherType || frame->id >= kAlarmHigh) {
    return false;
  }
  if (!is_multicast(frame->to)) {
    Connection* controller = relations_.controller();
    station_.count(controller != nullptr ? controller->consume(*frame, now)
                                         : Counter::kUnexpectedFrames);
  }
  return true;
}

void Bus::before_input(Instant now) {
  station_.pass() = Pass(now);
  had_input_ = true;
}

void Bus::on_frame(Bytes bytes) {
  const auto frame = parse_frame(bytes);
  if (!frame) {
    return;
  }
  if (frame->ether_type == kLldpEtherType) {
    lldp_.receive(*frame);
  } else if (frame->id >= kDcpHello && frame->id <= kDcpIdentifyResponse) {
    dcp_.receive(*frame, relations_.any());
  } else if (!is_multicast(frame->to)) {
    Connection* controller = relations_.controller();
    const bool alarm = frame->id == kAlarmLow || frame->id == kAlarmHigh;
    station_.count(alarm && controller != nullptr ? controller->alarms().receive(*frame)
                                                  : Counter::kUnexpectedFrames);
  }
}

// The acyclic work has a Pass of its own, which is kept from one round to the next. It remembers
// when the next round is due, so the passes in between need not ask each timer.
void Bus::poll(Pass& pass) {
  device_.drive.poll(pass);
  if (acyclic_work_due(pass.now())) {
    poll_acyclic(pass.now());
  }
  pass.wake_by(station_.pass().due());
  if (const Connection* controller = relations_.controller()) {
    controller->schedule(pass);
  }
}

Bus::DriveState Bus::drive_state() const {
  core::Core& core = station_.core();
  const core::Control& drive = std::as_const(core.process_data()).control();
  return {.fault_code = drive.state().fault_code,
          .faulted = drive.has(link::StateFlag::kFault),
          .link_up = core.link().up()};
}

bool Bus::acyclic_work_due(Instant now) const {
  const Connection* controller = relations_.controller();
  return had_input_ || host_.ran_timers() || waiting_ || now >= station_.pass().due() ||
         drive_state() != drive_state_ ||
         (controller != nullptr && controller->consumer().watchdog_expired(now));
}

void Bus::poll_acyclic(Instant now) {
  const bool had_input = std::exchange(had_input_, false);
  drive_state_ = drive_state();
  station_.pass() = Pass(now);
  if (had_input || host_.ran_timers()) {
    station_.pass().again();  // For the work that this pass has no time for.
  }
  if (!host_.ran_timers() && (!had_input || ++frames_in_a_row_ == kMostFramesInARow)) {
    frames_in_a_row_ = 0;
    step_acyclic();
  }
  relations_.supervise();
}

// While there are calls to serve, they and the other work take turns.
void Bus::step_acyclic() {
  const bool busy = server_.busy();
  servers_turn_ = busy && !servers_turn_;
  if (busy) {
    station_.pass().again();
  }
  if (servers_turn_) {
    server_.step();
    return;
  }
  dcp_.poll();
  lldp_.poll();
  device_.update_diagnoses();
  relations_.poll();
  waiting_ = relations_.awaits_drive() || station_.storing();
}

link::Indication Bus::module_indication(bool misconfigured) const {
  const link::LinkState drive = station_.core().link().state();
  if (dcp_.signalling()) {
    return {Colour::kGreen, Pattern::kTwoFlashes};
  }
  if (drive == link::LinkState::kPermanentlyLost || drive == link::LinkState::kIncompatible) {
    return {Colour::kRed, Pattern::kSteady};
  }
  if (drive != link::LinkState::kUp) {
    return {Colour::kRed, Pattern::kFiveFlashes};
  }
  if (station_.core().store().health() != StoreError::kNone) {
    return {Colour::kRed, Pattern::kFourFlashes};
  }
  if (misconfigured) {
    return {Colour::kRed, Pattern::kOneFlash};
  }
  // The name comes first, as in commissioning: a controller gives the address to a name.
  if (station_.diagnostics().has(condition::kNoStationName)) {
    return {Colour::kRed, Pattern::kThreeFlashes};
  }
  if (station_.diagnostics().ip_address() == 0) {
    return {Colour::kRed, Pattern::kTwoFlashes};
  }
  return {Colour::kGreen, device_.diagnoses.any() ? Pattern::kOneFlash : Pattern::kSteady};
}

core::BusStatus Bus::status() const {
  const Connection* controller = relations_.controller();
  const bool connected = controller != nullptr && controller->phase() == Connection::Phase::kData;
  const bool misconfigured = station_.diagnostics().has(core::Severity::kConfigError);

  core::BusStatus status;
  status.reachable = host_.interface().link_up();  // DCP needs no address.
  if (misconfigured) {
    status.status = link::AdapterStatus::kConfigError;
  } else if (connected) {
    status.status = link::AdapterStatus::kOnLine;
  }
  status.leds.module = module_indication(misconfigured);
  status.leds.link = host_.interface().indication();
  if (connected) {
    status.leds.network = {Colour::kGreen,
                           controller->plc_runs() ? Pattern::kSteady : Pattern::kOneFlash};
  }
  return status;
}

}  // namespace slot51::profinet
