#pragma once

#include <algorithm>

#include "profiles/link/adapter_end.hpp"

namespace slot51::core {

/// A profile's hold on the drive: the neutral command to change, and the state to follow.
///
/// A profile acts on each control word at once, without waiting for the drive. The queries here
/// allow for what the drive has not seen yet, so no edge is lost however fast the words come.
class Control {
 public:
  explicit Control(link::AdapterEnd& link) : link_(link) {}

  /// Call on a fresh start command only.
  void start() {
    ++order().starts;
    order().flags.set(link::OrderFlag::kRun);
  }
  /// A stop that is under way can be made more urgent, but not less.
  void stop(link::StopMode mode) {
    order().stop_mode = run_ordered() ? mode : std::max(mode, order().stop_mode);
    order().flags.set(link::OrderFlag::kRun, false);
  }
  /// For a profile that takes over: if the motor has stopped although run is still ordered, that
  /// order is withdrawn, so that the profile begins in a stopped state.
  void withdraw_unobeyed_run() {
    if (run_ordered() && !running_for_bus()) {
      stop(link::StopMode::kAsConfigured);
    }
  }
  /// Clears all else that a control word can order. A profile calls this before it sets its own
  /// flags, so that none is left over from a profile that was in use before.
  void clear_all_but_run() {
    order().flags.raw &= static_cast<uint16_t>(link::OrderFlag::kRun);
    order().vendor_bits = 0;
  }
  void reset_fault() { ++order().resets; }
  void trip() { ++order().trips; }
  void set(link::OrderFlag flag, bool on) { order().flags.set(flag, on); }

  link::Order& order() { return link_.command().order; }
  const link::Order& order() const { return link_.command().order; }
  const link::State& state() const { return link_.status().state; }
  const link::Identity& identity() const { return link_.identity(); }
  /// Data sets 1, 3 and so on, as the drive last had them or the master last wrote them.
  const link::DataWords& outputs() const { return link_.command().data; }
  /// Data sets 2, 4 and so on, as the drive sends them.
  const link::DataWords& inputs() const { return link_.status().data; }

  bool has(link::StateFlag flag) const { return state().flags.has(flag); }
  bool run_ordered() const { return order().flags.has(link::OrderFlag::kRun); }
  /// A start has been ordered that the drive has not yet seen.
  bool start_pending() const { return link_.status().starts != order().starts; }
  /// The drive has a fault, and no reset is on its way to it.
  bool faulted() const {
    return has(link::StateFlag::kFault) && link_.status().resets == order().resets;
  }
  /// The drive has seen the order to run, and has refused it or stopped for a reason of its own.
  bool dropped_out() const { return run_ordered() && !start_pending() && !running_for_bus(); }
  /// The motor is driven, and it is the fieldbus that decides so.
  bool running_for_bus() const {
    return has(link::StateFlag::kRunning) && has(link::StateFlag::kStartFromBus);
  }

 private:
  link::AdapterEnd& link_;
};

}  // namespace slot51::core
