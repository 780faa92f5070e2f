#include "profiles/profidrive/profile.hpp"

#include "hal/support/scale.hpp"

namespace slot51::profidrive {
namespace {

using link::OrderFlag;

constexpr uint16_t kRampBits = 0x0070;
constexpr uint16_t kInch1 = 1U << 8;
constexpr uint16_t kInch2 = 1U << 9;
constexpr int32_t kNominalTorqueCentipercent = 10'000;

/// A selection names one of the drive's vendor bits, counted from 1, or is 0 for none.
unsigned mask_of(uint8_t selection) { return (1U << selection) >> 1; }

int32_t nominal_mrpm(const core::Control& control) {
  return control.identity().nominal_speed_rpm * 1000;
}

}  // namespace

void Profile::take_up(core::Control& control) {
  has_reference_ = false;
  may_inch_ = false;
  control.set(OrderFlag::kGenericProfile, true);
  machine_.take_up(control);
  inch(control);
}

void Profile::apply(core::Control& control) {
  const link::DataWords& words = control.outputs();
  if (!abb::StateMachine::accepts(words[0], words[1])) {
    return;
  }
  // Another profile may have left these set, and PROFIdrive has no bits that could clear them.
  for (const OrderFlag flag :
       {OrderFlag::kExt2, OrderFlag::kNetControl, OrderFlag::kNetReference}) {
    control.set(flag, false);
  }
  control.set(OrderFlag::kTorqueMode, settings_.torque_mode);
  reference_ = static_cast<int16_t>(words[1]);
  has_reference_ = true;
  scale_reference(control);

  unsigned vendor_bits = 0;
  for (unsigned bit = 0; bit < kVendorBits; ++bit) {
    if ((words[0] >> (kFirstVendorBit + bit) & 1) != 0) {
      vendor_bits |= mask_of(settings_.control_bits[bit]);
    }
  }
  control.order().vendor_bits = static_cast<uint8_t>(vendor_bits);

  may_inch_ = may_inch_ || (words[0] & (kInch1 | kInch2)) == 0;
  machine_.apply(words[0], control);
  inch(control);
}

void Profile::follow(core::Control& control) {
  if (has_reference_) {
    scale_reference(control);
  }
  machine_.follow(control);
  inch(control);
}

void Profile::disarm(core::Control& control) {
  machine_.disarm(control);
  may_inch_ = false;
  inch(control);
}

void Profile::scale_reference(core::Control& control) const {
  link::Order& order = control.order();
  const bool torque = order.flags.has(OrderFlag::kTorqueMode);
  order.speed_mrpm = scale(torque ? 0 : reference_, nominal_mrpm(control), kFullScale);
  order.reference2_centipercent =
      scale(torque ? reference_ : 0, kNominalTorqueCentipercent, kFullScale);
}

void Profile::inch(core::Control& control) {
  const uint16_t word = machine_.control_word().raw;
  const bool allowed = may_inch_ && (word & kRampBits) == 0 &&
                       machine_.state() == abb::StateMachine::State::kOperationEnabled;
  const int wanted = allowed ? word & (kInch1 | kInch2) : 0;
  // With both bits set, the one that came first stays in force.
  if (wanted != (kInch1 | kInch2)) {
    control.set(OrderFlag::kInch1, wanted == kInch1);
    control.set(OrderFlag::kInch2, wanted == kInch2);
  }
}

uint16_t Profile::status_word(const core::Control& control) const {
  unsigned word = machine_.status_word(control);
  for (unsigned bit = 0; bit < kVendorBits; ++bit) {
    if ((control.state().vendor_bits & mask_of(settings_.status_bits[bit])) != 0) {
      word |= 1U << (kFirstVendorBit + bit);
    }
  }
  return static_cast<uint16_t>(word);
}

uint16_t Profile::actual_value(const core::Control& control) const {
  const link::State& state = control.state();
  return static_cast<uint16_t>(
      saturate16(settings_.torque_mode
                     ? scale(state.torque_centipercent, kFullScale, kNominalTorqueCentipercent)
                     : scale(state.speed_mrpm, kFullScale, nominal_mrpm(control))));
}

}  // namespace slot51::profidrive
