#include "firmware/leds.hpp"

namespace slot51::firmware {
namespace {

using hal::Colour;
using link::Pattern;

constexpr uint32_t kTickMs = 25;

bool lit(Pattern pattern, uint32_t tick) {
  const auto first_half_of = [tick](uint32_t period_ms) {
    return tick % (period_ms / kTickMs) < period_ms / kTickMs / 2;
  };
  switch (pattern) {
    case Pattern::kSteady:
      return true;
    case Pattern::kFlashing:
      return first_half_of(1000);
    case Pattern::kFlickering:
      return first_half_of(100);
    case Pattern::kBlinking:
      return first_half_of(400);
    case Pattern::kFlashing2Hz:
    case Pattern::kAlternating:
      return first_half_of(500);
    case Pattern::kFlashing4Hz:
      return first_half_of(250);
    default: {
      const uint32_t flashes =
          static_cast<uint32_t>(pattern) - static_cast<uint32_t>(Pattern::kOneFlash) + 1;
      const uint32_t beat = tick / (200 / kTickMs) % (2 * flashes + 4);
      return beat < 2 * flashes && beat % 2 == 0;
    }
  }
}

Colour colour_of(const link::Indication& indication, uint32_t tick) {
  if (lit(indication.pattern, tick)) {
    return indication.colour;
  }
  if (indication.pattern == Pattern::kAlternating) {
    return indication.colour == Colour::kRed ? Colour::kGreen : Colour::kRed;
  }
  return Colour::kOff;
}

}  // namespace

void LedPlayer::play(const link::Indications& indications, Pass& pass) {
  if (const Instant now = pass.now(); now >= next_) {
    constexpr std::chrono::milliseconds kTick{kTickMs};
    next_ = now - next_ < kTick ? next_ + kTick : now + kTick;
    leds_.show({colour_of(indications.module, tick_), colour_of(indications.network, tick_),
                colour_of(indications.link, tick_), colour_of(indications.extra, tick_)});
    ++tick_;
  }
  pass.wake_by(next_);
}

}  // namespace slot51::firmware
