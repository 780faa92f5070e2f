#include "protocols/powerlink/bus.hpp"

#include <algorithm>

#include "protocols/cia301/conditions.hpp"
#include "protocols/powerlink/conditions.hpp"
#include "protocols/powerlink/nmt.hpp"
#include "protocols/powerlink/settings.hpp"

namespace slot51::powerlink {
namespace {

using core::Counter;
using hal::Colour;
using link::Pattern;

constexpr size_t kFramesPerPass = 16;
constexpr size_t kMostStaleFrames = 256;  // No port may hold more.

/// How a state is shown: as a condition, and on the status LED as the manual has it.
struct StateDisplay {
  const core::Condition* condition = nullptr;
  link::Indication led{};
};

StateDisplay display_of(State state) {
  switch (state) {
    case State::kOperational:
      return {&condition::kOperational, {Colour::kGreen, Pattern::kSteady}};
    case State::kNotActive:
      return {&condition::kNotActive};
    case State::kBasicEthernet:
      return {&condition::kBasicEthernet, {Colour::kGreen, Pattern::kFlickering}};
    case State::kPreOperational1:
      return {&condition::kPreOperational1, {Colour::kGreen, Pattern::kOneFlash}};
    case State::kPreOperational2:
      return {&condition::kPreOperational2, {Colour::kGreen, Pattern::kTwoFlashes}};
    case State::kReadyToOperate:
      return {&condition::kReadyToOperate, {Colour::kGreen, Pattern::kThreeFlashes}};
    case State::kStopped:
      return {&condition::kStopped, {Colour::kGreen, Pattern::kBlinking}};
    default:
      return {};
  }
}

const core::Condition& condition_of(ErrorCode threshold) {
  switch (threshold) {
    case ErrorCode::kLossOfSocThreshold:
      return condition::kLossOfSoc;
    case ErrorCode::kLossOfPreqThreshold:
      return condition::kLossOfPreq;
    default:
      SLOT51_ASSERT(threshold == ErrorCode::kCrcThreshold);
      return condition::kCrcErrors;
  }
}

}  // namespace

Bus::Bus(core::Core& core, hal::Ethernet& port, uint8_t switches, uint32_t serial_number)
    : core_(core),
      switches_(switches),
      // A configuration manager sends "restore all" before each download, and that must not undo
      // the drive's commissioning.
      application_(core, {.module_name = identity::kPowerlinkModuleName,
                          .serial_number = serial_number,
                          .restore_all_includes_drive = false}),
      link_(port),
      port_watch_(port, link_, errors_, core.diagnostics()) {
  port.set_rate(hal::LinkRate::k100Half);
  objects_.station.mac = port.address();
  objects_.node_id_by_switch = switches != 0;
}

void Bus::configure(Instant now) {
  Pass pass(now);  // A poll() follows at once, and asks for the timers again.
  core::Group51& group51 = core_.group51();
  enter(State::kInitialising);
  // What the port has kept while there was no node is too old to be answered.
  take_frames(kMostStaleFrames, pass);
  objects_.station.node =
      switches_ != 0 ? switches_ : static_cast<uint8_t>(group51[kNodeIdSetting]);
  link_.node = objects_.station.node;
  if (switches_ != 0) {
    group51.show(kNodeIdSetting, switches_);
  }
  application_.configure();
  application_.set_communication_error(false);
  errors_ = {};
  reset(Command::kResetCommunication, pass);
}

void Bus::poll(Pass& pass) {
  take_frames(kFramesPerPass, pass);
  if (const uint32_t damaged = port_watch_.poll(pass); damaged != 0) {
    fall_back_if(cycle_watch_.on_damaged_frames(damaged));
  }
  if (pass.expires(basic_ethernet_)) {
    enter(State::kBasicEthernet);
  }
  serve_sdo(pass);
  try_ready_to_operate();
  fall_back_if(cycle_watch_.poll(state(), objects_.cycle(), pass));

  errors_.follow_fault(application_.error_code());
  errors_.publish(link_, objects_.station, application_.error_register());
  build_pres();
}

void Bus::take_frames(size_t most, Pass& pass) {
  for (size_t count = 0; count < most; ++count) {
    if (link_.front() == nullptr && !link_.fetch()) {
      return;
    }
    const DataLink::Received* frame = link_.front();
    if (frame == nullptr) {
      continue;  // The one that was fetched is not for the loop.
    }
    if (state() != State::kInitialising) {
      const Header header = header_of(frame->kept());
      if (header.message == Message::kAsnd) {
        take_asnd(*frame, header, pass);
      } else {
        take_cycle_frame(*frame, header, pass);
      }
    }
    link_.pop();
  }
  pass.again();
}

void Bus::take_cycle_frame(const DataLink::Received& frame, const Header& header, Pass& pass) {
  const Message message = header.message;
  enter(after(state(), message));
  await_managing_node(pass);

  const uint8_t node = objects_.station.node;
  const bool polls_us = message == Message::kPreq && header.destination == node;
  const bool asks_our_status = message == Message::kSoa && header.invited_node == node &&
                               header.invited_service == Service::kStatus;
  if (polls_us || asks_our_status) {
    core_.diagnostics().count(polls_us ? Counter::kCyclicTelegrams : Counter::kRequests);
    errors_.on_flags(message, header.flags);
  }
  if (!in_cycle(state())) {
    return;
  }
  if (message == Message::kSoc) {
    fall_back_if(cycle_watch_.on_soc(state(), objects_.cycle(), pass.now()));
    build_pres();  // Its PReq may be the very next frame of this pass.
  } else if (message == Message::kSoa) {
    fall_back_if(cycle_watch_.on_soa(state(), objects_.cycle()));
  } else if (polls_us) {
    fall_back_if(cycle_watch_.on_preq(objects_.cycle()));
  }
  const uint32_t producer = objects_[kProducer];
  const bool has_outputs =
      producer == 0 ? polls_us : message == Message::kPres && header.source == producer;
  if (has_outputs && state() == State::kOperational) {
    consumer_.take(frame, pass.now());
  }
}

void Bus::take_asnd(const DataLink::Received& frame, const Header& header, Pass& pass) {
  if (header.service == Service::kNmtCommand && header.source == kManagingNode) {
    if (const auto command = parse_command(frame.kept(), objects_.station.node)) {
      obey(*command, pass);
    }
  } else if (header.service == Service::kSdo && header.destination != kBroadcast &&
             state() != State::kNotActive) {
    core_.diagnostics().count(Counter::kRequests);
    core_.master().alive(pass.now());
    sdo_.receive(frame, header.source, pass);
  }
}

void Bus::serve_sdo(Pass& pass) {
  PdoMapping& mapping = objects_.mapping();
  if (mapping.rebuilding()) {
    mapping.step();
    pass.again();
    return;
  }
  sdo_.poll(objects_.station, pass);
  if (objects_.reset_wanted && sdo_.idle()) {
    reset(*objects_.reset_wanted, pass);
  }
  if (mapping.rebuilding()) {
    pass.again();
  }
}

void Bus::obey(Command command, Pass& pass) {
  const State next = after(state(), command);
  if (is_reset(command)) {
    reset(command, pass);
  } else if (next == State::kReadyToOperate && next != state()) {
    wants_ready_ = true;
    try_ready_to_operate();
  } else {
    enter(next);
  }
}

void Bus::try_ready_to_operate() {
  PdoMapping& mapping = objects_.mapping();
  if (!wants_ready_ || mapping.rebuilding() || !mapping.pdos().in_force()) {
    return;
  }
  wants_ready_ = false;
  core::Diagnostics& diagnostics = core_.diagnostics();
  const bool fits = objects_.mapping_fits();
  diagnostics.set(condition::kPdoTooLong, !fits);
  if (!fits || !mapping.pdos().verify()) {
    errors_.record(ErrorCode::kConfiguration);
    return;
  }
  diagnostics.clear(condition::kSetupRefused);
  diagnostics.clear(condition::kThresholds);
  enter(State::kReadyToOperate);
}

void Bus::reset(Command command, Pass& pass) {
  enter(State::kInitialising);  // The link is silent while its frames are rebuilt.
  core_.master().lost();
  if (command == Command::kResetNode) {
    application_.reset();
  }
  if (command != Command::kResetConfiguration) {
    objects_.restore_defaults();
  }
  objects_.latch();
  const std::chrono::milliseconds sdo_timeout{objects_[kSdoTimeoutMs]};
  sdo_.reset(sdo_timeout);
  // No cycle watches over a motor that is started by SDO, so its client has to keep talking.
  core_.master().watch_client(core::ClientWatch::kFromStart, sdo_timeout, pass.now());

  core::Diagnostics& diagnostics = core_.diagnostics();
  const bool bad_node_id = objects_.station.node > kLastControlledNode;
  diagnostics.clear(condition::kThresholds);
  diagnostics.clear(condition::kPdoTooLong);
  diagnostics.clear(cia301::condition::kUnusableObject);
  diagnostics.set(condition::kBadNodeId, bad_node_id, {switches_});
  if (command == Command::kSwReset) {
    core_.request_restart();
  } else if (!bad_node_id) {
    build_ident();
    build_pres();
    errors_.publish(link_, objects_.station, application_.error_register());
    enter(State::kNotActive);
    await_managing_node(pass);
  }
}

void Bus::enter(State next) {
  const State last = state();
  if (next == last) {
    return;
  }
  link_.state = next;
  link_.producer = static_cast<uint8_t>(objects_[kProducer]);
  basic_ethernet_.stop();
  wants_ready_ = false;
  dictionary_.set_configuring(is_configurable(next));
  consumer_.stop();
  if (!in_cycle(next)) {
    cycle_watch_.restart();
  }
  if (next == State::kOperational) {
    application_.set_communication_error(false);
    build_pres();
  }
  if (const core::Condition* ended = display_of(last).condition) {
    core_.diagnostics().clear(*ended);
  }
  if (const core::Condition* begun = display_of(next).condition) {
    core_.diagnostics().raise(*begun, {objects_.station.node});
  }
}

/// The node falls to Basic Ethernet once no POWERLINK frame has come for the time in 0x1F99.
void Bus::await_managing_node(Pass& pass) {
  if (state() == State::kNotActive && objects_[kBasicEthernetUs] != 0) {
    pass.start(basic_ethernet_, Delay{objects_[kBasicEthernetUs]});
  }
}

void Bus::fall_back_if(CycleWatch::Reached reached) {
  if (reached && in_cycle(state())) {
    errors_.record(*reached);
    application_.set_communication_error(true);
    core_.diagnostics().count(Counter::kMasterTimeouts);
    core_.diagnostics().raise(condition_of(*reached));
    enter(State::kPreOperational1);
    core_.master().lost();
  }
}

void Bus::build_pres() {
  PdoMapping& mapping = objects_.mapping();
  if (mapping.rebuilding()) {
    return;
  }
  const size_t limit = objects_[kPresLimit];
  const size_t size = mapping.size(core::Direction::kInput);
  const MutableBytes frame = link_.pres.draft().first(at::kPdoPayload + limit);
  const MutableBytes payload = frame.subspan(at::kPdoPayload, size <= limit ? size : 0);
  std::fill(frame.begin(), frame.end(), uint8_t{0});
  ByteWriter out(frame);
  put_pres_header(
      out, objects_.station,
      {.ready = state() == State::kOperational && core_.link().up() && mapping.pdos().in_force(),
       .version = static_cast<uint8_t>(objects_[kTxVersion]),
       .payload = payload});
  if (!payload.empty()) {
    core_.telegram_map().read(core::Direction::kInput, payload);
  }
  link_.pres.publish(frame.size());
}

void Bus::build_ident() {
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
  const core::Diagnostics& diagnostics = core_.diagnostics();
  const bool link_up = !diagnostics.has(condition::kNoLink);
  const bool config_error = diagnostics.has(core::Severity::kConfigError) ||
                            diagnostics.has(cia301::condition::kUnusableObject);
  // The error register holds the drive's fault, and a bus error until the node is OPERATIONAL
  // again.
  const bool error =
      config_error || application_.error_register() != 0 || core::has_own_trouble(core_);
  core::BusStatus status;
  status.reachable = link_up && state() != State::kInitialising;
  if (config_error) {
    status.status = link::AdapterStatus::kConfigError;
  } else if (state() == State::kOperational) {
    status.status = link::AdapterStatus::kOnLine;
  }
  status.leds.module = display_of(state()).led;
  status.leds.network = {error ? Colour::kRed : Colour::kOff};
  status.leds.link = {link_up ? Colour::kGreen : Colour::kOff};
  if (port_watch_.traffic()) {
    status.leds.extra = {Colour::kGreen, Pattern::kFlickering};
  }
  return status;
}

}  // namespace slot51::powerlink
