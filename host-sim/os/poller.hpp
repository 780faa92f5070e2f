#pragma once

#include <poll.h>

#include <algorithm>
#include <vector>

#include "hal/support/time.hpp"
#include "host-sim/os/file.hpp"

namespace slot51::sim {

/// The descriptors that one pass of the simulator's loop waits for.
class Poller {
 public:
  Poller();

  void clear() { watched_.clear(); }
  /// Returns the index by which to ask for its events.
  size_t watch(int fd, short events = POLLIN) {
    watched_.push_back({.fd = fd, .events = events, .revents = 0});
    return watched_.size() - 1;
  }
  /// Returns how many descriptors are ready. It may return 0 before the time is up.
  ///
  /// To sleep and be woken takes longer than to serve a request. So while events follow one another
  /// closely, it looks for the next without sleeping.
  int wait(Duration longest);
  short events(size_t index) const { return watched_.at(index).revents; }

 private:
  using Clock = std::chrono::steady_clock;

  int spin(Clock::time_point until);
  int sleep(Clock::time_point now, Duration longest);

  std::vector<pollfd> watched_;
  File alarm_;
  Clock::time_point alarm_due_ = Clock::time_point::max();
  /// How many more waits have to be short before it spins.
  int waits_before_spin_;
  /// A spin that finds nothing may have kept the sender from the processor, so each such spin
  /// doubles how many short waits are needed after the next.
  int backoff_;
};

}  // namespace slot51::sim
