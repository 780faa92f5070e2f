#pragma once

#include <algorithm>

#include "hal/support/time.hpp"

namespace slot51::devicenet {

/// Finds a poll command that is made of the fragments of two.
///
/// Every poll counts its fragments from 0. If the end of one and the beginning of the next are both
/// lost, the rest has the right counts and the right size. Only its time shows it: it takes a whole
/// scan longer than the poll before it did.
class SpliceWatch {
 public:
  void on_first_fragment(Instant now) {
    scan_ = now - began_;
    began_ = now;
  }

  /// Call at the last fragment. A master that has only slowed down is suspected once.
  bool suspects(Instant now) {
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
  Duration length_{};
};

}  // namespace slot51::devicenet
