#include "profiles/dsp402/units.hpp"

#include "hal/support/scale.hpp"

namespace slot51::dsp402 {
namespace {

/// dividend × |factor| / divisor, held to `most`.
uint32_t ratio(uint64_t dividend, int32_t factor, uint64_t divisor, uint32_t most) {
  int64_t product = 0;
  for (; __builtin_mul_overflow(dividend, magnitude(factor), &product); dividend >>= 1) {
    // Both are halved until the product fits. If that costs the divisor its precision, the quotient
    // is far above `most` in any case.
    divisor >>= 1;
  }
  if (divisor == 0) {
    return most;
  }
  const uint64_t quotient = (static_cast<uint64_t>(product) + divisor / 2) / divisor;
  return static_cast<uint32_t>(std::min<uint64_t>(quotient, most));
}

}  // namespace

int32_t DimensionFactor::to_mrpm(int16_t velocity) const {
  const int32_t mrpm = velocity * 1000;
  return numerator == denominator ? mrpm : scale(mrpm, numerator, denominator);
}

int16_t DimensionFactor::to_velocity(int32_t mrpm) const {
  const int32_t scaled = numerator == denominator ? mrpm : scale(mrpm, denominator, numerator);
  return saturate16(scale(scaled, 1, 1000));
}

int32_t DimensionFactor::to_rpm(uint32_t amount) const {
  return static_cast<int32_t>(ratio(amount, numerator, magnitude(denominator), INT32_MAX));
}

uint32_t DimensionFactor::to_amount(int32_t rpm) const {
  return ratio(magnitude(rpm), denominator, magnitude(numerator), UINT32_MAX);
}

int32_t DimensionFactor::to_ramp_ms(Slope slope, int32_t span_rpm) const {
  return static_cast<int32_t>(ratio(uint64_t{magnitude(span_rpm)} * slope.delta_time_s * 1000,
                                    denominator, uint64_t{slope.delta_speed} * magnitude(numerator),
                                    INT32_MAX));
}

Slope DimensionFactor::to_slope(int32_t ramp_ms, int32_t span_rpm) const {
  // 2.5 s over the span is 25 s over ten times the span.
  const uint32_t time_ms = magnitude(ramp_ms);
  uint32_t step_ms = 1000;
  while (time_ms % step_ms != 0 && time_ms / (step_ms / 10) <= UINT16_MAX) {
    step_ms /= 10;
  }
  return {.delta_speed = ratio(uint64_t{magnitude(span_rpm)} * (1000 / step_ms), denominator,
                               magnitude(numerator), UINT32_MAX),
          .delta_time_s = static_cast<uint16_t>(ratio(time_ms, 1, step_ms, UINT16_MAX))};
}

}  // namespace slot51::dsp402
