#include "firmware/leds.hpp"

#include <gtest/gtest.h>

namespace slot51::testing {
namespace {

using link::Pattern;

/// What a green network LED shows, a letter for each `step`.
std::string watch(Pattern pattern, Duration step, size_t samples) {
  struct Front final : hal::Leds {
    void show(const std::array<hal::Colour, kCount>& colours) override { network = colours[1]; }
    hal::Colour network{};
  } front;
  firmware::LedPlayer player(front);
  std::string seen;
  for (Instant now{}; seen.size() < samples;) {
    Pass pass(now);
    player.play({.network = {hal::Colour::kGreen, pattern}}, pass);
    if (uptime(now) % step == 0s) {
      seen += ".GR"[static_cast<int>(front.network)];
    }
    now = pass.due();
  }
  return seen;
}

TEST(LedPatterns, SquareWavesHaveTheirRates) {
  EXPECT_EQ(watch(Pattern::kSteady, 250ms, 8), "GGGGGGGG");
  EXPECT_EQ(watch(Pattern::kFlashing, 250ms, 8), "GG..GG..");
  EXPECT_EQ(watch(Pattern::kFlashing2Hz, 250ms, 4), "G.G.");
  EXPECT_EQ(watch(Pattern::kFlashing4Hz, 125ms, 4), "G.G.");
  EXPECT_EQ(watch(Pattern::kBlinking, 200ms, 4), "G.G.");
  EXPECT_EQ(watch(Pattern::kFlickering, 50ms, 4), "G.G.");
  EXPECT_EQ(watch(Pattern::kAlternating, 250ms, 4), "GRGR");
}

TEST(LedPatterns, CountedFlashesLast200MillisecondsWithASecondsPause) {
  EXPECT_EQ(watch(Pattern::kOneFlash, 200ms, 7), "G.....G");
  EXPECT_EQ(watch(Pattern::kTwoFlashes, 200ms, 9), "G.G.....G");
  EXPECT_EQ(watch(Pattern::kFiveFlashes, 200ms, 15), "G.G.G.G.G.....G");
}

}  // namespace
}  // namespace slot51::testing
