#pragma once

#include "profiles/core/core.hpp"

namespace slot51::profidrive {

/// The drive's fault history, sorted into fault situations. A situation lasts from a first fault to
/// its acknowledgement. Faults from before the adapter's start count as a situation each.
class FaultBuffer {
 public:
  using Entry = core::History::Entry;

  explicit FaultBuffer(core::Core& core) : core_(core) {}

  void poll(Instant now);

  /// Situation 0 is the active one, and 1 the one last acknowledged. Within it, `place` counts in
  /// the order of detection. The code is 0 where there is no such fault.
  Entry at(size_t situation, size_t place) const;
  /// 0 is the newest active fault. From 1 on: the acknowledged ones, newest first, each code once.
  Entry different(size_t place) const;

  /// Faults since the drive started, and since clear_count().
  uint16_t total() const { return seen_; }
  uint16_t count() const { return static_cast<uint16_t>(seen_ - cleared_at_); }
  void clear_count() { cleared_at_ = seen_; }

 private:
  const auto& entries() const { return core_.history().faults().entries; }
  /// The entry after the last one of the situation that begins at entry `newest`.
  size_t end_of(size_t newest) const;
  size_t active_entries() const { return open_ ? end_of(0) : 0; }
  Entry unlisted() const;

  core::Core& core_;
  Instant faulted_since_ = kNever;
  uint16_t seen_ = 0;
  uint16_t cleared_at_ = 0;
  uint8_t joined_ = 0;  ///< Bit n: entry n is in the same situation as the older entry n + 1.
  bool open_ = false;   ///< The newest entry's situation is the active one.
};

}  // namespace slot51::profidrive
