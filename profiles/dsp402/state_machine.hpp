#pragma once

#include "profiles/core/control.hpp"

namespace slot51::dsp402 {

enum class ControlBit : uint16_t {
  kSwitchOn = 1U << 0,
  kEnableVoltage = 1U << 1,
  kNoQuickStop = 1U << 2,
  kEnableOperation = 1U << 3,
  kRampEnable = 1U << 4,
  kRampUnlock = 1U << 5,
  kRampUsesReference = 1U << 6,
  kFaultReset = 1U << 7,
};

/// The device control state machine of CiA 402, with that standard's default option codes: Shutdown
/// and Disable voltage coast, Disable operation ramps, and a quick stop ends in SWITCH ON DISABLED.
class StateMachine {
 public:
  /// Each is numbered as its bits 0 to 3, 5 and 6 of the status word.
  enum class State : uint8_t {
    kNotReadyToSwitchOn = 0x20,
    kSwitchOnDisabled = 0x60,
    kReadyToSwitchOn = 0x21,
    kSwitchedOn = 0x23,
    kOperationEnabled = 0x27,
    kQuickStopActive = 0x07,
    kFaultReactionActive = 0x2F,
    kFault = 0x28,
  };

  // These four are as in core::Profile.
  void take_up(core::Control& control);
  void apply(uint16_t control_word, core::Control& control);
  void follow(core::Control& control);
  void disarm(core::Control& control);

  /// The state that the master is told of. It is never ahead of what the drive has done.
  State shown(const core::Control& control) const;

 private:
  State next(core::Control& control);
  State next_with_voltage(core::Control& control);

  Flags<ControlBit> word_;
  State state_ = State::kNotReadyToSwitchOn;
  /// The word came from the master, and the master has been there ever since.
  bool word_is_live_ = false;
};

}  // namespace slot51::dsp402
