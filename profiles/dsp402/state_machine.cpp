#include "profiles/dsp402/state_machine.hpp"

namespace slot51::dsp402 {

using link::OrderFlag;
using link::StateFlag;
using link::StopMode;

namespace {

constexpr uint16_t kEnableOperationCommand = 0x000F;

}  // namespace

void StateMachine::take_up(core::Control& control) {
  const bool running = control.running_for_bus();
  control.withdraw_unobeyed_run();

  // Until the master's first word, act as if it had sent one that keeps the drive as it is. The
  // reset bit is kept, so that one which the master has been holding does not count as rising.
  word_.raw = control.outputs().value_at(0) & static_cast<uint16_t>(ControlBit::kFaultReset);
  word_.raw |= kEnableOperationCommand;
  word_is_live_ = false;

  if (control.run_ordered()) {
    state_ = State::kOperationEnabled;
  } else if (running && control.order().stop_mode == StopMode::kEmergencyRamp) {
    state_ = State::kQuickStopActive;
  } else {
    state_ = State::kNotReadyToSwitchOn;
  }
  follow(control);
}

void StateMachine::apply(uint16_t control_word, core::Control& control) {
  // A repeated word cannot cause another transition, so it is passed over.
  if (control_word != word_.raw || !word_is_live_) {
    const bool reset_was_high = word_.has(ControlBit::kFaultReset);
    word_.raw = control_word;
    word_is_live_ = true;
    if (state_ == State::kFault && !reset_was_high && word_.has(ControlBit::kFaultReset)) {
      control.reset_fault();
    }
    follow(control);
  }

  // A stop has to follow its ramp to the end. So run enable stays on after Disable operation and
  // Quick stop, or the motor would coast; and the ramp bits count only in OPERATION ENABLED, or
  // they could hold the ramp.
  const bool operating = state_ == State::kOperationEnabled;
  Flags<OrderFlag> flags = control.order().flags;
  flags.set(OrderFlag::kRunEnable, word_.has(ControlBit::kEnableVoltage));
  flags.set(OrderFlag::kRampOutputZero, operating && !word_.has(ControlBit::kRampEnable));
  flags.set(OrderFlag::kRampHold, operating && !word_.has(ControlBit::kRampUnlock));
  flags.set(OrderFlag::kRampInputZero, operating && !word_.has(ControlBit::kRampUsesReference));
  control.order().flags = flags;
}

void StateMachine::follow(core::Control& control) {
  // One word may cause several transitions: 0x000F leads from READY TO SWITCH ON through SWITCHED
  // ON. No word leads in a circle, so this ends.
  for (State before{}; before != state_;) {
    before = state_;
    state_ = next(control);
  }
}

void StateMachine::disarm(core::Control& control) {
  word_is_live_ = false;
  const bool armed = state_ == State::kReadyToSwitchOn || state_ == State::kSwitchedOn ||
                     state_ == State::kOperationEnabled;
  if (armed && !control.run_ordered()) {
    state_ = State::kSwitchOnDisabled;
  }
}

StateMachine::State StateMachine::next(core::Control& control) {
  if (control.faulted()) {
    // The reaction is the drive's own, but the master can still take the voltage away.
    control.stop(word_.has(ControlBit::kEnableVoltage) ? StopMode::kAsConfigured
                                                       : StopMode::kCoast);
    return control.has(StateFlag::kRunning) ? State::kFaultReactionActive : State::kFault;
  }
  const State disabled =
      control.has(StateFlag::kReady) ? State::kSwitchOnDisabled : State::kNotReadyToSwitchOn;
  if (!word_.has(ControlBit::kEnableVoltage)) {
    control.stop(StopMode::kCoast);
    return disabled;
  }
  if (!word_.has(ControlBit::kNoQuickStop) || state_ == State::kQuickStopActive) {
    control.stop(StopMode::kEmergencyRamp);
    return control.running_for_bus() ? State::kQuickStopActive : disabled;
  }
  if (state_ == State::kFault || state_ == State::kFaultReactionActive ||
      state_ == State::kNotReadyToSwitchOn ||
      (disabled == State::kNotReadyToSwitchOn && !control.run_ordered())) {
    return disabled;
  }
  return next_with_voltage(control);
}

StateMachine::State StateMachine::next_with_voltage(core::Control& control) {
  // With the reset bit high a word is no command. It can still stop the motor, but not arm it.
  const bool may_advance = word_is_live_ && !word_.has(ControlBit::kFaultReset);
  if (!word_.has(ControlBit::kSwitchOn)) {
    control.stop(StopMode::kCoast);
    return may_advance || state_ != State::kSwitchOnDisabled ? State::kReadyToSwitchOn : state_;
  }
  const bool enabled = word_.has(ControlBit::kEnableOperation);
  if (state_ == State::kReadyToSwitchOn && may_advance) {
    return State::kSwitchedOn;
  }
  if (state_ == State::kSwitchedOn && may_advance && enabled) {
    control.start();
    return State::kOperationEnabled;
  }
  if (state_ == State::kOperationEnabled && !enabled) {
    control.stop(StopMode::kRamp);
    return word_is_live_ ? State::kSwitchedOn : State::kSwitchOnDisabled;
  }
  if (state_ == State::kOperationEnabled && control.dropped_out()) {
    control.stop(StopMode::kAsConfigured);
    return State::kSwitchOnDisabled;
  }
  return state_;
}

StateMachine::State StateMachine::shown(const core::Control& control) const {
  const bool running = control.has(StateFlag::kRunning);
  if (control.has(StateFlag::kFault)) {
    return running ? State::kFaultReactionActive : State::kFault;
  }
  // A motor that is driven shows as OPERATION ENABLED, even if it is ramping down to a stop, or was
  // started from the panel or the terminals.
  if (running) {
    return state_ == State::kQuickStopActive ? state_ : State::kOperationEnabled;
  }
  return state_ == State::kOperationEnabled ? State::kSwitchedOn : state_;
}

}  // namespace slot51::dsp402
