#include "protocols/profinet/relations.hpp"

#include "protocols/profinet/conditions.hpp"
#include "protocols/profinet/connect_response.hpp"
#include "protocols/profinet/control_block.hpp"

namespace slot51::profinet {
namespace {

/// A caller that has been refused does not say when it gives up, so the notice ends after this.
constexpr Delay kRefusalNoticeTime = 30s;

const core::Condition& ending_for(Status reason) {
  switch (reason) {
    case Status::kAbortWatchdog:
      return condition::kWatchdogExpired;
    case Status::kAbortInactive:
      return condition::kStartUpTimedOut;
    case Status::kAbortAlarmLost:
      return condition::kAlarmUnacknowledged;
    case Status::kAbortReadyRefused:
      return condition::kReadyRefused;
    case Status::kAbortReleased:
    case Status::kAbortByController:
    case Status::kAbortRerun:
      return condition::kEndedByController;
    case Status::kAbortAddressChanged:
      return condition::kAddressChanged;
    default:
      return condition::kAborted;
  }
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

std::optional<Status> Relations::serve(rpc::Call& call) {
  switch (call.operation) {
    case rpc::Operation::kConnect:
      return connect(call);
    case rpc::Operation::kRelease:
    case rpc::Operation::kControl:
      return control(call);
    default:
      return records_.serve(call);
  }
}

bool Relations::take_answer(const rpc::Packet& packet) {
  return controller_ != nullptr && controller_->take_answer(packet);
}

Session* Relations::find(const Uuid& relation) {
  for (Session& session : sessions_) {
    if (session.relation.open() && session.relation.uuid == relation) {
      return &session;
    }
  }
  return nullptr;
}

Session* Relations::keep_alive(const Uuid& relation) {
  Session* session = find(relation);
  if (session != nullptr) {
    station_.pass().start(session->idle, session->relation.timeout_100ms * Delay{100ms});
  }
  return session;
}

bool Relations::any() const { return sessions_[0].relation.open() || sessions_[1].relation.open(); }

std::optional<Status> Relations::connect(rpc::Call& call) {
  if (call.first) {
    request_.emplace(call.blocks);
    stage_ = Stage::kParse;
  }
  // If the device's address has changed meanwhile, the caller could not reach its connection, which
  // would only keep others out.
  const bool moved = station_.ip().address() != call.callee;
  const std::optional<Status> status = moved ? Status::kRelationState : step_connect(call);
  if (status && status != Status::kOk) {
    report_refusal(call.caller, *status);
  }
  return status;
}

// Nothing changes until the whole request has passed and its response has fitted.
std::optional<Status> Relations::step_connect(rpc::Call& call) {
  switch (stage_) {
    case Stage::kParse:
      return go_on_to(Stage::kAdapt, request_->parse_some());
    case Stage::kAdapt:
      offered_ = device_.real_config;
      offered_.adapt(request_->config());
      return go_on_to(Stage::kRespond);
    case Stage::kRespond:
      return go_on_to(Stage::kReplace, respond(call));
    case Stage::kReplace:
      end(session_for(request_->relation()), Status::kAbortRerun);
      return go_on_to(Stage::kOpen);
    default:
      open(call.caller);
      return Status::kOk;
  }
}

/// Moves on if the present stage has succeeded. Returns the call's result, if that stage has
/// failed.
std::optional<Status> Relations::go_on_to(Stage next, std::optional<Status> outcome) {
  if (outcome != Status::kOk) {
    return outcome;
  }
  stage_ = next;
  return std::nullopt;
}

// A caller that has restarted comes with its old UUID and a new session key. It need not wait for
// its old connection to time out.
Status Relations::admit(const Relation& relation) {
  if (const Session* known = find(relation.uuid)) {
    const Relation& old = known->relation;
    const bool restarted = old.mac == relation.mac && old.type == relation.type &&
                           old.session_key != relation.session_key;
    return restarted ? Status::kOk : Status::kRelationState;
  }
  return session_for(relation).relation.open() ? Status::kOutOfRelations : Status::kOk;
}

Status Relations::respond(rpc::Call& call) {
  if (const Status status = admit(request_->relation()); status != Status::kOk) {
    return status;
  }
  ByteWriter out(call.response.first(call.limit()));
  write_connect_response(out, station_, request_->relation(), request_->config(), offered_);
  if (!out.ok()) {
    return Status::kArgumentLength;
  }
  call.response_size = out.size();
  return Status::kOk;
}

void Relations::open(uint32_t address) {
  const Relation& relation = request_->relation();
  Session& session = session_for(relation);
  session.relation = relation;
  keep_alive(relation.uuid);
  refusal_notice_.stop();
  if (is_controller(session)) {
    device_.real_config = offered_;
    device_.port_records.open(!relation.advanced_start_up());
    device_.update_diagnoses();
    controller_ = &connection_.emplace(device_, session.relation, request_->config(), address);
  }
}

void Relations::report_refusal(uint32_t caller, Status status) {
  const uint32_t code = pnio_status(ErrorCode::kConnect, status);
  log_book_.add(request_->relation().uuid, code, station_.pass().now());
  core::Diagnostics& diagnostics = station_.diagnostics();
  if (controller_ == nullptr && !request_->relation().device_access()) {
    diagnostics.raise(condition::kConnectionRefused, {caller, code});
    return;
  }
  const bool in_use = status == Status::kOutOfRelations;
  diagnostics.set(condition::kDeviceInUse, in_use, {caller, code});
  diagnostics.set(condition::kOtherRefused, !in_use, {caller, code});
  station_.pass().start(refusal_notice_, kRefusalNoticeTime);
}

Status Relations::control(rpc::Call& call) {
  const bool releases = call.operation == rpc::Operation::kRelease;
  const ControlKind kind = releases ? kRelease : kPrmEnd;
  const auto control = parse_control_block(call.blocks, kind);
  if (!control) {
    return control.error();
  }
  if (call.limit() < ControlBlock::kSize) {
    return Status::kArgumentLength;
  }
  Session* session = find(control->relation);
  if (session == nullptr) {
    return Status::kUnknownRelation;
  }
  if (control->session_key != session->relation.session_key) {
    return error_in(kind.request_block(), ControlField::kSessionKey);
  }
  keep_alive(control->relation);
  if (releases) {
    end(*session, Status::kAbortReleased);
  } else if (!is_controller(*session) || !controller_->end_parameters()) {
    return Status::kRelationState;
  }
  ByteWriter out(call.response);
  write_control_block(out, kind.response(), *control);
  call.response_size = out.size();
  return Status::kOk;
}

void Relations::poll() {
  Pass& pass = station_.pass();
  if (controller_ != nullptr) {
    controller_->poll();
  }
  for (Session& session : sessions_) {
    if (pass.expires(session.idle) && !(is_controller(session) && controller_->is_cyclic())) {
      end(session, Status::kAbortInactive);
    }
    session.channel.poll(pass);
  }
  if (!pass.runs(refusal_notice_)) {
    station_.diagnostics().clear(condition::kRefusalNotices);
  }
}

bool Relations::awaits_drive() const {
  const auto busy = [](const Session& session) {
    return session.channel.state() == profidrive::Channel::State::kBusy;
  };
  return (controller_ != nullptr && controller_->awaits_drive()) ||
         std::ranges::any_of(sessions_, busy);
}

void Relations::supervise() {
  const Status failure = controller_ != nullptr ? controller_->failure() : Status::kOk;
  if (failure != Status::kOk) {
    end(sessions_.front(), failure);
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
  const uint32_t code = pnio_status(ErrorCode::kRtaError, reason);
  log_book_.add(session.relation.uuid, code, station_.pass().now());
  session.relation.type = ArType::kNone;
  session.idle.stop();
  session.channel.clear();
  refusal_notice_.stop();
  if (!is_controller(session)) {
    return;
  }
  controller_->close(reason);
  station_.diagnostics().raise(ending_for(reason), {controller_->address(), code});
  if (reason == Status::kAbortWatchdog) {
    station_.count(Counter::kMasterTimeouts);
  }
  controller_ = nullptr;
}

}  // namespace slot51::profinet
