#pragma once

#include "profiles/core/core.hpp"

namespace slot51::core {

/// The flash is bad, or the drive is not there.
bool has_own_trouble(Core& core);

/// The module LED as most of the manuals have it: green, flashing red for a minor fault, and steady
/// red for bad flash or a drive that is gone for good.
link::Indication module_indication(Core& core, bool minor_fault);

/// One fieldbus, as the firmware's loop sees it. It is built once the drive link is up, and its
/// destructor cancels its accesses and saves and leaves its port quiet.
class Bus {
 public:
  /// Puts group 51 in force: after construction, and at each refresh. Every setting is within the
  /// limits that the module declared.
  virtual void configure(Instant now) = 0;
  /// The first thing in a pass, for cyclic data that should not wait while the core takes in the
  /// drive's news. The drive's status is that of the last pass, so a bus that answers from here
  /// asks for a pass every millisecond or so.
  virtual void serve_cyclic(Pass& pass);
  /// Does a bounded amount of work, and tells `pass` when it next has some without new input.
  virtual void poll(Pass& pass) = 0;
  /// Made from the bus's state and the conditions that stand.
  virtual BusStatus status() const = 0;

 protected:
  ~Bus() = default;
};

}  // namespace slot51::core
