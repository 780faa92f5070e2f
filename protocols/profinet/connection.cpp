#include "protocols/profinet/connection.hpp"

#include <cstring>

#include "protocols/profinet/control_block.hpp"
#include "protocols/profinet/identification.hpp"

namespace slot51::profinet {
namespace {

constexpr Delay kCallInterval = 1s;
/// Inputs carry the status of the previous pass, so a pass is asked for this long before each
/// frame.
constexpr Delay kFreshStatus = 250us;
/// The control block, and a difference for each expected submodule in an API of its own.
constexpr size_t kMaxCallSize = ControlBlock::kSize + 8 + Plan::kMaxSubmodules * 24;

}  // namespace

Connection::Connection(Device& device, const Relation& relation, const Plan& plan, uint32_t address)
    : device_(device),
      relation_(relation),
      address_(address),
      activity_(relation.uuid),
      consumer_(plan, device.inventory),
      telegram_(device.drive, device.inventory),
      alarms_(device.station, device.inventory, relation.mac.data(), plan_.alarms),
      plan_(plan),
      provider_(device.station.outbox(), relation.mac.data(), plan_, device.station.pass().now()) {
  // The controller's server must not take our call for one of an earlier connection.
  Station& station = device.station;
  activity_.time_low = static_cast<uint32_t>(uptime(station.pass().now()).count());
  activity_.time_mid = relation.session_key;
  std::memcpy(&activity_.rest[2], station.mac(), sizeof(hal::MacAddress));
  poll();
  announced_ = false;  // That is left to a later pass, as this one is long.
}

void Connection::announce() {
  Station& station = device_.station;
  announced_ = true;
  for (const Expected& expected : plan_.expected) {
    if (!expected.matches) {
      differs_ = true;
      station.panel().note(
          "the controller expects module %xh, submodule %xh in slot %d.%d, which this lacks",
          {expected.module, expected.ident, expected.place.slot, expected.place.subslot});
      return;
    }
  }
  station.panel().note(device_.inventory.profidrive() ? "controller %a connected in PROFIdrive mode"
                                                      : "controller %a connected in vendor mode",
                       address_);
}

bool Connection::consume(const Frame& frame, const Instant& now) {
  if (frame.id() != plan_.iocrs[kOutput].frame_id ||
      !same_mac(frame.from(), relation_.mac.data())) {
    return false;
  }
  const auto verdict = consumer_.receive(frame, telegram_.outputs(), now);
  if (phase_ == Phase::kData && verdict == Consumer::Verdict::kGood) {
    telegram_.take_outputs(now);
  } else if (verdict == Consumer::Verdict::kStopped) {
    telegram_.take_stop(now);
  }
  return verdict != Consumer::Verdict::kDropped;
}

void Connection::provide(Instant now) {
  if (now < provider_.due()) {
    return;
  }
  Words inputs;
  telegram_.read_inputs(inputs);
  provider_.send(inputs, now);
  // The first frame with good inputs goes ahead of the call that announces them.
  if (phase_ == Phase::kReady && !next_call_.running()) {
    device_.station.pass().start(next_call_, {});
  }
}

Instant Connection::due(Instant now) const {
  const Instant ahead = provider_.due() - kFreshStatus;
  return earliest(now < ahead ? ahead : provider_.due(), consumer_.deadline());
}

bool Connection::owns(const Submodule& submodule) const {
  const Expected* expected = plan_.find(submodule.place);
  return expected != nullptr && expected->matches;
}

bool Connection::end_parameters() {
  if (phase_ != Phase::kParameters) {
    return false;
  }
  phase_ = Phase::kMapping;
  configure();
  return true;
}

void Connection::configure() {
  if (phase_ != Phase::kParameters && owns(device_.inventory.telegram())) {
    telegram_.apply();
    mapping_unchecked_ = true;
  }
}

bool Connection::take_answer(const rpc::Header& header, Reader& body) {
  if (phase_ != Phase::kReady || header.call.activity != activity_) {
    return false;
  }
  if (header.type == rpc::Type::kWorking || header.type == rpc::Type::kNoCall) {
    return true;  // The call is repeated anyway.
  }
  rpc::Arguments arguments(body);
  ControlBlock control;
  if (header.type == rpc::Type::kResponse && arguments.valid && arguments.lead == 0 &&
      take_control(arguments.blocks, response_to(Command::kApplicationReady), Faulty::kControl,
                   control) == Status::kOk &&
      control.relation == relation_.uuid) {
    phase_ = Phase::kData;
    next_call_.stop();
  } else {
    refused_ = true;
  }
  return true;
}

bool Connection::poll() {
  core::Core& core = device_.station.core();
  if (!announced_) {
    announce();
  }
  Diagnoses own = device_.diagnoses;
  for (size_t index = 0; index < own.size(); ++index) {
    if (own[index].present() && !owns(Diagnoses::source(index, device_.inventory))) {
      own[index] = {};
    }
  }
  if (mapping_unchecked_ && core.process_data().map_in_force()) {
    mapping_unchecked_ = false;
    bad_mapping_ = telegram_.check_mapping();
  }
  // A drive that is gone is reported by the IOPS and the diagnosis, which need the connection up.
  if (phase_ == Phase::kMapping && (!mapping_unchecked_ || !core.link().up())) {
    phase_ = Phase::kReady;
    alarms_.assume(own);
  } else if (phase_ == Phase::kData) {
    alarms_.report(own);
  }
  provider_.mark(phase_ >= Phase::kReady, core.link().up(), own.any());
  alarms_.poll();

  Pass& pass = device_.station.pass();
  if (pass.expires(next_call_)) {
    pass.start(next_call_, kCallInterval);
    call_ready();
  }
  return mapping_unchecked_;
}

Status Connection::failure() const {
  if (watchdog_expired(device_.station.pass().now())) {
    return Status::kAbortWatchdog;
  }
  return refused_ ? Status::kAbortReadyRefused : alarms_.failure();
}

void Connection::call_ready() {
  std::array<uint8_t, rpc::kArgumentsOffset + kMaxCallSize> body;
  Writer out(&body[rpc::kArgumentsOffset], kMaxCallSize);
  put_control(out, Command::kApplicationReady, relation_.uuid, relation_.session_key);
  put_differences(out, plan_, device_.inventory, alarms_.told());
  const size_t size = out.size();
  rpc::put_array_bounds(Writer(body.data(), body.size()).u32(kMaxCallSize), size, kMaxCallSize);

  rpc::Envelope envelope{};
  envelope.flags = rpc::kIdempotent;
  envelope.call.object = relation_.object;
  envelope.call.interface = rpc::kControllerInterface;
  envelope.call.activity = activity_;
  envelope.call.version = 1;
  envelope.call.operation = static_cast<uint16_t>(rpc::Operation::kControl);
  envelope.port = relation_.rpc_port != 0 ? relation_.rpc_port : rpc::kPort;
  envelope.address = address_;
  device_.socket.send(envelope, body.data(), rpc::kArgumentsOffset + size);
}

}  // namespace slot51::profinet
