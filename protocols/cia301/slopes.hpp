#pragma once

// The hooks of DSP 402's ramps, objects 0x6048 to 0x604A. The drive keeps a ramp as a time over its
// whole span of speed. The master gives it as a speed and a time, one after the other, and expects
// to read back the same two. So the adapter remembers the pair for as long as it still explains
// what the drive has.

#include <array>

#include "profiles/dsp402/units.hpp"
#include "profiles/link/quantity.hpp"
#include "protocols/cia301/row.hpp"

namespace slot51::cia301 {

/// The subindexes.
inline constexpr uint8_t kDeltaSpeed = 1;
inline constexpr uint8_t kDeltaTime = 2;

struct WrittenSlopes {
  struct Written {
    dsp402::Slope slope;   ///< Its speed is 0 until the master has written one.
    int32_t exact_ms = 0;  ///< The ramp time that the drive was given.
    int32_t drive_ms = 0;  ///< What the drive rounded that to.
  };

  std::array<Written, 3> kept{};  ///< By the slot of the object's rows.
  Written offered;                ///< The one that is with the drive.
};

Outcome read_slope(Transfer& transfer);
Outcome write_slope(Transfer& transfer);

/// Either member of a slope, of which the drive has the time as `ramp_ms`.
constexpr Hooks slope(link::Quantity ramp_ms) {
  return {.read = read_slope, .write = write_slope, .target = link::id_of(ramp_ms)};
}

}  // namespace slot51::cia301
