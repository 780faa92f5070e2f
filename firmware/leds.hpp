#pragma once

#include "hal/support/timer.hpp"
#include "profiles/link/setup.hpp"

namespace slot51::firmware {

/// Plays the LED patterns. All edges fall on a 25 ms grid, so the LEDs are worked out that often.
class LedPlayer {
 public:
  explicit LedPlayer(hal::Leds& leds) : leds_(leds) {}

  void play(const link::Indications& indications, Pass& pass);

 private:
  hal::Leds& leds_;
  uint32_t tick_ = 0;
  Instant next_{};
};

}  // namespace slot51::firmware
