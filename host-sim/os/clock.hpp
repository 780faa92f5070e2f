#pragma once

#include <chrono>

#include "hal/support/time.hpp"

namespace slot51::sim {

/// The host's steady clock. All of a plant's processes read the same one.
inline Instant steady_now() {
  return Instant{} +
         std::chrono::duration_cast<Duration>(std::chrono::steady_clock::now().time_since_epoch());
}

}  // namespace slot51::sim
