#include "protocols/ethercat/state_machine.hpp"

#include "protocols/cia301/conditions.hpp"
#include "protocols/ethercat/conditions.hpp"

namespace slot51::ethercat {
namespace {

using namespace hal::esc;
using Flow = Exchange::Flow;

// In the AL control and status registers.
constexpr uint32_t kStateBits = 0x0F;
/// In the status it flags an error, and in a request it acknowledges that.
constexpr uint32_t kErrorBit = 0x10;

/// The conditions that end with the error bit.
constexpr std::array kFlaggedErrors{
    &condition::kRequestRefused, &condition::kSyncManagerChanged, &condition::kNoOutputs,
    &condition::kNoSync0,        &condition::kWatchdogExpired,    &condition::kSync0Lost,
    &condition::kDriveSilent,    &condition::kRefreshed,          &condition::kRestarted};

const core::Condition& condition_of(State state) {
  switch (state) {
    case State::kPreOp:
      return condition::kPreOp;
    case State::kSafeOp:
      return condition::kSafeOp;
    case State::kOp:
      return condition::kOp;
    default:
      return condition::kInit;
  }
}

Flow flow_in(State state, bool has_error) {
  if (state == State::kSafeOp) {
    return has_error ? Flow::kAfterError : Flow::kInputs;
  }
  return state == State::kOp ? Flow::kBoth : Flow::kNone;
}

}  // namespace

StateMachine::StateMachine(const Parts& parts) : parts_(parts) {
  if (static_cast<State>(parts_.esc.get(kAlStatus, 1) & kStateBits) == State::kInit) {
    enter(State::kInit);
  } else {
    enter(State::kInit, AlError(StatusCode::kRestarted, condition::kRestarted));
  }
}

void StateMachine::enter(State state, const std::optional<AlError>& error) {
  core::Diagnostics& diagnostics = parts_.diagnostics;
  if (state != state_) {
    diagnostics.clear(condition_of(state_));
  }
  diagnostics.raise(condition_of(state));
  if (error_ != StatusCode::kNone) {
    diagnostics.clear(kFlaggedErrors);
  }
  if (error) {
    diagnostics.raise(error->cause);
  }
  target_ = state_ = state;
  error_ = error ? error->code : StatusCode::kNone;

  const Flow flow = flow_in(state, error.has_value());
  parts_.exchange.set_flow(flow);
  if (flow == Flow::kNone) {
    parts_.setup.end();
  }
  if (state == State::kInit) {
    parts_.mailbox.close();
    parts_.server.reset();
  }
  parts_.dictionary.set_configuring(state == State::kPreOp);

  // The status last: once the master sees it, all that goes with it has to be there.
  hal::Esc& esc = parts_.esc;
  esc.set(kAlEventMask, 4,
          kAlControlEvent | kActivationEvent | buffer_event(kRequests) | buffer_event(kReplies) |
              parts_.exchange.events());
  esc.set(kAlStatusCode, 2, static_cast<uint32_t>(error_));
  esc.set(kAlStatus, 2, static_cast<uint32_t>(state) | (error ? kErrorBit : 0));
}

void StateMachine::refuse(const AlError& why) {
  parts_.diagnostics.count(core::Counter::kRefusedConfigurations);
  enter(state_ == State::kOp ? State::kSafeOp : state_, why);
}

void StateMachine::refuse(State requested, StatusCode code) {
  refuse({code,
          condition::kRequestRefused,
          {static_cast<uint32_t>(requested), static_cast<uint32_t>(code)}});
}

void StateMachine::fall_back(State state, const AlError& why) {
  if (target_ > state) {
    enter(state, why);
  }
}

/// The way up leads through each state. The way down may skip any.
StatusCode StateMachine::check_request(State requested) const {
  switch (requested) {
    case State::kInit:
    case State::kPreOp:
      return StatusCode::kNone;
    case State::kBootstrap:
      return state_ == State::kInit ? StatusCode::kNoBootstrap : StatusCode::kInvalidChange;
    case State::kSafeOp:
      return state_ >= State::kPreOp ? StatusCode::kNone : StatusCode::kInvalidChange;
    case State::kOp:
      return state_ >= State::kSafeOp ? StatusCode::kNone : StatusCode::kInvalidChange;
    default:
      return StatusCode::kUnknownState;
  }
}

void StateMachine::on_request(Pass& pass) {
  const uint32_t control = parts_.esc.get(kAlControl, 2);
  const auto requested = static_cast<State>(control & kStateBits);
  if (error_ != StatusCode::kNone && (control & kErrorBit) == 0 && requested != State::kInit) {
    return;
  }
  if (const StatusCode code = check_request(requested); code != StatusCode::kNone) {
    refuse(requested, code);
  } else if (requested <= state_) {
    enter(requested);
  } else if (requested == State::kPreOp) {
    open_mailbox();
  } else if (requested != target_) {  // Some masters repeat their request while they wait.
    begin_transition(requested, pass);
  }
}

void StateMachine::open_mailbox() {
  static_assert(kMinMailboxSize == 50 && kMaxMailboxSize == 256, "kBadMailbox's sentence says so");
  parts_.diagnostics.clear(condition::kBadMailbox);
  // The master starts afresh, so what it was refused last time is no longer the cause of anything.
  parts_.diagnostics.clear(cia301::condition::kMappingRefused);
  read_sync_managers(parts_.esc, managers_);
  for (const Channel channel : {kRequests, kReplies}) {
    if (!is_usable(managers_, channel, kMinMailboxSize, kMaxMailboxSize)) {
      refuse({StatusCode::kBadMailboxes, condition::kBadMailbox, {channel}});
      return;
    }
  }
  parts_.mailbox.open(managers_);
  enter(State::kPreOp);
}

void StateMachine::begin_transition(State requested, Pass& pass) {
  enter(state_);  // This ends an error that the request has acknowledged.
  if (requested == State::kSafeOp) {
    // Reading the sync managers acknowledges their events, so those are dealt with as well.
    on_sync_managers();
    if (state_ == State::kInit) {
      return;
    }
    if (parts_.diagnostics.has(condition::kUnknownProfile)) {
      refuse(requested, StatusCode::kInconsistentSettings);
      return;
    }
    parts_.setup.begin();
  }
  parts_.dictionary.set_configuring(false);
  target_ = requested;
  pass.start(transition_, kTransitionTimeout);
}

void StateMachine::on_sync_managers() {
  read_sync_managers(parts_.esc, managers_);
  if (const std::optional<Channel> channel = parts_.mailbox.changed(managers_)) {
    fall_back(State::kInit,
              {StatusCode::kBadMailboxes, condition::kSyncManagerChanged, {*channel}});
  } else if (const std::optional<AlError> why = parts_.setup.recheck(managers_)) {
    fall_back(State::kPreOp, *why);
  }
  parts_.mailbox.follow(managers_);
}

std::optional<AlError> StateMachine::missing_for_target() {
  if (target_ == State::kOp) {
    return parts_.exchange.missing_for_op();
  }
  if (!parts_.setup.in_force()) {
    return AlError(StatusCode::kNoValidInputs, condition::kDriveSilent);
  }
  return std::nullopt;
}

void StateMachine::poll(Pass& pass) {
  if (target_ == state_) {
    return;
  }
  if (parts_.setup.is_mapping()) {
    if (const std::optional<AlError> error = parts_.setup.map_next(managers_)) {
      refuse(*error);
    }
    pass.again();
  } else if (const std::optional<AlError> missing = missing_for_target()) {
    if (!pass.runs(transition_)) {
      refuse(*missing);
    }
  } else if (parts_.setup.verify()) {
    enter(target_);
  } else {
    refuse(target_, StatusCode::kInconsistentSettings);
  }
}

}  // namespace slot51::ethercat
