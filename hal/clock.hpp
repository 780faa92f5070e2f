#pragma once

#include "hal/support/time.hpp"

namespace slot51::hal {

/// Only the firmware's loop, and a driver that must wait for its chip, use the clock. Everything
/// else is handed the time.
class Clock {
 public:
  virtual Instant now() = 0;
  /// Returns at `deadline`, or as soon as a port has something to read. It may return early.
  virtual void sleep_until(Instant deadline) = 0;

 protected:
  ~Clock() = default;
};

}  // namespace slot51::hal
