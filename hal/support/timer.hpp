#pragma once

#include <cstdint>

#include "hal/support/time.hpp"

namespace slot51 {

/// A length of time of up to 71 minutes, which fits a register.
using Delay = std::chrono::duration<uint32_t, std::micro>;

/// It begins stopped. A Pass starts it, and tells when its time is up.
class Timer {
 public:
  bool running() const { return running_; }
  void stop() { running_ = false; }

 private:
  friend class Pass;

  bool running_ = false;
  Instant end_{};
};

/// One call of a poll(): its time, and when the next is due. That is the earliest end of the timers
/// that it has started or asked about, so ask about each running timer in each pass.
class Pass {
 public:
  explicit Pass(Instant now) : now_(now) {}

  Instant now() const { return now_; }
  Instant due() const { return due_; }

  /// Also if it is running already.
  void start(Timer& timer, Delay delay);
  /// True once, when its time is up. That stops it.
  bool expires(Timer& timer);
  /// It has been started, and its time is not up.
  bool runs(Timer& timer);

  void wake_by(Instant time) { due_ = time < due_ ? time : due_; }
  void wake_within(Delay delay) { wake_by(now_ + delay); }
  /// There is more to do at once.
  void again() { due_ = now_; }

 private:
  Instant now_;
  Instant due_ = kNever;
};

}  // namespace slot51
