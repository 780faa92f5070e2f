#include "profiles/odva/profile.hpp"

#include <utility>

#include "hal/support/scale.hpp"

namespace slot51::odva {
namespace {

using link::OrderFlag;
using link::StateFlag;

constexpr int32_t kMrpmPerRpm = 1000;
constexpr auto kReverse = static_cast<uint16_t>(ControlBit::kRunReverse);

int32_t power_of_two(int exponent) { return exponent > 0 ? 1 << exponent : 1; }

State state_of(const core::Control& control) {
  const bool running = control.has(StateFlag::kRunning);
  if (control.has(StateFlag::kFault)) {
    return running ? State::kFaultStop : State::kFaulted;
  }
  if (running) {
    return control.running_for_bus() && !control.run_ordered() ? State::kStopping : State::kEnabled;
  }
  return control.has(StateFlag::kReady) ? State::kReady : State::kNotReady;
}

}  // namespace

int32_t to_network(int32_t value, int32_t per_unit, int8_t exponent) {
  return scale(value, power_of_two(exponent), per_unit * power_of_two(-exponent));
}

int32_t from_network(int32_t value, int32_t per_unit, int8_t exponent) {
  return scale(value, per_unit * power_of_two(-exponent), power_of_two(exponent));
}

void Profile::take_up(core::Control& control) {
  control.withdraw_unobeyed_run();
  // The words that would keep the drive doing what it does. The words that it has kept may be
  // another profile's, so only the direction and a held reset bit are taken from them.
  const link::Order& order = control.order();
  const bool generic = order.flags.has(OrderFlag::kGenericProfile);
  const Flags<ControlBit> kept{generic ? control.outputs().value_at(0) : uint16_t{0}};
  const bool negative_reference = static_cast<int16_t>(control.outputs().value_at(1)) < 0;
  reverse_ = generic && (order.speed_mrpm != 0 ? (order.speed_mrpm < 0) != negative_reference
                                               : (kept.raw & kRunBits) == kReverse);
  const int32_t speed = to_network(order.speed_mrpm, kMrpmPerRpm, speed_scale_);
  reference_ = saturate16(reverse_ ? -speed : speed);

  word_ = {};
  word_.set(reverse_ ? ControlBit::kRunReverse : ControlBit::kRunForward, control.run_ordered());
  word_.set(ControlBit::kFaultReset, kept.has(ControlBit::kFaultReset));
  word_.set(ControlBit::kNetControl, order.flags.has(OrderFlag::kNetControl));
  word_.set(ControlBit::kNetReference, order.flags.has(OrderFlag::kNetReference));
  armed_ = false;
}

void Profile::apply(core::Control& control) {
  const Flags<ControlBit> was = std::exchange(word_, {control.outputs()[0]});
  reference_ = static_cast<int16_t>(control.outputs()[1]);
  const uint16_t run = word_.raw & kRunBits;
  const bool changed = run != (was.raw & kRunBits);
  const bool single = std::exchange(single_write_, false);
  const bool edge = changed && (single || armed_);
  // Once an attribute has changed the run bits, they may differ from those of the telegrams.
  armed_ = !single || (armed_ && !changed);

  control.clear_all_but_run();
  control.set(OrderFlag::kGenericProfile, true);
  control.set(OrderFlag::kRunEnable, true);
  control.set(OrderFlag::kNetControl, word_.has(ControlBit::kNetControl));
  control.set(OrderFlag::kNetReference, word_.has(ControlBit::kNetReference));

  // The run/stop matrix: any change that leaves one bit set runs that way, and two do nothing.
  if (run == 0) {
    control.stop(stop_mode_);
  } else if (run != kRunBits) {
    reverse_ = run == kReverse;
    if (edge && !control.faulted()) {
      control.start();
    }
  }
  if (word_.has(ControlBit::kFaultReset) && !was.has(ControlBit::kFaultReset)) {
    control.reset_fault();
  }
  control.order().speed_mrpm =
      from_network(reverse_ ? -reference_ : reference_, kMrpmPerRpm, speed_scale_);
}

void Profile::follow(core::Control& control) {
  if (control.dropped_out()) {
    control.stop(stop_mode_);
  }
}

void Profile::set_speed_scale(int8_t exponent) {
  if (exponent != speed_scale_) {
    const int32_t speed = from_network(reference_, kMrpmPerRpm, speed_scale_);
    reference_ = saturate16(to_network(speed, kMrpmPerRpm, exponent));
    speed_scale_ = exponent;
  }
}

uint16_t Profile::status_word(const core::Control& control) const {
  const State state = state_of(control);
  const bool running = control.has(StateFlag::kRunning);
  // The two running bits answer the two run bits. Where those have no say, they follow the shaft.
  const bool ours =
      control.running_for_bus() && control.order().flags.has(OrderFlag::kGenericProfile);
  const bool reverse = ours ? reverse_ : control.state().speed_mrpm < 0;

  Flags<StatusBit> word{static_cast<uint16_t>(static_cast<unsigned>(state) << 8)};
  word.set(StatusBit::kFaulted, control.has(StateFlag::kFault));
  word.set(StatusBit::kWarning, control.has(StateFlag::kWarning));
  word.set(reverse ? StatusBit::kRunningReverse : StatusBit::kRunningForward, running);
  word.set(StatusBit::kReady, state >= State::kReady && state <= State::kStopping);
  word.set(StatusBit::kControlFromNet, control.has(StateFlag::kStartFromBus));
  word.set(StatusBit::kReferenceFromNet, control.has(StateFlag::kReferenceFromBus));
  word.set(StatusBit::kAtReference,
           state == State::kEnabled && control.has(StateFlag::kAtSetpoint));
  return word.raw;
}

uint16_t Profile::actual_value(const core::Control& control) const {
  return static_cast<uint16_t>(
      saturate16(to_network(control.state().speed_mrpm, kMrpmPerRpm, speed_scale_)));
}

}  // namespace slot51::odva
