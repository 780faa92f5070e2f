#include "tests/safety/safety_rules.hpp"

#include <cmath>
#include <set>

#include "tests/safety/safety_bench.hpp"

namespace slot51::testing {
namespace {

// Rule 1: the motor starts only on a fresh start command.

TEST_P(SafetyRules, NoStartAtPowerUpWithRunHeld) {
  SafetyBench bench(GetParam(), Word::kRun);
  EXPECT_EQ(bench.rig.drive().starts(), 0U);
  bench.expect_no_start_until_told();
}

TEST_P(SafetyRules, NoStartAfterFaultResetByPanel) {
  SafetyBench bench(GetParam());
  bench.stop_behind_the_masters_back();
  EXPECT_EQ(bench.rig.drive().starts(), 1U);
  bench.expect_no_start_until_told();
}

TEST_P(SafetyRules, NoStartAfterFaultResetByMaster) {
  SafetyBench bench(GetParam());
  bench.start();
  bench.rig.drive().trip(0x2310);
  bench.rig.run(50ms);
  bench.master.send(Word::kRunAndReset, kRpm);
  bench.rig.run(50ms);
  bench.master.send(Word::kRun, kRpm);
  EXPECT_FALSE(bench.rig.drive().faults().any());
  EXPECT_EQ(bench.rig.drive().starts(), 1U);
  bench.expect_no_start_until_told();
}

TEST_P(SafetyRules, NoStartAfterRefresh) {
  SafetyBench bench(GetParam());
  bench.stop_behind_the_masters_back();
  bench.rig.refresh();
  bench.master.connect();
  EXPECT_EQ(bench.rig.drive().starts(), 1U);
  bench.expect_no_start_until_told();
}

TEST_P(SafetyRules, NoStartAfterAdapterRestart) {
  SafetyBench bench(GetParam());
  bench.rig.set(3018, 2);
  bench.master.fall_silent();
  bench.rig.restart_adapter();
  bench.master.send(Word::kRun, kRpm);
  bench.master.connect();
  EXPECT_EQ(bench.rig.drive().starts(), 0U);
  bench.expect_no_start_until_told();
}

TEST_P(SafetyRules, NoStartAfterDriveRestart) {
  SafetyBench bench(GetParam());
  bench.start();
  bench.rig.restart_drive();
  bench.rig.drive_frozen = true;  // It boots for a while, and the adapter's heartbeat goes on.
  bench.rig.run(25ms);
  bench.rig.drive_frozen = false;
  bench.rig.run(100ms);
  bench.master.connect();
  EXPECT_EQ(bench.rig.drive().starts(), 0U);
  bench.expect_no_start_until_told();
}

TEST_P(SafetyRules, NoStartOnReconnectionByARunGivenMeanwhile) {
  SafetyBench bench(GetParam());
  bench.rig.set(3018, 2);
  bench.rig.run(bench.master.fall_silent() - bench.rig.now() + 10ms);
  bench.master.send(Word::kRun, kRpm);
  bench.master.connect();
  EXPECT_EQ(bench.rig.drive().starts(), 0U);
  bench.expect_no_start_until_told();
}

TEST_P(SafetyRules, NoStartWhenTheCableComesBackAfterARestartWithoutIt) {
  SafetyBench bench(GetParam());
  bench.rig.set(3018, 2);
  bench.master.fall_silent();
  bench.master.set_plugged(false);
  bench.rig.restart_adapter();
  bench.master.send(Word::kRun, kRpm);
  bench.rig.run(2500ms);  // Longer than DeviceNet's check of its address takes.
  EXPECT_NE(bench.rig.get(5131), 5);
  bench.master.set_plugged(true);
  bench.master.connect();
  EXPECT_EQ(bench.rig.drive().starts(), 0U);
  bench.expect_no_start_until_told();
}

TEST_P(SafetyRules, NoStartOnReturnFromLocal) {
  SafetyBench bench(GetParam());
  bench.rig.drive().controls().local = true;
  bench.rig.run(50ms);
  bench.master.send(Word::kRun, kRpm);
  bench.rig.run(50ms);
  bench.rig.drive().controls().local = false;
  bench.expect_no_start_until_told();
}

TEST_P(SafetyRules, NoLateStartWhenAHungDriveWakes) {
  SafetyBench bench(GetParam());
  bench.rig.set(3018, 2);
  bench.rig.drive_frozen = true;
  bench.master.send(Word::kRun, kRpm);
  bench.rig.run(1s);
  bench.rig.drive_frozen = false;
  bench.rig.run(100ms);
  bench.master.connect();
  EXPECT_EQ(bench.rig.drive().starts(), 0U);
  bench.expect_no_start_until_told();
}

TEST_P(SafetyRules, RestartedAdapterTakesUpATurningMotor) {
  SafetyBench bench(GetParam());
  bench.rig.set(3019, 6000);
  bench.start();
  bench.master.fall_silent();
  bench.rig.restart_adapter();
  bench.master.connect();
  bench.rig.run(100ms);
  EXPECT_TRUE(bench.master.sees_running());
  EXPECT_NEAR(bench.rig.rpm(), kRpm, kRpmTolerance);
  EXPECT_EQ(bench.rig.drive().starts(), 1U);

  bench.master.send(Word::kStop, kRpm);
  EXPECT_TRUE(bench.rig.run_until([&] { return !bench.rig.running(); }));
}

// Rule 2: the drive learns of a lost master or a dead adapter.

TEST_P(SafetyRules, DriveLearnsOfSilenceWithinTwoMillisecondsAndTheLinksDelay) {
  SafetyBench bench(GetParam());
  bench.start();
  const Instant expiry = bench.master.fall_silent();
  ASSERT_TRUE(bench.rig.run_until([&] { return bench.rig.drive().link().control_lost(); }));
  EXPECT_GE(bench.rig.drive().now(), expiry);
  EXPECT_LE(bench.rig.drive().now(), expiry + 2ms + bench.rig.link_delay());

  bench.rig.run(2990ms);  // 30.19 is 3 s.
  EXPECT_TRUE(bench.rig.running());
  bench.rig.run(20ms);
  EXPECT_EQ(bench.rig.drive().faults().latest(), 0x7510);
  EXPECT_FALSE(bench.rig.running());
}

TEST_P(SafetyRules, DeadAdapterTripsTheDrive) {
  SafetyBench bench(GetParam());
  bench.start();
  bench.master.fall_silent();
  bench.rig.adapter_frozen = true;
  bench.rig.run(60ms + bench.rig.link_delay());
  EXPECT_EQ(bench.rig.get(5131), 2);
  bench.rig.run(3s);
  EXPECT_EQ(bench.rig.drive().faults().latest(), 0x7510);
}

TEST_P(SafetyRules, DriveThatWaitsForItsMasterDoesNotTrip) {
  const auto master = GetParam()({});
  master->rig().run(5s);
  EXPECT_FALSE(master->rig().drive().faults().any());
}

TEST_P(SafetyRules, NoLateStartWhenABrokenWireIsMended) {
  if (!GetParam().link.line) {
    GTEST_SKIP() << "only a serial line has wires of its own for each way";
  }
  for (const bool to_drive : {true, false}) {
    SafetyBench bench(GetParam());
    bench.rig.set(3018, 2);
    SerialCable& line = *bench.rig.line();
    (to_drive ? line.adapter_end() : line.drive_end()).cut = true;
    bench.rig.run(to_drive ? 0ms : 70ms);
    bench.master.send(Word::kRun, kRpm);
    bench.rig.run(300ms);
    EXPECT_EQ(bench.rig.get(5131), 2);
    EXPECT_FALSE(bench.rig.core().link().up());
    line.set_cut(false);
    bench.rig.run(100ms);
    bench.master.connect();
    EXPECT_EQ(bench.rig.drive().starts(), 0U);
    bench.expect_no_start_until_told();
  }
}

// Rule 3: no edge is lost.

TEST_P(SafetyRules, StartSequenceWithinOneDriveCycleStarts) {
  SafetyBench bench(GetParam(), Word::kRun);
  bench.master.send(Word::kStop, kRpm);
  bench.master.send(Word::kRun, kRpm);
  bench.settle();
  EXPECT_TRUE(bench.rig.running());
}

TEST_P(SafetyRules, ResetPulseWithinOneDriveCycleResets) {
  SafetyBench bench(GetParam(), Word::kRun);
  bench.rig.drive().trip(0x2310);
  bench.rig.run(50ms);
  bench.master.send(Word::kRunAndReset, kRpm);
  bench.master.send(Word::kRun, kRpm);
  bench.settle();
  EXPECT_FALSE(bench.rig.drive().faults().any());
}

TEST_P(SafetyRules, StopPulseWithinOneDriveCycleReachesTheDrive) {
  SafetyBench bench(GetParam());
  bench.start();
  bench.master.send(Word::kCoast, kRpm);
  bench.master.send(Word::kRun, kRpm);
  bench.settle();
  // Where the run bit's own edge is a start command, as in ODVA, the drive has had a second one.
  EXPECT_TRUE(!bench.rig.running() || bench.rig.drive().starts() == 2);
}

// Rule 4: the words of a telegram stay together.

TEST_P(SafetyRules, StartAndItsReferenceArriveInTheSameCycle) {
  SafetyBench bench(GetParam());
  bench.master.send(Word::kRun, -300);
  ASSERT_TRUE(bench.rig.run_until([&] {
    if (!bench.rig.running()) {
      EXPECT_NEAR(bench.rig.drive().commands().speed_rpm, kRpm, kRpmTolerance);
    }
    return bench.rig.running();
  }));
  EXPECT_NEAR(bench.rig.drive().commands().speed_rpm, -300, kRpmTolerance);
}

// On a steep ramp the speed tells which drive cycle it is from, and every third cycle has a
// warning.
TEST_P(SafetyRules, StatusWordAndSpeedComeFromTheSameCycle) {
  constexpr double kResolutionRpm = 0.51;  // DSP 402 and ODVA round to whole ones.
  struct Cycle {
    double rpm;
    bool warning;
  };
  std::vector<Cycle> cycles;
  SafetyBench bench(GetParam(), Word::kStop, {.settings = {{2202, 10}}});
  sim::Drive& drive = bench.rig.drive();
  bench.master.send(Word::kRun, 1200);
  bench.rig.master = [&, inner = bench.rig.master, last = drive.now()](Instant now) mutable {
    if (std::exchange(last, drive.now()) != drive.now()) {
      cycles.push_back({drive.motor().rpm(), drive.warnings().any()});
      drive.warn(0x4310, cycles.size() % 3 == 0);
    }
    return inner(now);
  };

  std::set<bool> warnings;
  ASSERT_TRUE(bench.rig.run_until([&] { return bench.rig.rpm() > 200; }));
  for (int look = 0; look < 500; ++look) {
    const SafetyMaster::Inputs inputs = bench.master.inputs();
    const auto has_its_speed = [&](const Cycle& cycle) {
      return std::abs(cycle.rpm - inputs.rpm) < kResolutionRpm;
    };
    ASSERT_EQ(std::ranges::count_if(cycles, has_its_speed), 1) << inputs.rpm;
    ASSERT_EQ(inputs.warning, std::ranges::find_if(cycles, has_its_speed)->warning) << inputs.rpm;
    warnings.insert(inputs.warning);
    bench.rig.run(700us);
  }
  EXPECT_EQ(warnings.size(), 2U);
}

// Rule 5: parameter access and flash writes never delay cyclic data.

TEST_P(SafetyRules, StopOvertakesASlowParameterAndAFlashSave) {
  SafetyBench bench(GetParam());
  bench.start();
  bench.rig.drive().set_mailbox_delay(300);
  bench.master.begin_write(2202, 50);
  bench.rig.run(50ms);
  const std::vector<uint8_t> record(RecordStore::kMaxRecordSize, 0x51);
  RecordStore::Save save;
  bench.rig.core().store().save(save, 0xFF, 1, record);

  bench.master.send(Word::kCoast, kRpm);
  bench.rig.run(2ms + bench.rig.link_delay());
  EXPECT_FALSE(bench.rig.drive().link().order().flags.has(link::OrderFlag::kRun));
  EXPECT_TRUE(save.pending());
  EXPECT_EQ(bench.rig.get(2202), 30);
  EXPECT_TRUE(bench.outcome());
  EXPECT_TRUE(bench.rig.run_until([&] { return !save.pending(); }));
}

// Rule 6: a write is acknowledged only once the drive has accepted it.

TEST_P(SafetyRules, WriteIsAcknowledgedOnlyOnceTheDriveHasIt) {
  SafetyBench bench(GetParam());
  bench.rig.drive().set_mailbox_delay(100);
  EXPECT_TRUE(bench.write(2202, 50));
  EXPECT_EQ(bench.rig.get(2202), 50);
}

TEST_P(SafetyRules, RefusedWriteIsAnErrorAndChangesNothing) {
  SafetyBench bench(GetParam());
  EXPECT_FALSE(bench.write(2202, 18001));
  EXPECT_EQ(bench.rig.get(2202), 30);
}

TEST_P(SafetyRules, WriteThatTheDriveNeverAnswersIsAnErrorAndStaysUndone) {
  SafetyBench bench(GetParam());
  bench.rig.drive().set_mailbox_delay(800);
  EXPECT_FALSE(bench.write(2202, 50));
  bench.rig.run(2s);
  EXPECT_EQ(bench.rig.get(2202), 30);
}

// With a PC's long timeout, the mailbox gives up before the link does.
TEST_P(SafetyRules, WriteToADriveThatStallsIsReportedAsItTurnedOut) {
  for (const auto& [timeout, stall] : {std::pair{1000ms, 700ms}, {1000ms, 1100ms}, {50ms, 80ms}}) {
    SafetyBench bench(GetParam(), Word::kStop, {.link_timeout = timeout});
    if (SerialCable* line = bench.rig.line()) {
      line->options.room = 1024;  // It has room for the request, and not for its withdrawal.
    }
    // In the last case the drive has begun the write when it stalls.
    const bool begun = timeout == 50ms;
    bench.rig.drive().set_mailbox_delay(begun ? 30 : 0);
    bench.rig.drive_frozen = !begun;
    bench.master.begin_write(2202, 50);
    bench.rig.run(30ms);
    bench.rig.drive_frozen = true;
    std::optional<bool> acknowledged;
    const Instant end = bench.rig.now() + stall;
    bench.rig.run_until([&] { return (acknowledged = bench.master.write_outcome()).has_value(); },
                        stall);
    bench.rig.run(end - bench.rig.now());
    bench.rig.drive_frozen = false;
    acknowledged = acknowledged ? *acknowledged : bench.outcome();
    bench.rig.run(100ms);
    EXPECT_EQ(*acknowledged, bench.rig.get(2202) == 50) << stall.count();
  }
}

TEST_P(SafetyRules, WriteThatEndsAsItsTimeRunsOutIsReportedAsItTurnedOut) {
  SafetyBench bench(GetParam());
  for (const int delay_ms : {490, 499, 500, 501, 503, 520}) {
    bench.rig.drive().set_mailbox_delay(delay_ms);
    const bool acknowledged = bench.write(2202, delay_ms);
    bench.rig.run(30ms);
    EXPECT_EQ(acknowledged, bench.rig.get(2202) == delay_ms) << delay_ms;
  }
}

}  // namespace
}  // namespace slot51::testing
