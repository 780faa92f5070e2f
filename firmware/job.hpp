#pragma once

#include "profiles/core/core.hpp"

namespace slot51::firmware {

/// Long work of a board's own, such as writing an EEPROM. It is done in steps between the passes of
/// the loop, so that cyclic data and the drive's heartbeat go on meanwhile.
class Job {
 public:
  /// Called after every pass, due or not. It never waits, does some tens of microseconds of work at
  /// most, and tells `pass` when it is next due.
  virtual void step(Pass& pass, core::Core& core) = 0;

 protected:
  ~Job() = default;
};

}  // namespace slot51::firmware
