#pragma once

#include "profiles/abb/state_machine.hpp"
#include "profiles/core/profile.hpp"
#include "profiles/profidrive/settings.hpp"

namespace slot51::profidrive {

/// PROFIdrive's control and status words: the shared state machine, inching, the vendor bits, and
/// one reference that is a speed or a torque.
class Profile final : public core::Profile {
 public:
  /// The motor's nominal speed, or its nominal torque.
  static constexpr int32_t kFullScale = 0x4000;

  /// `settings` must outlive this. A change takes effect with the next control word.
  explicit Profile(const Settings& settings) : settings_(settings) {}

  link::ProfileKind kind() const override { return link::ProfileKind::kProfidrive; }
  void take_up(core::Control& control) override;
  void apply(core::Control& control) override;
  void follow(core::Control& control) override;
  void disarm(core::Control& control) override;
  uint16_t status_word(const core::Control& control) const override;
  uint16_t actual_value(const core::Control& control) const override;

 private:
  void scale_reference(core::Control& control) const;
  void inch(core::Control& control);

  const Settings& settings_;
  abb::StateMachine machine_{false};
  int16_t reference_ = 0;
  bool has_reference_ = false;
  /// Inching moves the motor, so once disarmed it needs a fresh command as a start does.
  bool may_inch_ = false;
};

}  // namespace slot51::profidrive
