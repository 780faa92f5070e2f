#pragma once

#include <algorithm>
#include <cstdint>

namespace slot51 {

/// value × numerator / denominator, rounded to nearest and held to 32 bits. A zero denominator
/// gives 0.
int32_t scale(int32_t value, int32_t numerator, int32_t denominator);

constexpr uint32_t magnitude(int32_t value) {
  return value < 0 ? 0U - static_cast<uint32_t>(value) : static_cast<uint32_t>(value);
}

constexpr int16_t saturate16(int32_t value) {
  return static_cast<int16_t>(std::clamp<int32_t>(value, INT16_MIN, INT16_MAX));
}

}  // namespace slot51
