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

/// One turn of the firmware's loop, which every poll() is handed. It tells the time, and collects
/// the earliest instant at which anything has work without new input; the board sleeps until then.
///
/// It learns of a timer only when the timer is started or asked about, so a poll() asks about each
/// of its running timers in each pass.
class Pass {
 public:
  explicit Pass(Instant now) : now_(now) {}

  Instant now() const { return now_; }
  Instant due() const { return due_; }

  /// A timer that is running begins afresh.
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
