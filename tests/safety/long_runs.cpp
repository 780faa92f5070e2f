// Each bus across the instants at which a 32-bit clock would wrap, and for as long as its counters
// need to do so.

#include <lwip/sys.h>

#include "protocols/ip/interface.hpp"
#include "tests/safety/safety_bench.hpp"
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
std::unique_ptr<SafetyBench> running_before(const SafetyCase& make, Duration wrap, Duration lead) {
  const Duration start = wrap - lead;
  wind_lwip_to(start);
  auto bench =
      std::make_unique<SafetyBench>(make, Word::kStop, Rig::Options{.start = Instant{} + start});
  bench->master.send(Word::kRun, kRpm);
  bench->settle();
  EXPECT_TRUE(bench->rig.running());
  return bench;
}

/// How long a master needs to get its motor running, and then to be missed.
struct Times {
  explicit Times(const SafetyCase& make) {
    const auto bench = running_before(make, 0us, 0us);
    start_up = uptime(bench->rig.now());
    const Instant expiry = bench->master.fall_silent();
    patience = expiry - bench->rig.now();
  }

  Duration start_up;
  Duration patience;
};

TEST_P(SafetyRules, ConnectionAndAWriteGoOnAcrossEachClockWrap) {
  const Times times(GetParam());
  for (const Duration wrap : kWraps) {
    SCOPED_TRACE(wrap.count());
    const auto bench = running_before(GetParam(), wrap, times.start_up + 50ms);
    Rig& rig = bench->rig;
    ASSERT_LT(uptime(rig.now()), wrap);
    rig.drive().set_mailbox_delay(100);
    EXPECT_TRUE(bench->write(2202, 50));
    ASSERT_GT(uptime(rig.now()), wrap);
    EXPECT_FALSE(rig.run_until([&] { return rig.drive().link().control_lost(); }, 600ms));
    EXPECT_TRUE(bench->master.sees_running());
    EXPECT_EQ(rig.drive().starts(), 1U);
    EXPECT_EQ(rig.drive().link().report().counters.timeouts, 0U);
  }
}

TEST_P(SafetyRules, SupervisionExpiresOnTimeAcrossEachClockWrap) {
  const Times times(GetParam());
  for (const Duration wrap : kWraps) {
    SCOPED_TRACE(wrap.count());
    const auto bench = running_before(GetParam(), wrap, times.start_up + times.patience / 2);
    Rig& rig = bench->rig;
    const Instant expiry = bench->master.fall_silent();
    ASSERT_TRUE(uptime(rig.now()) < wrap && wrap < uptime(expiry));
    ASSERT_TRUE(rig.run_until([&] { return rig.drive().link().control_lost(); }));
    EXPECT_GE(rig.drive().now(), expiry);
    EXPECT_LE(rig.drive().now(), expiry + 2ms + rig.link_delay());
    bench->master.connect();
    EXPECT_TRUE(
        rig.run_until([&] { return !rig.drive().link().control_lost(); }, 20ms + rig.link_delay()));
  }
}

// The short form wraps every counter of up to 8 bits that counts telegrams or writes. The long one
// wraps those of 16 bits, and on the RAM, which is quick to simulate, outlasts 2^32 us.
TEST_P(SafetyRules, OneConnectionLastsWhileItsCountersWrap) {
  const int rounds = effort(270, 66'000);
  const Duration pause = GetParam().link.line ? 2ms : effort(2ms, 66ms);
  SafetyBench bench(GetParam());
  Rig& rig = bench.rig;
  bench.master.send(Word::kRun, kRpm);
  for (int round = 0; round < rounds && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    const auto value = static_cast<uint16_t>(round % 18000);
    EXPECT_TRUE(bench.write(2205, value));
    EXPECT_EQ(rig.get(2205), value);
    const int rpm = 300 + 3 * (round % 100);
    bench.master.send(Word::kRun, rpm);
    EXPECT_FALSE(
        rig.run_until([&] { return rig.drive().link().control_lost(); }, pause + rig.link_delay()));
    if (GetParam().link.line) {
      // In so many rounds, several frames in a row are lost now and then.
      rig.run_until(
          [&] {
            return rig.drive().commands().speed_rpm > rpm - 1 &&
                   rig.drive().commands().speed_rpm < rpm + 1;
          },
          4 * rig.link_delay());
    }
    EXPECT_NEAR(rig.drive().commands().speed_rpm, rpm, kRpmTolerance);
  }
  EXPECT_TRUE(bench.master.sees_running());
  EXPECT_EQ(rig.drive().starts(), 1U);
}

}  // namespace
}  // namespace slot51::testing
