#pragma once

#include "profiles/core/profile.hpp"

namespace slot51::odva {

/// The first byte of output assemblies 20 and 21.
enum class ControlBit : uint16_t {
  kRunForward = 1U << 0,
  kRunReverse = 1U << 1,
  kFaultReset = 1U << 2,
  kNetControl = 1U << 5,
  kNetReference = 1U << 6,
};

inline constexpr uint16_t kRunBits =
    static_cast<uint16_t>(ControlBit::kRunForward) | static_cast<uint16_t>(ControlBit::kRunReverse);

/// The first byte of input assemblies 70 and 71.
enum class StatusBit : uint16_t {
  kFaulted = 1U << 0,
  kWarning = 1U << 1,
  kRunningForward = 1U << 2,
  kRunningReverse = 1U << 3,
  kReady = 1U << 4,
  kControlFromNet = 1U << 5,
  kReferenceFromNet = 1U << 6,
  kAtReference = 1U << 7,
};

/// The Control Supervisor's states. Its start-up state is over before the drive can be asked.
enum class State : uint8_t { kNotReady = 2, kReady, kEnabled, kStopping, kFaultStop, kFaulted };

/// A scale attribute n makes a value's unit 2^n times finer. This is the most, of either sign.
inline constexpr int kLargestScale = 15;

/// Both convert between the drive's unit and the network's, which at scale 0 is `per_unit` of the
/// drive's. `per_unit` is at most 1000.
int32_t to_network(int32_t value, int32_t per_unit, int8_t exponent);
int32_t from_network(int32_t value, int32_t per_unit, int8_t exponent);

/// The ODVA AC drive profile. Its control word and reference are the two words of assembly 21, and
/// its status word and actual value those of assembly 71.
class Profile final : public core::Profile {
 public:
  link::ProfileKind kind() const override { return link::ProfileKind::kOdva; }
  void take_up(core::Control& control) override;
  void apply(core::Control& control) override;
  void follow(core::Control& control) override;
  void disarm(core::Control& /*control*/) override { armed_ = false; }
  /// These two are right while another profile is in use too, as the objects report them then.
  uint16_t status_word(const core::Control& control) const override;
  uint16_t actual_value(const core::Control& control) const override;

  void set_stop_mode(link::StopMode mode) { stop_mode_ = mode; }
  link::StopMode stop_mode() const { return stop_mode_; }
  /// The speed that has been ordered stays as it is until the master next writes.
  void set_speed_scale(int8_t exponent);
  /// The next apply() is for one attribute that the master has set, with the rest of the words as
  /// they are here. A telegram repeats its run bit, so the first one may hold a start that is long
  /// past. Setting an attribute is a single act, so a run bit that it sets is always a fresh start.
  void expect_single_write() { single_write_ = true; }

  Flags<ControlBit> control_word() const { return word_; }
  int16_t reference() const { return reference_; }

 private:
  Flags<ControlBit> word_;
  int16_t reference_ = 0;
  int8_t speed_scale_ = 0;
  link::StopMode stop_mode_ = link::StopMode::kRamp;
  bool reverse_ = false;
  /// `word_` is what the master's telegrams hold, so a change in the next one is a fresh command.
  bool armed_ = false;
  bool single_write_ = false;
};

}  // namespace slot51::odva
