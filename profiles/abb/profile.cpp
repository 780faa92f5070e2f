#include "profiles/abb/profile.hpp"

#include "hal/support/scale.hpp"

namespace slot51::abb {
namespace {

constexpr uint16_t kSelectExt2 = 1U << 11;

constexpr uint16_t kExt2Selected = 1U << 11;
constexpr uint16_t kRunEnabled = 1U << 12;
constexpr uint16_t kCommunicationError = 1U << 15;

}  // namespace

void Profile::take_up(core::Control& control) {
  has_references_ = false;
  control.set(link::OrderFlag::kGenericProfile, false);
  machine_.take_up(control);
}

void Profile::apply(core::Control& control) {
  const link::DataWords& words = control.outputs();
  if (!StateMachine::accepts(words[0], words[1])) {
    return;
  }
  reference1_ = static_cast<int16_t>(words[1]);
  reference2_ = static_cast<int16_t>(words[2]);
  has_references_ = true;
  scale_references(control);

  control.clear_all_but_run();
  control.set(link::OrderFlag::kExt2, (words[0] & kSelectExt2) != 0);
  machine_.apply(words[0], control);
}

void Profile::follow(core::Control& control) {
  if (has_references_) {
    scale_references(control);
  }
  machine_.follow(control);
}

void Profile::scale_references(core::Control& control) const {
  const link::Identity& drive = control.identity();
  link::Order& order = control.order();
  order.speed_mrpm = scale(reference1_, drive.reference1_max_rpm, kFullScale / 1000);
  order.reference2_centipercent =
      scale(reference2_, drive.reference2_max_centipercent, drive.reference2_full_scale);
}

uint16_t Profile::status_word(const core::Control& control) const {
  const bool master_lost = control.order().master == link::MasterState::kLost;
  return static_cast<uint16_t>(machine_.status_word(control) |
                               (control.has(link::StateFlag::kExt2) ? kExt2Selected : 0) |
                               (control.has(link::StateFlag::kRunEnabled) ? kRunEnabled : 0) |
                               (master_lost ? kCommunicationError : 0));
}

}  // namespace slot51::abb
