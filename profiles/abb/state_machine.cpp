#include "profiles/abb/state_machine.hpp"

namespace slot51::abb {

using link::OrderFlag;
using link::StateFlag;
using link::StopMode;

void StateMachine::take_up(core::Control& control) {
  const link::Order& order = control.order();
  const bool running = control.running_for_bus();
  control.withdraw_unobeyed_run();
  const bool run = control.run_ordered();
  const bool emergency = running && !run && order.stop_mode == StopMode::kEmergencyRamp;

  // The word that would keep the drive doing what it does. A reset bit that the master has been
  // holding is no new edge.
  word_.raw = control.outputs().value_at(0) & static_cast<uint16_t>(ControlBit::kReset);
  word_.set(ControlBit::kOn, run);
  word_.set(ControlBit::kNoOff2);
  word_.set(ControlBit::kNoOff3);
  word_.set(ControlBit::kEnableOperation, run);
  word_is_live_ = false;

  const State stopping = emergency ? State::kOff3Active : State::kOff1Active;
  state_ = run ? State::kOperationEnabled : (running ? stopping : State::kNotReady);
  follow(control);
}

void StateMachine::apply(uint16_t control_word, core::Control& control) {
  const Flags<ControlBit> word{control_word};
  if (state_ == State::kFault && word.has(ControlBit::kReset) && !word_.has(ControlBit::kReset)) {
    control.reset_fault();
  }
  word_ = word;
  word_is_live_ = true;
  control.set(OrderFlag::kRunEnable, word.has(ControlBit::kEnableOperation));
  control.set(OrderFlag::kRampOutputZero, !word.has(ControlBit::kRampOutput));
  control.set(OrderFlag::kRampHold, !word.has(ControlBit::kRampAccelerator));
  control.set(OrderFlag::kRampInputZero, !word.has(ControlBit::kRampInput));
  follow(control);
}

void StateMachine::follow(core::Control& control) {
  // One word may pass through several states. No path leads in a circle.
  for (State state = next(control); state != state_; state = next(control)) {
    state_ = state;
  }
}

void StateMachine::disarm(core::Control& control) {
  word_is_live_ = false;
  if (state_ == State::kReadyToSwitchOn || state_ == State::kReadyToOperate ||
      (state_ == State::kOperationEnabled && !control.run_ordered())) {
    state_ = State::kNotReady;
  }
}

StateMachine::State StateMachine::next(core::Control& control) {
  if (control.faulted()) {
    control.stop(StopMode::kCoast);
    return State::kFault;
  }
  if (state_ == State::kFault) {
    return State::kSwitchOnInhibited;
  }
  if (!word_.has(ControlBit::kNoOff2)) {
    control.stop(StopMode::kCoast);
    return State::kSwitchOnInhibited;
  }
  if (!word_.has(ControlBit::kNoOff3) || state_ == State::kOff3Active) {
    control.stop(StopMode::kEmergencyRamp);
    return control.running_for_bus() ? State::kOff3Active : State::kSwitchOnInhibited;
  }

  const bool on = word_.has(ControlBit::kOn);
  switch (state_) {
    case State::kSwitchOnInhibited:
      return word_is_live_ && !on ? State::kNotReady : state_;
    case State::kNotReady:
      return word_is_live_ && !on && control.has(StateFlag::kReady) ? State::kReadyToSwitchOn
                                                                    : state_;
    case State::kReadyToSwitchOn:
      return on ? State::kReadyToOperate : state_;
    case State::kOff1Active:
      return control.running_for_bus() ? state_ : State::kNotReady;
    default:
      return next_when_switched_on(control);
  }
}

StateMachine::State StateMachine::next_when_switched_on(core::Control& control) {
  if (!word_.has(ControlBit::kOn)) {
    control.stop(StopMode::kRamp);
    return State::kOff1Active;
  }
  const bool enabled = word_.has(ControlBit::kEnableOperation);
  if (state_ == State::kReadyToOperate) {
    if (!enabled || (waits_for_run_enable_ && !control.has(StateFlag::kRunEnabled))) {
      return state_;
    }
    control.start();
    return State::kOperationEnabled;
  }
  if (!enabled) {
    control.stop(StopMode::kCoast);
    return State::kReadyToOperate;
  }
  if (control.dropped_out()) {
    control.stop(StopMode::kAsConfigured);
    return State::kSwitchOnInhibited;
  }
  return state_;
}

uint16_t StateMachine::status_word(const core::Control& control) const {
  const bool running = control.has(StateFlag::kRunning);
  // A motor that the panel or the terminals have started is shown as running too.
  const bool other_master = running && !control.has(StateFlag::kStartFromBus);
  const bool operating = other_master || (running && state_ == State::kOperationEnabled);
  const bool switched_on =
      other_master || state_ == State::kReadyToOperate || state_ == State::kOperationEnabled;

  Flags<StatusBit> word;
  word.set(StatusBit::kReadyToSwitchOn, switched_on || state_ == State::kReadyToSwitchOn ||
                                            state_ == State::kOff1Active ||
                                            state_ == State::kOff3Active);
  word.set(StatusBit::kReadyToOperate, switched_on);
  word.set(StatusBit::kOperationEnabled, operating);
  word.set(StatusBit::kTripped, control.has(StateFlag::kFault));
  word.set(StatusBit::kNoOff2, word_.has(ControlBit::kNoOff2));
  word.set(StatusBit::kNoOff3, word_.has(ControlBit::kNoOff3) && state_ != State::kOff3Active);
  word.set(StatusBit::kSwitchOnInhibited, state_ == State::kSwitchOnInhibited && !other_master);
  word.set(StatusBit::kAlarm, control.has(StateFlag::kWarning));
  word.set(StatusBit::kAtSetpoint, operating && control.has(StateFlag::kAtSetpoint));
  word.set(StatusBit::kRemote, control.has(StateFlag::kRemote));
  word.set(StatusBit::kAboveLimit, control.has(StateFlag::kAboveLimit));
  return word.raw;
}

}  // namespace slot51::abb
