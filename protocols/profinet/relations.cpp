#include "protocols/profinet/relations.hpp"

#include "protocols/profinet/control_block.hpp"
#include "protocols/profinet/identification.hpp"

namespace slot51::profinet {
namespace {

enum BlockType : uint16_t {
  kArResponse = 0x8101,
  kIocrResponse = 0x8102,
  kAlarmCrResponse = 0x8103,
  kArServer = 0x8106,
  kArRpcResponse = 0x8107,
};

const char* explain(Status reason) {
  struct Explanation {
    Status reason;
    const char* text;
  };
  static constexpr auto kExplanations = std::to_array<Explanation>({
      {Status::kAbortWatchdog, "connection ended: the controller's cyclic data stopped"},
      {Status::kAbortInactive, "connection ended: the controller did not finish its start-up"},
      {Status::kAbortAlarmLost, "connection ended: the controller did not acknowledge an alarm"},
      {Status::kAbortReadyRefused, "connection ended: the controller refused ApplicationReady"},
      {Status::kAbortReleased, "connection ended by the controller"},
      {Status::kAbortByController, "connection ended by the controller"},
      {Status::kAbortAddressChanged, "connection ended: the IP address has changed"},
  });
  for (const Explanation& known : kExplanations) {
    if (known.reason == reason) {
      return known.text;
    }
  }
  return "connection ended with status %xh";
}

}  // namespace

Relations::Relations(Device& device)
    : device_(device),
      station_(device.station),
      records_(device, *this),
      sessions_{Session(device), Session(device)},
      offered_(false) {}

Relations::~Relations() {
  if (controller_ != nullptr) {
    controller_->alarms().abort(Status::kAbortClosed);
  }
}

Status Relations::serve(rpc::Call& call) {
  if (call.operation == rpc::Operation::kConnect) {
    return connect(call);
  }
  const bool controls =
      call.operation == rpc::Operation::kRelease || call.operation == rpc::Operation::kControl;
  return controls ? control(call) : records_.serve(call);
}

bool Relations::take_answer(const rpc::Header& header, Reader& body) {
  return controller_ != nullptr && controller_->take_answer(header, body);
}

Session* Relations::find(const Uuid& relation) {
  for (Session& session : sessions_) {
    if (session.relation.open() && session.relation.uuid == relation) {
      return &session;
    }
  }
  return nullptr;
}

Session* Relations::touch(const Uuid& relation) {
  Session* session = find(relation);
  if (session != nullptr) {
    station_.pass().start(session->idle, session->relation.timeout_100ms * Delay{100ms});
  }
  return session;
}

bool Relations::any() const { return sessions_[0].relation.open() || sessions_[1].relation.open(); }

// Nothing changes until the whole request has passed and its response has fitted.
Status Relations::connect(rpc::Call& call) {
  if (call.first) {
    request_.emplace(call.blocks);
    stage_ = Stage::kParse;
  }
  Status status = Status::kOk;
  if (station_.ip().address() != call.callee) {
    status = Status::kRelationState;  // The caller could not reach it, and it would block others.
  } else if (stage_ == Stage::kParse) {
    status = request_->parse_some();
  } else if (stage_ == Stage::kAdapt) {
    offered_ = device_.inventory;
    offered_.adapt(request_->plan());
  } else if (stage_ == Stage::kRespond) {
    status = respond(call);
  } else if (stage_ == Stage::kReplace) {
    end(session_for(request_->relation()), Status::kAbortRerun);
  } else {
    open(call.caller);
    return Status::kOk;
  }

  if (status == Status::kOk) {
    stage_ = static_cast<Stage>(static_cast<uint8_t>(stage_) + 1);
    return Status::kUnfinished;
  }
  if (status != Status::kUnfinished) {
    const uint32_t code = reported(Reporter::kConnect, status);
    log_book_.add(request_->relation().uuid, code, station_.pass().now());
    station_.panel().note(status == Status::kOutOfRelations
                              ? "refused a connection from %a: another has the device"
                              : "refused a connection from %a with status %xh",
                          call.caller, code);
  }
  return status;
}

// One that has restarted comes with its old UUID and a new key, and need not wait for a timeout.
Status Relations::admit(const Relation& relation) {
  if (const Session* known = find(relation.uuid)) {
    const Relation& old = known->relation;
    const bool again = same_mac(old.mac.data(), relation.mac.data()) && old.type == relation.type &&
                       old.session_key != relation.session_key;
    return again ? Status::kOk : Status::kRelationState;
  }
  return session_for(relation).relation.open() ? Status::kOutOfRelations : Status::kOk;
}

Status Relations::respond(rpc::Call& call) {
  const Relation& relation = request_->relation();
  const Plan& plan = request_->plan();
  if (const Status status = admit(relation); status != Status::kOk) {
    return status;
  }
  Writer out(call.response, call.limit);
  out.block(kArResponse).u16(relation.type).uuid(relation.uuid).u16(relation.session_key);
  out.mac(station_.mac()).u16(kEtherType).end();
  if (!relation.device_access()) {
    for (const Iocr& iocr : plan.iocrs) {
      out.block(kIocrResponse).u16(iocr.type).u16(iocr.reference).u16(iocr.frame_id).end();
    }
    out.block(kAlarmCrResponse).u16(1).u16(Alarms::kReference).u16(Alarms::kMaxSize).end();
  }
  put_differences(out, plan, offered_, {});
  if (relation.rpc_port != 0) {
    out.block(kArRpcResponse).u16(rpc::kPort).end();
  }
  if (relation.advanced_start_up()) {
    const std::string_view name = station_.name();
    out.block(kArServer).u16(name.size()).text(name).zeros((0 - name.size()) % 4).end();
  }
  if (!out.ok()) {
    return Status::kArgumentLength;
  }
  call.size = out.size();
  return Status::kOk;
}

void Relations::open(uint32_t address) {
  const Relation& relation = request_->relation();
  Session& session = session_for(relation);
  session.relation = relation;
  touch(relation.uuid);
  if (is_controller(&session)) {
    device_.inventory = offered_;
    device_.port_records.open(!relation.advanced_start_up());
    device_.update_diagnoses();
    controller_ = &connection_.emplace(device_, session.relation, request_->plan(), address);
  }
}

Status Relations::control(rpc::Call& call) {
  const bool releases = call.operation == rpc::Operation::kRelease;
  const Command command = releases ? Command::kRelease : Command::kParametersEnd;
  const Faulty part = releases ? Faulty::kRelease : Faulty::kControl;
  ControlBlock control;
  if (const Status status = take_control(call.blocks, command, part, control);
      status != Status::kOk) {
    return status;
  }
  if (call.limit < ControlBlock::kSize) {
    return Status::kArgumentLength;
  }
  Session* session = find(control.relation);
  if (session == nullptr) {
    return Status::kUnknownRelation;
  }
  if (control.session_key != session->relation.session_key) {
    return faulty(part, 6);
  }
  touch(control.relation);
  if (releases) {
    end(*session, Status::kAbortReleased);
  } else if (!is_controller(session) || !controller_->end_parameters()) {
    return Status::kRelationState;
  }
  call.size = ControlBlock::kSize;
  Writer out(call.response, call.size);
  put_control(out, response_to(command), control.relation, control.session_key);
  return Status::kOk;
}

bool Relations::poll() {
  Pass& pass = station_.pass();
  bool waits = controller_ != nullptr && controller_->poll();
  for (Session& session : sessions_) {
    if (pass.expires(session.idle) && !(is_controller(&session) && controller_->is_cyclic())) {
      end(session, Status::kAbortInactive);
    }
    session.channel.poll(pass);
    waits |= session.channel.state() == profidrive::Channel::State::kBusy;
  }
  return waits;
}

void Relations::supervise() {
  const Status failure = controller_ != nullptr ? controller_->failure() : Status::kOk;
  if (failure != Status::kOk) {
    end(sessions_[0], failure);
  }
}

void Relations::abort(Status reason) {
  for (Session& session : sessions_) {
    end(session, reason);
  }
}

void Relations::end(Session& session, Status reason) {
  if (!session.relation.open()) {
    return;
  }
  const uint32_t code = reported(Reporter::kAlarmChannel, reason);
  log_book_.add(session.relation.uuid, code, station_.pass().now());
  session.relation.type = 0;
  session.idle.stop();
  session.channel.clear();
  if (!is_controller(&session)) {
    return;
  }
  // The controller is told, unless the end was its own doing.
  if (reason != Status::kAbortByController && reason != Status::kAbortRerun) {
    controller_->alarms().abort(reason);
  }
  controller_->telegram().withdraw();
  controller_ = nullptr;
  device_.port_records.close();
  station_.pass().again();  // That may have changed LLDP and the port's diagnosis.
  station_.core().supervision().lose();
  core::Group51& panel = station_.panel();
  panel.counters().timeouts += reason == Status::kAbortWatchdog ? 1 : 0;
  panel.note(explain(reason), code);
}

}  // namespace slot51::profinet
