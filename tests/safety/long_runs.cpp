// Each bus across the instants at which a 32-bit clock would wrap, and for as long as its counters
// need to do so.

#include <lwip/sys.h>

#include "protocols/ip/interface.hpp"
#include "tests/safety/plant.hpp"
#include "tests/support/effort.hpp"
#include "tests/support/fake_ethernet.hpp"

namespace slot51::testing {
namespace {

/// A signed count of microseconds wraps at the first. An unsigned one wraps at both others, and so
/// does a signed and then an unsigned count of milliseconds.
constexpr std::array<Duration, 3> kWraps{1us * (1LL << 31), 1ms * (1LL << 31), 1ms * (1LL << 32)};

/// lwIP has a clock of its own, which runs while there is an interface.
void wind_lwip_to(Duration time) {
  FakeEthernet wire;
  Instant now{};
  ip::Interface interface(wire, now);
  // It does not tick at every poll, so the last 100 ms are left out.
  for (uint32_t left = 0; (left = static_cast<uint32_t>(time / 1ms - sys_now())) > 100;) {
    now += std::min<Duration>(1ms * left, 1h);
    Pass pass(now);
    interface.poll(pass);
  }
}

/// Its motor has just started, and `wrap` lies `lead` ahead.
std::unique_ptr<Plant> running_before(const SafetyCase& make, Duration wrap, Duration lead) {
  const Duration start = wrap - lead;
  wind_lwip_to(start);
  auto plant = std::make_unique<Plant>(make, Word::kStop, Rig::Options{.start = Instant{} + start});
  plant->master.send(Word::kRun, kRpm);
  plant->settle();
  EXPECT_TRUE(plant->rig.running());
  return plant;
}

/// How long a master needs to get its motor running, and then to be missed.
struct Times {
  explicit Times(const SafetyCase& make) {
    const auto plant = running_before(make, 0us, 0us);
    start_up = uptime(plant->rig.now());
    const Instant expiry = plant->master.fall_silent();
    patience = expiry - plant->rig.now();
  }

  Duration start_up;
  Duration patience;
};

TEST_P(SafetyRules, ConnectionAndAWriteGoOnAcrossEachClockWrap) {
  const Times times(GetParam());
  for (const Duration wrap : kWraps) {
    SCOPED_TRACE(wrap.count());
    const auto plant = running_before(GetParam(), wrap, times.start_up + 50ms);
    Rig& rig = plant->rig;
    ASSERT_LT(uptime(rig.now()), wrap);
    rig.drive().set_mailbox_delay(100);
    EXPECT_TRUE(plant->write(2202, 50));
    ASSERT_GT(uptime(rig.now()), wrap);
    EXPECT_FALSE(rig.run_until([&] { return rig.drive().link().control_lost(); }, 600ms));
    EXPECT_TRUE(plant->master.sees_running());
    EXPECT_EQ(rig.drive().starts(), 1U);
    EXPECT_EQ(rig.drive().link().report().counters.timeouts, 0U);
  }
}

TEST_P(SafetyRules, SupervisionExpiresOnTimeAcrossEachClockWrap) {
  const Times times(GetParam());
  for (const Duration wrap : kWraps) {
    SCOPED_TRACE(wrap.count());
    const auto plant = running_before(GetParam(), wrap, times.start_up + times.patience / 2);
    Rig& rig = plant->rig;
    const Instant expiry = plant->master.fall_silent();
    ASSERT_TRUE(uptime(rig.now()) < wrap && wrap < uptime(expiry));
    ASSERT_TRUE(rig.run_until([&] { return rig.drive().link().control_lost(); }));
    EXPECT_GE(rig.drive().now(), expiry);
    EXPECT_LE(rig.drive().now(), expiry + 2ms + rig.link_delay());
    plant->master.connect();
    EXPECT_TRUE(
        rig.run_until([&] { return !rig.drive().link().control_lost(); }, 20ms + rig.link_delay()));
  }
}

// The short form wraps every counter of up to 8 bits that counts telegrams or writes. The long one
// wraps those of 16 bits, and on the RAM, which is quick to simulate, outlasts 2^32 us.
TEST_P(SafetyRules, OneConnectionLastsWhileItsCountersWrap) {
  const int rounds = effort(270, 66'000);
  const Duration pause = GetParam().link.line ? 2ms : effort(2ms, 66ms);
  Plant plant(GetParam());
  Rig& rig = plant.rig;
  plant.master.send(Word::kRun, kRpm);
  for (int round = 0; round < rounds && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    const auto value = static_cast<uint16_t>(round % 18000);
    EXPECT_TRUE(plant.write(2205, value));
    EXPECT_EQ(rig.get(2205), value);
    const int rpm = 300 + 3 * (round % 100);
    plant.master.send(Word::kRun, rpm);
    EXPECT_FALSE(
        rig.run_until([&] { return rig.drive().link().control_lost(); }, pause + rig.link_delay()));
    EXPECT_NEAR(rig.drive().commands().speed_rpm, rpm, kRpmTolerance);
  }
  EXPECT_TRUE(plant.master.sees_running());
  EXPECT_EQ(rig.drive().starts(), 1U);
}

}  // namespace
}  // namespace slot51::testing
