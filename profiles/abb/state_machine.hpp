#pragma once

#include "profiles/core/control.hpp"

namespace slot51::abb {

/// The control word bits that ABB Drives and PROFIdrive share.
enum class ControlBit : uint16_t {
  kOn = 1U << 0,
  kNoOff2 = 1U << 1,
  kNoOff3 = 1U << 2,
  kEnableOperation = 1U << 3,
  kRampOutput = 1U << 4,
  kRampAccelerator = 1U << 5,
  kRampInput = 1U << 6,
  kReset = 1U << 7,
  kRemoteCommand = 1U << 10,
};

enum class StatusBit : uint16_t {
  kReadyToSwitchOn = 1U << 0,
  kReadyToOperate = 1U << 1,
  kOperationEnabled = 1U << 2,
  kTripped = 1U << 3,
  kNoOff2 = 1U << 4,
  kNoOff3 = 1U << 5,
  kSwitchOnInhibited = 1U << 6,
  kAlarm = 1U << 7,
  kAtSetpoint = 1U << 8,
  kRemote = 1U << 9,
  kAboveLimit = 1U << 10,
};

/// The state machine of the ABB Drives profile. PROFIdrive's has the same shape.
class StateMachine {
 public:
  enum class State : uint8_t {
    kSwitchOnInhibited,  ///< OFF2 leads straight here: the drive lets go at once.
    kNotReady,
    kReadyToSwitchOn,
    kReadyToOperate,
    kOperationEnabled,  ///< With the three ramp states, which bits 4 to 6 tell apart.
    kOff1Active,
    kOff3Active,
    kFault,
  };

  /// ABB Drives stays in READY TO OPERATE until the drive has its run enable.
  explicit StateMachine(bool waits_for_run_enable) : waits_for_run_enable_(waits_for_run_enable) {}

  /// Without bit 10 a telegram is ignored, unless control word and reference are both zero.
  static bool accepts(uint16_t control_word, uint16_t reference) {
    return Flags<ControlBit>{control_word}.has(ControlBit::kRemoteCommand) ||
           (control_word == 0 && reference == 0);
  }

  // These four are as in core::Profile.
  void take_up(core::Control& control);
  void apply(uint16_t control_word, core::Control& control);
  void follow(core::Control& control);
  void disarm(core::Control& control);

  /// Bits 0 to 10.
  uint16_t status_word(const core::Control& control) const;
  State state() const { return state_; }
  /// The last word that was accepted.
  Flags<ControlBit> control_word() const { return word_; }

 private:
  State next(core::Control& control);
  State next_when_switched_on(core::Control& control);

  Flags<ControlBit> word_;
  State state_ = State::kNotReady;
  bool waits_for_run_enable_;
  /// The word came from the master, and the master has been there ever since.
  bool word_is_live_ = false;
};

}  // namespace slot51::abb
