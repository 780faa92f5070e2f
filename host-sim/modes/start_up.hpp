#pragma once

// How long an adapter is given to start.

#include "hal/support/time.hpp"
#include "profiles/link/setup.hpp"

namespace slot51::sim {

/// An adapter that still has no address after this long is announced without one.
inline constexpr Duration kLongestStart = 6s;
/// An adapter that has not reported to its drive after this long is given up.
inline constexpr Duration kLongestBoot = 30s;

/// The adapter is reachable, or will not become so without help. `status` is 51.31.
inline bool has_started(link::AdapterStatus status, const link::Report& report, Duration waited) {
  using link::AdapterStatus;
  if (status == AdapterStatus::kIdle || status == AdapterStatus::kInitialising) {
    return false;
  }
  return report.reachable != 0 || status == AdapterStatus::kConfigError || waited >= kLongestStart;
}

}  // namespace slot51::sim
