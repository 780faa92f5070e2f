#pragma once

#include "hal/support/timer.hpp"
#include "profiles/core/diagnostics.hpp"
#include "protocols/powerlink/error_signal.hpp"

namespace slot51::powerlink {

/// Follows the Ethernet link and the traffic on it, and counts the frames that the port and the
/// interrupt have dropped.
class PortWatch {
 public:
  PortWatch(hal::Ethernet& port, const DataLink& link, ErrorSignal& errors,
            core::Diagnostics& diagnostics);

  /// Returns how many frames have arrived damaged since the last call.
  uint32_t poll(Pass& pass);
  /// Frames have arrived lately.
  bool traffic() const { return traffic_; }

 private:
  uint32_t count_new(core::Counter counter, uint32_t total, uint32_t& seen);
  void check_link();

  hal::Ethernet& port_;
  const DataLink& link_;
  ErrorSignal& errors_;
  core::Diagnostics& diagnostics_;
  Timer next_check_;
  bool traffic_ = false;
  // The totals of the port and the data link, as they were last seen.
  uint32_t frames_ = 0;
  uint32_t runts_ = 0;
  uint32_t overruns_ = 0;
  uint32_t damaged_;
};

}  // namespace slot51::powerlink
