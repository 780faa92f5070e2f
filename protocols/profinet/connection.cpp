#include "protocols/profinet/connection.hpp"

#include "protocols/profinet/conditions.hpp"
#include "protocols/profinet/control_block.hpp"
#include "protocols/profinet/identification.hpp"

namespace slot51::profinet {
namespace {

using Outputs = Consumer::Outputs;

constexpr Delay kCallInterval = 1s;
/// The control block, and a ModuleDiffBlock with each expected submodule in an API of its own.
constexpr uint32_t kMaxCallSize = ControlBlock::kSize + 8 + ExpectedConfig::kMaxSubmodules * 24;

/// A new one for each connection, or the controller could take our call for a repeat of an old one.
Uuid new_activity(const Relation& relation, Station& station) {
  Uuid activity = relation.uuid;
  activity.time_low = static_cast<uint32_t>(uptime(station.pass().now()).count());
  activity.time_mid = relation.session_key;
  std::ranges::copy(station.mac(), activity.rest.end() - station.mac().size());
  return activity;
}

}  // namespace

Connection::Connection(Device& device, const Relation& relation, const ExpectedConfig& config,
                       uint32_t address)
    : device_(device),
      relation_(relation),
      address_(address),
      activity_(new_activity(relation, device.station)),
      consumer_(config, device.real_config),
      telegram_(device.drive, device.real_config),
      alarms_(device.station, device.real_config, relation.mac, config_.alarm_cr),
      config_(config),
      provider_(device.station.sender(), relation.mac, config_, device.station.pass().now()) {
  set_input_statuses(own_diagnoses());
}

Counter Connection::consume(const Frame& frame, Instant now) {
  if (frame.id != config_.iocrs[kOutput].frame_id || !same_mac(frame.from, relation_.mac)) {
    return Counter::kUnexpectedFrames;
  }
  const auto outputs = consumer_.receive(frame.payload, telegram_.outputs(), now);
  if (!outputs) {
    return outputs.error();
  }
  if (phase_ == Phase::kData) {
    telegram_.deliver(*outputs, now);
    if (*outputs != outputs_) {
      outputs_ = *outputs;
      device_.station.pass().again();  // For report_progress().
    }
  }
  return Counter::kCyclicTelegrams;
}

void Connection::provide(Instant now) {
  if (!provider_.is_due(now)) {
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

void Connection::schedule(Pass& pass) const {
  provider_.schedule(pass);
  consumer_.schedule(pass);
}

bool Connection::owns(const Submodule& submodule) const {
  const ExpectedSubmodule* expected = config_.find(submodule.address);
  return expected != nullptr && expected->matches;
}

bool Connection::end_parameters() {
  if (phase_ != Phase::kParameters) {
    return false;
  }
  phase_ = Phase::kConfiguring;
  return true;
}

void Connection::configure() {
  if (phase_ != Phase::kParameters && owns(device_.real_config.telegram())) {
    telegram_.apply();
    mapping_unchecked_ = true;
  }
}

bool Connection::take_answer(const rpc::Packet& packet) {
  if (phase_ != Phase::kReady || packet.header.call.activity != activity_) {
    return false;
  }
  if (packet.header.type == rpc::Type::kWorking || packet.header.type == rpc::Type::kNoCall) {
    return true;  // The call is repeated anyway.
  }
  if (confirms_ready(packet)) {
    phase_ = Phase::kData;
    next_call_.stop();
  } else {
    ready_refused_ = true;
  }
  return true;
}

bool Connection::confirms_ready(const rpc::Packet& packet) const {
  const auto arguments = rpc::parse_arguments(packet.body, packet.header.byte_order);
  if (packet.header.type != rpc::Type::kResponse || !arguments ||
      arguments->maximum_or_status != 0) {
    return false;
  }
  const auto control = parse_control_block(arguments->blocks, kApplicationReady.response());
  return control && control->relation == relation_.uuid;
}

void Connection::poll() {
  core::Core& core = device_.station.core();
  if (!reported_) {
    reported_ = true;
    report_connected();
  }
  if (phase_ == Phase::kConfiguring) {
    phase_ = Phase::kMapping;
    configure();
    device_.station.pass().again();
    return;  // That is enough for one pass.
  }
  if (mapping_unchecked_ && core.telegram_map().in_force()) {
    mapping_unchecked_ = false;
    telegram_.check_mapping();
  }
  const Diagnoses own = own_diagnoses();
  // A drive that is gone is reported by the IOPS and the diagnosis, which need the connection up.
  if (phase_ == Phase::kMapping && (!mapping_unchecked_ || !core.link().up())) {
    phase_ = Phase::kReady;
    alarms_.assume(own);  // ApplicationReady carries them.
  } else if (phase_ == Phase::kData) {
    alarms_.report(own);
  }
  set_input_statuses(own);
  alarms_.poll();
  report_progress();

  Pass& pass = device_.station.pass();
  if (pass.expires(next_call_)) {
    pass.start(next_call_, kCallInterval);
    call_ready();
  }
}

/// Those of the submodules that the controller has in its project.
Diagnoses Connection::own_diagnoses() const {
  Diagnoses own = device_.diagnoses;
  for (size_t index = 0; index < own.size(); ++index) {
    if (own[index].present() && !owns(Diagnoses::submodule(index, device_.real_config))) {
      own[index] = {};
    }
  }
  return own;
}

void Connection::set_input_statuses(const Diagnoses& own) {
  provider_.set_statuses(phase_ >= Phase::kReady, device_.station.core().link().up(), own.any());
}

void Connection::report_connected() {
  core::Diagnostics& diagnostics = device_.station.diagnostics();
  diagnostics.clear(condition::kEndings);
  diagnostics.clear(condition::kConnectionRefused);
  diagnostics.raise(device_.real_config.profidrive() ? condition::kConnectedProfidrive
                                                     : condition::kConnectedVendor,
                    {address_});
  for (const ExpectedSubmodule& expected : config_.submodules) {
    if (!expected.matches) {
      diagnostics.raise(condition::kWrongModule, {expected.module, expected.ident,
                                                  expected.address.slot, expected.address.subslot});
      break;
    }
  }
}

// MasterSession hears of a stopped PLC only once that has had control, so this tells of it too.
void Connection::report_progress() {
  core::Diagnostics& diagnostics = device_.station.diagnostics();
  diagnostics.set(condition::kStartingUp, outputs_ == Outputs::kNone);
  diagnostics.set(condition::kBadOutputs, outputs_ == Outputs::kBad);
  diagnostics.set(core::condition::kPlcStopped, outputs_ == Outputs::kPlcStopped);
}

Status Connection::failure() const {
  if (consumer_.watchdog_expired(device_.station.pass().now())) {
    return Status::kAbortWatchdog;
  }
  return ready_refused_ ? Status::kAbortReadyRefused : alarms_.failure();
}

void Connection::close(Status reason) {
  // The controller is told, unless it has aborted the connection or replaced it.
  if (reason != Status::kAbortByController && reason != Status::kAbortRerun) {
    alarms_.abort(reason);
  }
  telegram_.withdraw();
  device_.port_records.close();
  device_.station.pass().again();  // That may have changed LLDP and the port's diagnosis.
  device_.station.core().master().lost();
  device_.station.diagnostics().clear(condition::kOfConnection);
  device_.station.diagnostics().clear(core::condition::kPlcStopped);
}

void Connection::call_ready() {
  std::array<uint8_t, rpc::kArgumentsOffset + kMaxCallSize> body;
  ByteWriter blocks(MutableBytes(body).subspan(rpc::kArgumentsOffset));
  write_control_block(blocks, kApplicationReady, {relation_.uuid, relation_.session_key});
  write_module_diff(blocks, config_, device_.real_config, alarms_.told());
  SLOT51_ASSERT(blocks.ok());

  rpc::Envelope envelope{};
  envelope.flags = rpc::kIdempotent;
  envelope.call.object = relation_.object;
  envelope.call.interface = rpc::kControllerInterface;
  envelope.call.activity = activity_;
  envelope.call.version = rpc::kInterfaceVersion;
  envelope.call.operation = static_cast<uint16_t>(rpc::Operation::kControl);
  envelope.port = relation_.rpc_port != 0 ? relation_.rpc_port : rpc::kPort;
  envelope.address = address_;
  rpc::write_arguments({body, envelope.byte_order}, kMaxCallSize, kMaxCallSize, blocks.size());
  device_.socket.send(envelope, Bytes(body).first(rpc::kArgumentsOffset + blocks.size()));
}

}  // namespace slot51::profinet
