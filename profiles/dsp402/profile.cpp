#include "profiles/dsp402/profile.hpp"

#include "hal/support/scale.hpp"

namespace slot51::dsp402 {
namespace {

using link::OrderFlag;
using link::StateFlag;

/// The bits of the status word beside the state's. 8 and 14 are the manuals'; the rest CiA 402's.
enum StatusBit : uint16_t {
  kVoltageEnabled = 1U << 4,
  kWarning = 1U << 7,
  kRunEnable = 1U << 8,
  kRemote = 1U << 9,
  kTargetReached = 1U << 10,
  kInternalLimit = 1U << 11,
  kExt2 = 1U << 14,
};

}  // namespace

void Profile::take_up(core::Control& control) {
  control.set(OrderFlag::kGenericProfile, true);
  machine_.take_up(control);
}

void Profile::apply(core::Control& control) {
  const link::DataWords& words = control.outputs();
  const link::Identity& drive = control.identity();
  link::Order& order = control.order();
  order.speed_mrpm = factor.to_mrpm(static_cast<int16_t>(words[1]));
  order.reference2_centipercent =
      scale(static_cast<int16_t>(words[2]), drive.reference2_max_centipercent,
            drive.reference2_full_scale);

  control.clear_all_but_run();
  control.set(OrderFlag::kGenericProfile, true);
  machine_.apply(words[0], control);
}

uint16_t Profile::status_word(const core::Control& control) const {
  const Flags<StateFlag> flags = control.state().flags;
  const auto bit = [flags](StateFlag flag, unsigned mask) { return flags.has(flag) ? mask : 0U; };
  unsigned word = bit(StateFlag::kReady, kVoltageEnabled) | bit(StateFlag::kWarning, kWarning) |
                  bit(StateFlag::kRunEnabled, kRunEnable) | bit(StateFlag::kRemote, kRemote) |
                  bit(StateFlag::kLimitActive, kInternalLimit) | bit(StateFlag::kExt2, kExt2);
  if (flags.has(StateFlag::kRunning) && flags.has(StateFlag::kAtSetpoint)) {
    word |= kTargetReached;
  }
  return static_cast<uint16_t>(word | static_cast<unsigned>(machine_.shown(control)));
}

}  // namespace slot51::dsp402
