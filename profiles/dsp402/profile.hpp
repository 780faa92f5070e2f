#pragma once

#include "profiles/core/profile.hpp"
#include "profiles/dsp402/state_machine.hpp"
#include "profiles/dsp402/units.hpp"

namespace slot51::dsp402 {

/// CiA 402 in velocity mode. Data words 1, 2, 4 and 5 are its control word, target velocity, status
/// word and actual velocity.
class Profile final : public core::Profile {
 public:
  link::ProfileKind kind() const override { return link::ProfileKind::kDsp402; }
  void take_up(core::Control& control) override;
  void apply(core::Control& control) override;
  void follow(core::Control& control) override { machine_.follow(control); }
  void disarm(core::Control& control) override { machine_.disarm(control); }
  uint16_t status_word(const core::Control& control) const override;
  uint16_t actual_value(const core::Control& control) const override {
    return static_cast<uint16_t>(factor.to_velocity(control.state().speed_mrpm));
  }

  /// A new one reaches the drive with the next target velocity.
  DimensionFactor factor;

 private:
  StateMachine machine_;
};

}  // namespace slot51::dsp402
