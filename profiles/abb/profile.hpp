#pragma once

#include "profiles/abb/state_machine.hpp"
#include "profiles/core/profile.hpp"

namespace slot51::abb {

/// The ABB Drives profile: the shared state machine, EXT1 and EXT2, and two references.
class Profile final : public core::Profile {
 public:
  /// The REF1 that asks for the drive's maximum reference.
  static constexpr int32_t kFullScale = 20000;

  link::ProfileKind kind() const override { return link::ProfileKind::kAbbDrives; }
  void take_up(core::Control& control) override;
  void apply(core::Control& control) override;
  void follow(core::Control& control) override;
  void disarm(core::Control& control) override { machine_.disarm(control); }
  uint16_t status_word(const core::Control& control) const override;
  uint16_t actual_value(const core::Control& control) const override {
    return control.inputs().value_at(1);
  }

 private:
  void scale_references(core::Control& control) const;

  StateMachine machine_{true};
  int16_t reference1_ = 0;
  int16_t reference2_ = 0;
  bool has_references_ = false;
};

}  // namespace slot51::abb
