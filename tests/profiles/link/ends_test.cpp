// The two ends' sessions and heartbeats, over each kind of link.

#include <gtest/gtest.h>

#include <random>

#include "tests/support/links.hpp"
#include "tests/support/rig.hpp"

namespace slot51::testing {
namespace {

using link::LinkState;

constexpr LinkKind kSlowestUart{
    "SlowestUart", SerialCable::Options{.rate = *link::BitRate::of(link::BitRate::kSlowest)}};
/// An FTDI chip whose latency timer has been left at its 16 ms.
constexpr LinkKind kLazyUsb{"LazyUsb", SerialCable::Options{.burst = 16ms}};

struct LinkEnds : ::testing::TestWithParam<LinkKind> {
  LinkState state() { return rig.core().link().state(); }
  bool comes_up() {
    return rig.run_until([&] { return state() == LinkState::kUp && rig.get(5131) >= 3; },
                         200ms + 20 * rig.link_delay());
  }

  /// A transport of the test's own, in the place of an end that it has frozen.
  link::Transport& stand_in_for(link::Side side) {
    if (rig.line() == nullptr) {
      return port;
    }
    stream.emplace(side == link::Side::kDrive ? rig.line()->drive_end() : rig.line()->adapter_end(),
                   side, rig.line()->options.rate);
    rig.master = [this](Instant now) {
      stream->receive(now, 1s);
      return std::min(stream->send(now), now + 1ms);
    };
    return *stream;
  }

  /// As when the link's wires pick up anything at all.
  void fill_with_noise(std::minstd_rand& random) {
    std::generate_n(rig.carrier().dual_port_ram.begin(), 2048, std::ref(random));
    if (SerialCable* line = rig.line()) {
      line->adapter_end().inject(Bytes(rig.carrier().dual_port_ram).first(700));
      line->drive_end().inject(Bytes(rig.carrier().dual_port_ram).last(700));
    }
  }

  Rig rig{{.line = GetParam().line}};
  hal::MappedRam ram{rig.carrier().dual_port_ram.data()};
  link::Port port{ram};
  std::optional<link::StreamTransport> stream;
};

INSTANTIATE_TEST_SUITE_P(, LinkEnds,
                         ::testing::Values(kRam, kUart, kSlowestUart, kLazyUsb, kPoorLine),
                         ::testing::PrintToStringParamName());

TEST_P(LinkEnds, AdapterLearnsTheDrivesIdentityAndLimits) {
  EXPECT_EQ(rig.get(5131), 0);
  ASSERT_TRUE(comes_up());
  const link::Identity& drive = rig.core().link().identity();
  EXPECT_EQ(drive.name.view(), "ACS800");
  EXPECT_EQ(drive.mapped_parameters, 12);
  EXPECT_EQ(drive.nominal_speed_rpm, 1450);
  rig.set(1105, 1200);
  EXPECT_TRUE(
      rig.run_until([&] { return drive.reference1_max_rpm == 1200; }, 20ms + 6 * rig.link_delay()));
}

TEST_P(LinkEnds, StaysUpWhileBothRun) {
  ASSERT_TRUE(comes_up());
  EXPECT_FALSE(rig.run_until([&] { return state() != LinkState::kUp || rig.get(5131) < 3; }, 3s));
}

TEST_P(LinkEnds, SilentDriveIsLostTemporarilyThenPermanentlyAndMayComeBack) {
  ASSERT_TRUE(comes_up());
  rig.drive_frozen = true;
  rig.run(40ms);
  EXPECT_EQ(state(), LinkState::kUp);
  rig.run(40ms + rig.link_delay());
  EXPECT_EQ(state(), LinkState::kTemporarilyLost);
  rig.run(5s);
  EXPECT_EQ(state(), LinkState::kPermanentlyLost);
  rig.drive_frozen = false;
  EXPECT_TRUE(comes_up());
  EXPECT_EQ(rig.drive().adapter_starts(), 1U);
}

TEST_P(LinkEnds, ComesUpAfterAnyMixOfRestartsAndNoise) {
  std::minstd_rand random(51);
  for (int round = 0; round < (rig.line() != nullptr ? 150 : 400); ++round) {
    for (int upset = 0; upset < 3; ++upset) {
      const unsigned what = random() % 4;
      if (what == 0) {
        rig.restart_drive();
      } else if (what == 1) {
        fill_with_noise(random);
      }
      if (what == 1 || what == 2) {
        rig.restart_adapter();
      }
      rig.run(Duration{random() % (12ms + 6 * rig.link_delay()).count()});
    }
    rig.run(30ms + rig.link_delay());
    ASSERT_TRUE(comes_up()) << round;
    ASSERT_EQ(rig.drive().starts(), 0U);
  }
}

TEST_P(LinkEnds, AdapterThatKeepsRestartingDoesNotPutOffTheTrip) {
  ASSERT_TRUE(comes_up());
  rig.core().master().outputs_ignored(rig.now());
  rig.run(50ms + rig.link_delay());
  ASSERT_FALSE(rig.drive().link().control_lost());

  // It says Hello twice a second, and never gets as far as a Command.
  rig.adapter_frozen = true;
  link::Transport& adapter = stand_in_for(link::Side::kAdapter);
  for (uint8_t session = 10; session < 18; ++session) {
    link::Hello hello = rig.drive().module();
    hello.session = session;
    adapter.write(link::kHello, hello);
    rig.run(500ms);
  }
  EXPECT_EQ(rig.drive().adapter_starts(), 9U);
  EXPECT_EQ(rig.drive().faults().latest(), 0x7510);  // 30.19 is 3 s.
}

TEST_P(LinkEnds, AdapterRefusesADriveWithAnotherVersion) {
  rig.drive_frozen = true;
  link::Transport& drive = stand_in_for(link::Side::kDrive);
  drive.write(link::kIdentity, {.version = 2});
  drive.write(link::kStatus, {});
  rig.run(100ms + 4 * rig.link_delay());
  EXPECT_EQ(state(), LinkState::kIncompatible);
  EXPECT_EQ(rig.carrier().leds[0], hal::Colour::kRed);
  EXPECT_EQ(drive.version_in(link::kHello), 1);
}

TEST_P(LinkEnds, DriveRefusesAnAdapterWithAnotherVersion) {
  rig.adapter_frozen = true;
  stand_in_for(link::Side::kAdapter).write(link::kHello, {.version = 2, .session = 1});
  rig.run(100ms + 4 * rig.link_delay());
  EXPECT_EQ(rig.get(5131), 3);
}

}  // namespace
}  // namespace slot51::testing
