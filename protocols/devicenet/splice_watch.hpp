#pragma once

#include <algorithm>

#include "hal/support/time.hpp"

namespace slot51::devicenet {

/// Finds a poll whose fragments may come from two different polls.
///
/// Every poll counts its fragments from 0. If the end of one and the beginning of the next are both
/// lost, what is left has the right counts and the right size. Only its time shows it: from first
/// fragment to last it takes a scan, the time between two polls, longer than the poll before it.
class SpliceWatch {
 public:
  void on_first_fragment(Instant now) {
    scan_ = now - began_;
    began_ = now;
  }

  /// True if the poll may be spliced. A master that has merely slowed down loses one poll by this.
  bool on_last_fragment(Instant now) {
    const Duration usual = length_;
    length_ = now - began_;
    // A quarter, since lost polls make the scan look a few times as long as it is.
    return length_ - usual > std::max<Duration>(scan_ / 4, kLeastDelay);
  }

 private:
  /// A frame takes this long at 125 kbit/s, and any frame may have to wait for one other.
  static constexpr Duration kLeastDelay = 1ms;

  Instant began_{};
  Duration scan_{};
  Duration length_{};  ///< Of the last poll, from its first fragment to its last.
};

}  // namespace slot51::devicenet
