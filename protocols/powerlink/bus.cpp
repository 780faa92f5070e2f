#include "protocols/powerlink/bus.hpp"

#include <utility>

#include "protocols/cia301/conditions.hpp"
#include "protocols/powerlink/nmt.hpp"
#include "protocols/powerlink/settings.hpp"

namespace slot51::powerlink {
namespace {

using core::Direction;
using hal::Colour;
using link::Pattern;

constexpr size_t kFramesPerPass = 16;
constexpr size_t kMostStaleFrames = 256;  // No port may hold more.
constexpr Duration kPortCheckInterval = 200ms;

link::Indication indication_of(State state) {
  switch (state) {
    case State::kBasicEthernet:
      return {Colour::kGreen, Pattern::kFlickering};
    case State::kPreOperational1:
      return {Colour::kGreen, Pattern::kOneFlash};
    case State::kPreOperational2:
      return {Colour::kGreen, Pattern::kTwoFlashes};
    case State::kReadyToOperate:
      return {Colour::kGreen, Pattern::kThreeFlashes};
    case State::kOperational:
      return {Colour::kGreen, Pattern::kSteady};
    case State::kStopped:
      return {Colour::kGreen, Pattern::kBlinking};
    default:
      return {};
  }
}

const char* cause_of(ErrorCode error) {
  switch (error) {
    case ErrorCode::kLossOfSocThreshold:
      return "too many SoC frames were missing or late (see 0x1006, 0x1C0B and 0x1C14)";
    case ErrorCode::kLossOfPreqThreshold:
      return "too many PReq frames were missing (see 0x1C0D)";
    default:
      return "too many frames were damaged (see 0x1C0F)";
  }
}

}  // namespace

Bus::Bus(core::Core& core, hal::Ethernet& port, uint8_t switches, uint32_t serial_number)
    : core_(core),
      port_(port),
      switches_(switches),
      damaged_seen_(port.damaged_frames()),
      // A configuration manager sends "restore all" before each download, and that must not undo
      // the drive's commissioning.
      application_(core, {.module_name = identity::kPowerlinkModuleName,
                          .serial_number = serial_number,
                          .restore_all_includes_drive = false}),
      link_(port) {
  port.set_rate(hal::LinkRate::k100Half);
}

void Bus::configure(Instant now) {
  core::Group51& settings = core_.group51();
  enter(State::kInitialising);
  // What the port has kept while there was no node is too old to be answered.
  take_frames(kMostStaleFrames, now);
  objects_.node_id_by_switch = switches_ != 0;
  objects_.station = {
      .mac = port_.address(),
      .node = switches_ != 0 ? switches_ : static_cast<uint8_t>(settings[kNodeIdSetting])};
  link_.node = objects_.station.node;
  if (switches_ != 0) {
    settings.show(kNodeIdSetting, switches_);
  }
  application_.configure();
  errors_ = kInitial<ErrorSignal>;
  bus_error_ = false;
  reset(Command::kResetCommunication, now);
}

void Bus::poll(Pass& pass) {
  const Instant now = pass.now();
  const bool more = take_frames(kFramesPerPass, now);
  watch_port(now);
  if (now >= watch_.deadline(state())) {
    react_to(watch_.on_deadline(cycle()));
  }
  if (now >= basic_ethernet_at_) {
    enter(State::kBasicEthernet);
  }
  const Instant sdo_due = serve_sdo(pass);
  get_ready();

  application_.set_communication_error(bus_error_);
  errors_.follow_fault(application_.error_code());
  errors_.publish(link_, objects_.station, application_.error_register());
  build_pres();
  pass.wake_by(
      more ? now : earliest(sdo_due, watch_.deadline(state()), basic_ethernet_at_, port_check_at_));
}

bool Bus::take_frames(size_t most, Instant now) {
  for (; most != 0 && (link_.front() != nullptr || link_.fetch()); --most) {
    if (const DataLink::Received* frame = link_.front()) {
      take(*frame, now);
      link_.pop();
    }
  }
  return most == 0;
}

inline void Bus::take(const DataLink::Received& frame, Instant now) {
  const auto message = static_cast<Message>(frame.bytes[at::kMessage]);
  if (state() == State::kInitialising) {
    return;
  }
  if (message == Message::kAsnd) {
    return take_asnd(frame, now);
  }
  enter(after(state(), message));
  await_manager(now);

  const bool for_me =
      message == Message::kPreq
          ? frame.bytes[at::kDestination] == objects_.station.node
          : message == Message::kSoa && frame.bytes[at::kInvitation + 1] == objects_.station.node &&
                static_cast<Service>(frame.bytes[at::kInvitation]) == Service::kStatus;
  if (for_me) {
    ++core_.group51().counters().received;
    errors_.on_flags(message, frame.bytes[at::kFlags]);
  }
  if (!in_cycle(state())) {
    return;
  }
  if (message == Message::kSoc) {
    react_to(watch_.on_soc(state(), cycle(), now));
    build_pres();  // Its PReq may be the very next frame of this pass.
  } else if (message == Message::kSoa) {
    react_to(watch_.on_soa(state(), cycle()));
  } else if (for_me) {
    react_to(watch_.on_preq(cycle()));
  }
  const bool has_outputs =
      objects_[kProducer] == 0
          ? message == Message::kPreq
          : message == Message::kPres && frame.bytes[at::kSource] == objects_[kProducer];
  if (has_outputs && state() == State::kOperational) {
    take_outputs(frame, now);
  }
}

inline void Bus::take_asnd(const DataLink::Received& frame, Instant now) {
  const auto service = static_cast<Service>(frame.bytes[at::kService]);
  if (service == Service::kNmtCommand && frame.bytes[at::kSource] == kManagingNode) {
    obey(parse_command(frame.kept(), objects_.station.node), now);
  } else if (service == Service::kSdo && frame.bytes[at::kDestination] != kBroadcast &&
             state() != State::kNotActive) {
    ++core_.group51().counters().received;
    sdo_.receive(frame, now);
    if (!consuming_ && core_.supervision().state() == link::MasterState::kPresent) {
      core_.supervision().cyclic_data(now);  // See serve_sdo().
    }
  }
}

inline void Bus::take_outputs(const DataLink::Received& frame, Instant now) {
  const std::optional<Pdo> pdo = parse_pdo(frame.kept(), frame.size);
  if (pdo && !pdo->ready) {
    return stop_consuming();
  }
  ErrorCode error = ErrorCode::kNone;
  if (!pdo || pdo->payload.size() < objects_.pdos().size(Direction::kOutput)) {
    error = ErrorCode::kShortPdo;
  } else if (pdo->version >> 4 != objects_[kRxVersion] >> 4) {
    error = ErrorCode::kMappingVersion;
  }
  const bool is_news = error != std::exchange(pdo_error_, error);
  bus_error_ = error != ErrorCode::kNone;
  if (bus_error_) {
    ++core_.group51().counters().dropped;
    stop_consuming();
    if (is_news) {
      errors_.record(error);
      core_.group51().note(error == ErrorCode::kShortPdo
                               ? "the outputs are shorter than the mapping in 0x1600"
                               : "the outputs do not have the mapping version in 0x1400");
    }
    return;
  }
  // A PReq has its own watch. Another node's PRes may be missing as often in a row as a PReq may.
  const uint32_t misses = (objects_.values()[kLossOfPreq + 2] + 7) / 8;
  consuming_ = true;
  core_.supervision().set_timeout(
      objects_[kProducer] == 0 || misses == 0
          ? Duration::zero()
          : cycle() * misses + Duration{objects_[kSocToleranceNs] / 1000},
      now);
  core_.master().outputs(pdo->payload, now);
}

void Bus::stop_consuming() {
  if (std::exchange(consuming_, false)) {
    core_.supervision().lose();
  }
}

inline void Bus::obey(Command command, Instant now) {
  const State next = after(state(), command);
  if (is_reset(command)) {
    reset(command, now);
  } else if (next == State::kReadyToOperate && next != state()) {
    wants_ready_ = true;
    get_ready();
  } else {
    enter(next);
  }
}

void Bus::get_ready() {
  cia301::Pdos& pdos = objects_.pdos();
  if (!wants_ready_ || objects_.is_mapping() || !pdos.in_force()) {
    return;
  }
  wants_ready_ = false;
  config_error_ = !objects_.mapping_fits() || !pdos.verify();
  if (config_error_) {
    errors_.record(ErrorCode::kConfiguration);
    core_.group51().note(objects_.mapping_fits()
                             ? "the drive cannot serve one of the mapped objects"
                             : "a PDO is longer than the limit from 0x1F98 that is in force");
    return;
  }
  if (core_.diagnostics().has(cia301::condition::kOtherProfile)) {
    core_.group51().note("the mapped control word is not that of the profile in 51.02 or 0x2004");
  }
  enter(State::kReadyToOperate);
}

void Bus::reset(Command command, Instant now) {
  enter(State::kInitialising);  // The link is silent while its frames are rebuilt.
  core_.supervision().lose();
  if (command == Command::kResetNode) {
    application_.reset();
  }
  if (command != Command::kResetConfiguration) {
    objects_.restore_defaults();
  }
  objects_.latch();
  sdo_.reset(std::chrono::milliseconds{objects_[kSdoTimeoutMs]});
  config_error_ = objects_.station.node > kLastControlledNode;
  if (command == Command::kSwReset) {
    core_.request_restart();
  } else if (config_error_) {
    core_.group51().note("the switches give node %d, and a node id is 1 to 239", switches_);
  } else {
    build_ident();
    build_pres();
    errors_.publish(link_, objects_.station, application_.error_register());
    enter(State::kNotActive);
    await_manager(now);
  }
}

void Bus::enter(State next) {
  if (next == state()) {
    return;
  }
  link_.state = next;
  link_.producer = static_cast<uint8_t>(objects_[kProducer]);
  basic_ethernet_at_ = kNever;
  wants_ready_ = false;
  pdo_error_ = ErrorCode::kNone;
  dictionary_.set_configuring(next != State::kReadyToOperate && next != State::kOperational);
  stop_consuming();
  if (!in_cycle(next)) {
    watch_.restart();
  }
  if (next == State::kOperational) {
    bus_error_ = false;
    build_pres();
  }
}

void Bus::await_manager(Instant now) {
  if (state() == State::kNotActive && objects_[kBasicEthernetUs] != 0) {
    basic_ethernet_at_ = now + Duration{objects_[kBasicEthernetUs]};
  }
}

void Bus::react_to(ErrorCode error) {
  if (error != ErrorCode::kNone && in_cycle(state())) {
    errors_.record(error);
    bus_error_ = true;
    ++core_.group51().counters().timeouts;
    core_.group51().note(cause_of(error));
    enter(State::kPreOperational1);
    core_.supervision().lose();
  }
}

inline void Bus::watch_port(Instant now) {
  const uint32_t dropped = link_.dropped;
  const uint32_t damaged = port_.damaged_frames();
  const uint32_t newly_damaged = damaged - std::exchange(damaged_seen_, damaged);
  core_.group51().counters().dropped +=
      dropped - std::exchange(dropped_seen_, dropped) + newly_damaged;
  if (newly_damaged != 0) {
    react_to(watch_.on_damaged_frames(newly_damaged));
  }
  if (now >= port_check_at_) {
    port_check_at_ = now + kPortCheckInterval;
    const uint32_t frames = link_.frames;
    traffic_ = frames != std::exchange(frames_seen_, frames);
    if (std::exchange(link_up_, port_.link_up()) && !link_up_) {
      errors_.record(ErrorCode::kLossOfLink);
    }
  }
}

Instant Bus::serve_sdo(Pass& pass) {
  const Instant now = pass.now();
  if (objects_.is_mapping()) {
    objects_.map_some();
    return now;
  }
  const link::Order& order = core_.process_data().control().order();
  const uint16_t starts = order.starts;
  const Instant due = sdo_.poll(objects_.station, pass);
  // ABB Drives may start a cycle later, when its run enable has come back from the drive.
  const bool unwatched =
      order.flags.has(link::OrderFlag::kRun) && order.master == link::MasterState::kNoneYet;
  if ((order.starts != starts || unwatched) && !consuming_) {
    // No cycle watches over a motor that was started by SDO, so the client has to keep talking.
    core_.supervision().set_timeout(std::chrono::milliseconds{objects_[kSdoTimeoutMs]}, now);
    core_.supervision().cyclic_data(now);
  }
  if (objects_.reset_wanted != Command::kNone && sdo_.idle()) {
    reset(objects_.reset_wanted, now);
  }
  return objects_.is_mapping() ? now : due;
}

void Bus::build_pres() {
  if (objects_.is_mapping()) {
    return;
  }
  cia301::Pdos& pdos = objects_.pdos();
  const size_t limit = objects_[kPresLimit];
  const size_t size = pdos.size(Direction::kInput);
  const MutableBytes frame = link_.pres.draft().first(at::kPdoPayload + limit);
  const MutableBytes payload = frame.subspan(at::kPdoPayload, size <= limit ? size : 0);
  std::fill(frame.begin(), frame.end(), uint8_t{0});
  ByteWriter out(frame);
  put_pres_header(out, objects_.station,
                  {.ready = state() == State::kOperational && core_.link().up() && pdos.in_force(),
                   .version = static_cast<uint8_t>(objects_[kTxVersion]),
                   .payload = payload});
  if (!payload.empty()) {
    core_.telegram_map().read(Direction::kInput, payload);
  }
  link_.pres.publish(frame.size());
}

inline void Bus::build_ident() {
  ByteWriter out(link_.ident.draft());
  put_ident_response(out, objects_.station,
                     {.features = kFeatures,
                      .mtu = static_cast<uint16_t>(objects_[kMtu]),
                      .poll_in_size = static_cast<uint16_t>(objects_[kPreqLimit]),
                      .poll_out_size = static_cast<uint16_t>(objects_[kPresLimit]),
                      .response_time_ns = kLatencyNs,
                      .device_type = cia301::kDeviceType,
                      .vendor = identity::kCanopenVendorId,
                      .product = core_.link().identity().product,
                      .revision = cia301::kRevisionNumber,
                      .serial_number = application_.device().serial_number,
                      .configuration_date = objects_[kConfigurationDate],
                      .configuration_time = objects_[kConfigurationTime]});
  link_.ident.publish(out.size());
}

core::BusStatus Bus::status() const {
  const bool error = config_error_ || bus_error_ || application_.error_code() != 0 ||
                     core::module_indication(core_, false).colour == Colour::kRed;
  core::BusStatus status;
  status.reachable = link_up_ && state() != State::kInitialising;
  if (config_error_) {
    status.status = link::AdapterStatus::kConfigError;
  } else if (state() == State::kOperational) {
    status.status = link::AdapterStatus::kOnLine;
  }
  status.leds = {.module = indication_of(state()),
                 .network = {error ? Colour::kRed : Colour::kOff},
                 .link = {link_up_ ? Colour::kGreen : Colour::kOff},
                 .extra = traffic_ ? link::Indication{Colour::kGreen, Pattern::kFlickering}
                                   : link::Indication{}};
  return status;
}

}  // namespace slot51::powerlink
