#include "hal/support/scale.hpp"

namespace slot51 {

int32_t scale(int32_t value, int32_t numerator, int32_t denominator) {
  const uint32_t divisor = magnitude(denominator);
  if (divisor == 0) {
    return 0;
  }
  const uint64_t dividend = uint64_t{magnitude(value)} * magnitude(numerator) + divisor / 2;
  // A Cortex-M divides 32 bits in hardware, and 64 in a library call.
  const uint64_t quotient =
      dividend <= UINT32_MAX ? static_cast<uint32_t>(dividend) / divisor : dividend / divisor;
  const auto held = static_cast<int32_t>(std::min<uint64_t>(quotient, INT32_MAX));
  return ((value < 0) != (numerator < 0)) != (denominator < 0) ? -held : held;
}

}  // namespace slot51
