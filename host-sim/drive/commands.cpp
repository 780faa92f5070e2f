#include "host-sim/drive/commands.hpp"

#include <cmath>

namespace slot51::sim {
namespace {

using Kind = Source::Kind;
using link::OrderFlag;

class Selector {
 public:
  Selector(const Setup& setup, const Controls& controls, const link::Order& order)
      : setup_(setup), controls_(controls), order_(order) {}

  Commands select(bool fallback) {
    out_.ext2 = level(setup_.ext2, OrderFlag::kExt2);
    choose_place();
    out_.start = place_.start;
    out_.run = level(place_.start, OrderFlag::kRun);
    out_.run_enable = level(setup_.run_enable, OrderFlag::kRunEnable) ||
                      (controls_.local && setup_.run_enable.kind == Kind::kBus);
    out_.reset_input = level(setup_.reset, {});
    out_.second_ramp = level(setup_.second_ramp, {});
    out_.reference_from_bus = place_.reference == ReferenceSource::kBus;
    out_.ramp_output_zero = from_bus_master(OrderFlag::kRampOutputZero);
    out_.ramp_hold = from_bus_master(OrderFlag::kRampHold);
    out_.ramp_input_zero = from_bus_master(OrderFlag::kRampInputZero);
    out_.inching = from_bus_master(OrderFlag::kInch1) || from_bus_master(OrderFlag::kInch2);
    choose_reference(fallback);
    return out_;
  }

 private:
  bool ordered(OrderFlag flag) const { return setup_.fieldbus && order_.flags.has(flag); }
  bool from_bus_master(OrderFlag flag) const { return out_.start_from_bus() && ordered(flag); }
  bool input(int number) const {
    return number > 0 && (controls_.digital_inputs >> (number - 1) & 1) != 0;
  }

  bool level(const Source& source, OrderFlag bus_flag) const {
    return source.kind == Kind::kOn || (source.kind == Kind::kInput && input(source.input)) ||
           (source.kind == Kind::kBus && ordered(bus_flag)) ||
           (source.kind == Kind::kKeypad && controls_.keypad_run);
  }

  void choose_place() {
    place_ = setup_.places.at(out_.ext2 ? 1 : 0);
    const bool generic = ordered(OrderFlag::kGenericProfile) && !out_.ext2;
    if (generic && (setup_.net_control || ordered(OrderFlag::kNetControl))) {
      place_ = {.start = {Kind::kBus}, .reference = place_.reference};
    }
    if (generic && (setup_.net_reference || ordered(OrderFlag::kNetReference))) {
      place_.reference = ReferenceSource::kBus;
    }
    if (!setup_.fieldbus && place_.start.kind == Kind::kBus) {
      place_.start = {};
    }
    if (!setup_.fieldbus && place_.reference == ReferenceSource::kBus) {
      place_.reference = ReferenceSource::kNone;
    }
    if (controls_.local) {
      place_ = {.start = {Kind::kKeypad}, .reference = ReferenceSource::kKeypad};
    }
  }

  double reference(ReferenceSource source, double bus, double keypad, double low,
                   double high) const {
    switch (source) {
      case ReferenceSource::kBus:
        return setup_.fieldbus ? std::copysign(std::max(std::abs(bus), low), bus) : 0;
      case ReferenceSource::kKeypad:
        return keypad;
      case ReferenceSource::kAnalogInput:
        return low + (high - low) * controls_.analog_input_volts / 10;
      default:
        return 0;
    }
  }

  double directed(double value) const {
    switch (setup_.direction) {
      case Setup::Direction::kForward:
        return std::max(value, 0.0);
      case Setup::Direction::kReverse:
        return -std::abs(value);
      default:
        return input(place_.reverse_input) ? -std::abs(value) : value;
    }
  }

  /// As directed(), and notes whether it was 10.03 that changed the value.
  double apply_direction(double value) {
    const double result = directed(value);
    out_.changes.direction_locked =
        result != value && setup_.direction != Setup::Direction::kRequest;
    return result;
  }

  /// Its number, from 1; or 0 if the inputs select none.
  size_t constant_speed() const {
    const auto& select = setup_.constant_select;
    int number = 0;
    for (int bit = 0; bit < select.inputs; ++bit) {
      number |= input(select.first_input + bit) ? 1 << bit : 0;
    }
    return number == 0 || controls_.local ? 0 : static_cast<size_t>(number + select.offset);
  }

  void choose_reference(bool fallback) {
    const bool torque_mode = out_.reference_from_bus && ordered(OrderFlag::kTorqueMode);
    const bool second = !controls_.local && (out_.ext2 || torque_mode);
    out_.reference1_rpm = reference(second ? setup_.places[0].reference : place_.reference,
                                    order_.speed_mrpm / 1000.0, controls_.keypad_rpm,
                                    setup_.reference1_min_rpm, setup_.reference1_max_rpm);
    out_.reference2_percent = reference(
        second ? place_.reference : setup_.places[1].reference,
        order_.reference2_centipercent / 100.0, 100 * controls_.keypad_rpm / setup_.top_rpm(),
        setup_.reference2_min_percent, setup_.reference2_max_percent);

    double rpm = second ? out_.reference2_percent / 100 * setup_.top_rpm() : out_.reference1_rpm;
    Commands::Changes& changes = out_.changes;
    out_.uses_reference2 = second;
    changes.fallback = fallback;
    changes.constant_speed = fallback ? setup_.constant_rpm.size() : constant_speed();
    changes.raised_to_minimum =
        out_.reference_from_bus && changes.constant_speed == 0 &&
        (second ? std::abs(order_.reference2_centipercent / 100.0) < setup_.reference2_min_percent
                : std::abs(order_.speed_mrpm / 1000.0) < setup_.reference1_min_rpm);
    if (changes.constant_speed != 0) {
      rpm = setup_.constant_rpm.at(changes.constant_speed - 1);
    } else if (second && (torque_mode || setup_.reference2_is_torque) && !out_.inching) {
      out_.torque_percent = directed(out_.reference2_percent);
    }
    rpm = apply_direction(rpm);
    for (const auto& [low, high] : setup_.critical_rpm) {
      if (std::abs(rpm) > low && std::abs(rpm) < high) {
        rpm = std::copysign(low, rpm);
        changes.critical_speed = !out_.torque_percent;
      }
    }
    if (out_.inching) {
      rpm = setup_.inching_rpm.at(ordered(OrderFlag::kInch1) ? 0 : 1);
      changes = {};
    }
    out_.below_minimum = rpm < setup_.min_rpm;
    out_.above_maximum = rpm > setup_.max_rpm;
    out_.speed_rpm = std::min(std::max(rpm, setup_.min_rpm), setup_.max_rpm);
  }

  const Setup& setup_;
  const Controls& controls_;
  const link::Order& order_;
  ControlPlace place_;
  Commands out_;
};

}  // namespace

Commands select_commands(const Setup& setup, const Controls& controls, const link::Order& order,
                         bool fallback) {
  return Selector(setup, controls, order).select(fallback);
}

}  // namespace slot51::sim
