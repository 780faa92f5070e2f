#include "protocols/profinet/bus.hpp"

#include <utility>

namespace slot51::profinet {
namespace {

using hal::Colour;
using link::Pattern;

/// A frame and a chore seldom share a pass, but a flood of frames must not hold up the chores.
constexpr uint8_t kMostFramesInARow = 8;

constexpr std::array kEtherTypes{kEtherType, kLldpEtherType};
constexpr std::array kUdpPorts{ip::UdpPort{.number = rpc::kPort, .broadcasts = true}};
/// DCP Identify, and LLDP.
constexpr auto kGroups = std::to_array<hal::MacAddress>({
    {0x01, 0x0E, 0xCF, 0x00, 0x00, 0x00},
    {0x01, 0x80, 0xC2, 0x00, 0x00, 0x0E},
});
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
  watching_ = true;
  if (host_.moved()) {
    relations_.abort(Status::kAbortAddressChanged);
  } else if (Connection* controller = relations_.controller()) {
    controller->configure();
  }
}

void Bus::serve_cyclic(Instant now) {
  Connection* controller = relations_.controller();
  if (controller != nullptr) {
    controller->provide(now);
  }
}

bool Bus::take_cyclic_frame(Bytes bytes, Instant now) {
  const Frame frame(bytes);
  if (frame.type != kEtherType || frame.id() >= Alarms::kHighFrameId) {
    return false;
  }
  if (!is_group(frame.to)) {
    Connection* controller = relations_.controller();
    count(controller != nullptr && controller->consume(frame, now));
  }
  return true;
}

void Bus::before_input(Instant now) {
  station_.pass() = Pass(now);
  had_input_ = true;
}

Instant Bus::poll(Instant now) {
  Pass drive_pass(now);
  device_.drive.poll(drive_pass);
  const Instant reset_due = drive_pass.due();
  Pass& pass = station_.pass();
  const Connection* controller = relations_.controller();
  const uint32_t drive = drive_state();
  const bool had_input = std::exchange(had_input_, false);
  if (had_input || host_.ran_timers() || watching_ || drive != drive_state_ || now >= pass.due() ||
      (controller != nullptr && controller->watchdog_expired(now))) {
    drive_state_ = drive;
    pass = Pass(now);
    if (had_input || host_.ran_timers()) {
      pass.again();
    }
    if (!host_.ran_timers() && (!had_input || ++frames_in_a_row_ == kMostFramesInARow)) {
      frames_in_a_row_ = 0;
      do_chores();
    }
    relations_.supervise();
    controller = relations_.controller();
  }
  return earliest(reset_due, pass.due(), controller != nullptr ? controller->due(now) : kNever);
}

/// What the diagnoses and the statuses of the inputs follow.
uint32_t Bus::drive_state() const {
  core::Core& core = station_.core();
  const core::Control& drive = core.process_data().control();
  return uint32_t{drive.state().fault_code} << 2 | (drive.has(link::StateFlag::kFault) ? 2U : 0U) |
         (core.link().up() ? 1U : 0U);
}

void Bus::on_frame(Bytes bytes) {
  const Frame frame(bytes);
  if (frame.type == kLldpEtherType) {
    lldp_.receive(frame);
  } else if (frame.type != kEtherType) {
    return;  // A runt, or from a group address.
  } else if (frame.id() >= Dcp::kFirstFrameId && frame.id() <= Dcp::kLastFrameId) {
    dcp_.receive(frame, relations_.any());
  } else if (!is_group(frame.to)) {
    Connection* controller = relations_.controller();
    const bool alarm = frame.id() == Alarms::kLowFrameId || frame.id() == Alarms::kHighFrameId;
    count(alarm && controller != nullptr && controller->alarms().receive(frame));
  }
}

// While there are calls to serve, they and the other chores take turns.
void Bus::do_chores() {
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
  watching_ = relations_.poll() || station_.storing();
}

void Bus::count(bool taken) { taken ? station_.count_received() : station_.count_dropped(); }

bool Bus::misconfigured() const {
  const Connection* controller = relations_.controller();
  return host_.misconfigured() || (controller != nullptr && controller->misconfigured());
}

link::Indication Bus::module_indication() const {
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
  if (misconfigured()) {
    return {Colour::kRed, Pattern::kOneFlash};
  }
  if (station_.name().empty() || station_.ip().address() == 0) {
    // The name comes first, as in commissioning: a controller gives the address to a name.
    return {Colour::kRed, station_.name().empty() ? Pattern::kThreeFlashes : Pattern::kTwoFlashes};
  }
  return {Colour::kGreen, device_.diagnoses.any() ? Pattern::kOneFlash : Pattern::kSteady};
}

core::BusStatus Bus::status() const {
  const Connection* controller = relations_.controller();
  const bool connected = controller != nullptr && controller->phase() == Connection::Phase::kData;

  core::BusStatus status;
  status.reachable = host_.interface().link_up();  // DCP needs no address.
  if (misconfigured()) {
    status.status = link::AdapterStatus::kConfigError;
  } else if (connected) {
    status.status = link::AdapterStatus::kOnLine;
  }
  status.leds.module = module_indication();
  status.leds.link = host_.interface().indication();
  if (connected) {
    status.leds.network = {Colour::kGreen,
                           controller->plc_runs() ? Pattern::kSteady : Pattern::kOneFlash};
  }
  return status;
}

}  // namespace slot51::profinet
