#include "protocols/ethercat/state_machine.hpp"

namespace slot51::ethercat {
namespace {

using namespace hal::esc;

constexpr uint32_t kStateBits = 0x0F;
/// In the status it flags an error, and in a request it acknowledges that.
constexpr uint32_t kErrorBit = 0x10;

}  // namespace

void StateMachine::start() {
  const bool was_in_init =
      static_cast<State>(parts_.esc.get(kAlStatus, 1) & kStateBits) == State::kInit;
  enter(State::kInit, was_in_init ? StatusCode::kNone : StatusCode::kRestarted);
}

void StateMachine::enter(State state, StatusCode error) {
  using Flow = Exchange::Flow;
  wanted_ = state_ = state;
  error_ = error;
  Flow flow = state == State::kOp ? Flow::kBoth : Flow::kNone;
  if (state == State::kSafeOp) {
    flow = error == StatusCode::kNone ? Flow::kInputs : Flow::kAfterError;
  }
  parts_.exchange.set_flow(flow);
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
  esc.set(kAlStatusCode, 2, static_cast<uint32_t>(error));
  esc.set(kAlStatus, 2,
          static_cast<uint32_t>(state) | (error != StatusCode::kNone ? kErrorBit : 0));
}

void StateMachine::refuse(StatusCode why) {
  ++parts_.panel.counters().refused;
  enter(std::min(state_, State::kSafeOp), why);
}

void StateMachine::fall_back(State state, StatusCode why) {
  if (wanted_ > state) {
    parts_.panel.note("fell back to AL state %d with status code 0x%x",
                      static_cast<uint32_t>(state), static_cast<uint32_t>(why));
    enter(state, why);
  }
}

inline StatusCode StateMachine::judge(State wanted) const {
  if (wanted == State::kBootstrap) {
    return state_ == State::kInit ? StatusCode::kNoBootstrap : StatusCode::kInvalidChange;
  }
  // The other states are the powers of two, and the way up leads through each.
  const auto number = static_cast<unsigned>(wanted);
  if (number == 0 || (number & (number - 1)) != 0) {
    return StatusCode::kUnknownState;
  }
  return number > 2 * static_cast<unsigned>(state_) ? StatusCode::kInvalidChange
                                                    : StatusCode::kNone;
}

void StateMachine::on_request(Pass& pass) {
  const uint32_t control = parts_.esc.get(kAlControl, 2);
  const auto wanted = static_cast<State>(control & kStateBits);
  if (error_ != StatusCode::kNone && (control & kErrorBit) == 0 && wanted != State::kInit) {
    return;
  }
  if (const StatusCode verdict = judge(wanted); verdict != StatusCode::kNone) {
    refuse(verdict);
  } else if (wanted <= state_) {
    enter(wanted);
  } else if (wanted == State::kPreOp) {
    open_mailbox();
  } else if (wanted != wanted_) {  // Some masters repeat their request while they wait.
    set_out_for(wanted, pass);
  }
}

inline void StateMachine::set_out_for(State wanted, Pass& pass) {
  enter(state_);
  if (wanted == State::kSafeOp) {
    // This look at the sync managers takes their events away, so it has to be a whole one.
    on_sync_managers();
    if (state_ == State::kInit) {
      return;
    }
    if (bad_settings) {
      return refuse(StatusCode::kInconsistentSettings);
    }
    parts_.exchange.begin_mapping();
  }
  parts_.dictionary.set_configuring(false);
  wanted_ = wanted;
  pass.start(patience_, kPatience);
}

inline void StateMachine::open_mailbox() {
  static_assert(kMinMailboxSize == 50 && kMaxMailboxSize == 256);
  read_sync_managers(parts_.esc, managers_);
  for (const Channel channel : {kRequests, kReplies}) {
    if (!is_usable(managers_, channel, kMinMailboxSize, kMaxMailboxSize)) {
      parts_.panel.note("SM%d is not set up as a mailbox of 50 to 256 bytes", channel);
      return refuse(StatusCode::kBadMailboxes);
    }
  }
  parts_.mailbox.open(managers_);
  enter(State::kPreOp);
}

void StateMachine::on_sync_managers() {
  read_sync_managers(parts_.esc, managers_);
  if (parts_.mailbox.changed(managers_)) {
    fall_back(State::kInit, StatusCode::kBadMailboxes);
  } else if (const StatusCode why = parts_.exchange.recheck(managers_); why != StatusCode::kNone) {
    fall_back(State::kPreOp, why);
  }
  parts_.mailbox.follow(managers_);
}

void StateMachine::poll(Pass& pass) {
  if (wanted_ == state_) {
    return;
  }
  Exchange& exchange = parts_.exchange;
  if (exchange.is_mapping()) {
    if (const StatusCode verdict = exchange.map_next(managers_); verdict != StatusCode::kNone) {
      refuse(verdict);
    }
    return pass.again();
  }
  StatusCode missing = exchange.is_prepared() ? StatusCode::kNone : StatusCode::kNoValidInputs;
  if (wanted_ == State::kOp) {
    missing = exchange.missing_for_op();
  }
  if (missing == StatusCode::kNone && !exchange.verify_map()) {
    refuse(StatusCode::kInconsistentSettings);
  } else if (missing == StatusCode::kNone) {
    enter(wanted_);
  } else if (!pass.runs(patience_)) {
    refuse(missing);
  }
}

}  // namespace slot51::ethercat
