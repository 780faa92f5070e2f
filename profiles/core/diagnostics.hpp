#pragma once

#include <span>

#include "profiles/core/condition.hpp"

namespace slot51::core {

using link::Counter;

/// The facts about the adapter: the conditions that stand, and the counters. The note, the LEDs,
/// 51.31 and the simulator's advice are all made from these. Not for interrupts.
class Diagnostics {
 public:
  /// More than can stand at once. If it were ever passed, the least grave would be forgotten.
  static constexpr size_t kCapacity = 16;

  /// It stands until it is cleared. Raising it again replaces its arguments, and costs next to
  /// nothing if they are the same, so a poll() may do that in each pass.
  void raise(const Condition& condition, const Arguments& arguments = {});
  void raise(const Finding& finding) { raise(*finding.condition, finding.arguments); }
  void clear(const Condition& condition);
  /// Raises or clears it.
  void set(const Condition& condition, bool stands, const Arguments& arguments = {});
  /// Clears each of these. For causes of which only one can stand, before the next is raised.
  void clear(std::span<const Condition* const> conditions);
  /// Clears all of the families from `first` to `last`.
  void clear(Family first, Family last);

  bool has(const Condition& condition) const { return find(condition) != standing_.end(); }
  bool has(Severity severity) const;
  /// The gravest first, and of equally grave ones the newest first.
  std::span<const Finding> standing() const { return {standing_.begin(), standing_.end()}; }
  /// Goes up with each change of the conditions, the address or the name, and wraps.
  uint32_t changes() const { return changes_; }

  /// The counters run on from the adapter's start, and wrap.
  void count(Counter counter, uint32_t times = 1) {
    counters_[static_cast<size_t>(counter)] += times;
  }
  const link::CounterValues& counters() const { return counters_; }

  /// The address in force, with its first octet highest; or 0.
  void set_ip_address(uint32_t address);
  uint32_t ip_address() const { return ip_address_; }
  /// The name by which the bus knows the adapter, for a sentence with the mark %s. It is too long
  /// for an argument, so only the note has it. It is not copied: call this again when it changes.
  void set_name(std::string_view name);
  std::string_view name() const { return name_; }

 private:
  const Finding* find(const Condition& condition) const;
  void erase(const Finding* finding);

  FixedVector<Finding, kCapacity> standing_;
  link::CounterValues counters_{};
  uint32_t ip_address_ = 0;
  std::string_view name_;
  uint32_t changes_ = 0;
};

}  // namespace slot51::core
