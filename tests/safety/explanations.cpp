// What the panel says of a trip, a stop and a turning motor, on every bus and in every profile.

#include "tests/safety/diagnosis_bench.hpp"

namespace slot51::testing {
namespace {

using sim::ProfileKind;
using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

/// With short ramps, to save time.
struct Running : DiagnosisBench {
  explicit Running(const SafetyCase& make)
      : DiagnosisBench(make, {.settings = {{2202, 5}, {2203, 20}}}) {
    send(master.control_words()[Word::kRun], kRpm);
    why.run(250ms);
    EXPECT_NEAR(rig.rpm(), kRpm, kRpmTolerance);
  }

  std::vector<std::string> notices() const {
    wait();
    return why.notices(0ms);
  }
  std::string trip_cause() const { return rig.drive().faults().history().front().cause; }

  /// Waits for the trip, and sees that nothing which is done later changes its cause.
  void expect_trip_as(const ::testing::Matcher<std::string>& expected) {
    ASSERT_TRUE(await_trip());
    const std::string cause = trip_cause();
    EXPECT_THAT(cause, expected);
    const link::ParameterId setting = harmless_settings().back();
    rig.set(setting, rig.get(setting) ^ 1);
    set_pulled(false);
    if (rig.line() != nullptr) {
      set_cut(false);
    }
    EXPECT_THAT(why(200ms), Is("fault", "7510 communication module, as " + cause + "; "));
    EXPECT_EQ(trip_cause(), cause);
  }
};

TEST_P(SafetyRules, AllIsWellWithNoConditionAndNoNotice) {
  const Running bench(GetParam());
  EXPECT_EQ(bench.why(), "");
  EXPECT_THAT(bench.why.conditions(), IsEmpty());
  EXPECT_THAT(bench.notices(), IsEmpty());
}

TEST_P(SafetyRules, ASilentMasterStaysTheCauseOfItsTrip) {
  Running bench(GetParam());
  bench.fall_silent();
  while (!bench.rig.drive().link().control_lost()) {
    bench.why.run(10ms);
  }
  bench.why.run(sim::TripRecorder::kConditionsDelay);
  const std::optional<sim::Reason> loss = sim::bus_obstacle(bench.rig.drive(), bench.why.guide);
  ASSERT_TRUE(loss);
  EXPECT_EQ(loss->id, "master_lost");
  EXPECT_THAT(bench.why.notices(0ms), Contains(Is("master_lost", loss->cause)));
  EXPECT_THAT(bench.why.conditions(), Not(IsEmpty()));
  bench.set_pulled(true);  // Too late to be the cause.
  bench.expect_trip_as(loss->cause);
}

TEST_P(SafetyRules, APulledCableIsTheCauseThoughItIsBackBeforeTheTrip) {
  Running bench(GetParam());
  bench.set_pulled(true);
  while (!bench.rig.drive().link().control_lost()) {
    bench.why.run(10ms);
  }
  bench.set_pulled(false);
  bench.expect_trip_as("the cable has been pulled");
}

TEST_P(SafetyRules, ARestartedAdapterIsTheCauseOfItsTrip) {
  Running bench(GetParam());
  bench.cycle_adapter();
  bench.expect_trip_as(HasSubstr("the adapter has restarted"));
}

TEST_P(SafetyRules, AnAdapterThatIsNotHeardIsTheCauseAndShowsNoOldCondition) {
  Running bench(GetParam());
  if (bench.rig.line() != nullptr) {
    bench.set_cut(true);
    bench.expect_trip_as("the drive link has been cut");
  } else {
    bench.freeze_adapter();
    bench.expect_trip_as("the adapter does not answer the drive");
    bench.cycle_adapter();
  }
  bench.fall_silent();
  bench.why.run(700ms);
  ASSERT_THAT(bench.why.conditions(), Not(IsEmpty()));
  bench.freeze_adapter();
  bench.why.run(100ms);
  EXPECT_THAT(bench.why.conditions(), IsEmpty());
}

TEST_P(SafetyRules, ADelayIsNotBlamedForAMasterThatSendsNothing) {
  Running bench(GetParam());
  bench.fall_silent();
  bench.why.wire.set_faults({.delay = 1ms});
  bench.why.wire.carry(sim::Wire::kFromDrive, {}, [](Bytes) {});
  bench.expect_trip_as(Not(HasSubstr("frames are being")));
}

TEST_P(SafetyRules, FaultsThatAMasterHasSurvivedAreNotBlamedWhenItGoes) {
  for (const sim::Wire::Faults& faults :
       {sim::Wire::Faults{.delay = 1ms}, {.delay = 2ms}, {.lose_percent = 5}}) {
    Running bench(GetParam());
    sim::Wire& wire = bench.why.wire;
    wire.set_faults(faults);
    for (int frame = 0; frame < 200; ++frame) {
      wire.carry(sim::Wire::kToDrive, {}, [](Bytes) {});
    }
    ASSERT_NE(wire.lost() + wire.delayed(), 0U);
    wire.advance(wire.now() + 10ms);
    bench.fall_silent();
    bench.expect_trip_as(Not(HasSubstr("frames are being")));
  }
}

TEST_P(SafetyRules, AMotorThatNoFrameReachesGivesANoticeWithTheCure) {
  Running bench(GetParam());
  bench.why.wire.set_faults({.lose_percent = 100});
  EXPECT_THAT(bench.notices(), Contains(Is("frames_spoilt", "slot51-sim mend")));
}

TEST_P(SafetyRules, LostFramesAreTheCauseOfTheirTrip) {
  Running bench(GetParam());
  bench.fall_silent();
  bench.why.wire.set_faults({.lose_percent = 100});
  bench.why.wire.carry(sim::Wire::kToDrive, {}, [](Bytes) {});
  bench.expect_trip_as(HasSubstr("frames are being lost"));
}

TEST_P(SafetyRules, NoStartIsAdvisedDuringAStopThatWouldLoseIt) {
  Running bench(GetParam());
  const int run = bench.word;
  if (bench.profile() == ProfileKind::kOdva) {
    bench.send(run & ~1, kRpm);
    ASSERT_TRUE(bench.rig.drive().inverter().stopping());
    EXPECT_THAT(bench.why(), Is("not_started", "write 0x0061"));
    bench.send(0x0061, kRpm);
    EXPECT_EQ(bench.why(), "");
    return;
  }
  // OFF1, or DSP 402's Quick stop.
  for (const int word : {bench.profile() == ProfileKind::kDsp402 ? run & ~4 : run & ~1, run}) {
    bench.send(word, kRpm);
    ASSERT_TRUE(bench.rig.drive().inverter().stopping());
    EXPECT_THAT(bench.why(), ::testing::EndsWith("ramping to a stop; wait for standstill"));
  }
  bench.why.run(1500ms);
  EXPECT_THAT(bench.why(), Is("no_fresh_start", "; write"));
}

TEST_P(SafetyRules, AWordThatIsIgnoredOrBlocksTheRampGivesANotice) {
  Running bench(GetParam());
  const int run = bench.word;
  const auto expect = [&](int word, const std::string& id, const std::string& words) {
    bench.send(word, kRpm);
    EXPECT_THAT(bench.notices(), Contains(Is(id, words))) << word;
    bench.send(run, kRpm);
    EXPECT_THAT(bench.notices(), Not(Contains(Is(id)))) << word;
  };
  if (bench.profile() == ProfileKind::kOdva) {
    expect(run | 3, "both_directions", "write 0x0060 to stop it");
    return;
  }
  if (sim::has_abb_states(bench.profile())) {
    expect(0x0000, "bit_10_clear", "write 0x0476 to stop it");
    expect(0x0076, "bit_10_clear", "0x0076 has bit 10 clear");
  }
  expect(run & ~0x20, "ramp_held", "bit 5");
  expect(run & ~0x40, "ramp_zeroed", "bit 6");
  expect(run & ~0x10, "ramp_zeroed", "bit 4");
}

TEST_P(SafetyRules, ASettingThatMattersWhileTheMotorTurnsGivesANotice) {
  Running bench(GetParam());
  const auto expect = [&](link::ParameterId id, int32_t value, const std::string& notice,
                          const std::string& words) {
    const int32_t before = bench.rig.get(id);
    bench.rig.set(id, value);
    EXPECT_THAT(bench.why.notices(5ms), Contains(Is(notice, words))) << id;
    bench.rig.set(id, before);
    EXPECT_THAT(bench.notices(), IsEmpty()) << id;
  };
  bench.rig.drive().controls().digital_inputs = 1;
  bench.rig.set(2502, 500);
  bench.rig.set(2503, 700);
  expect(2002, 500, "reference_limited", "limited to 500 rpm by 20.02");
  expect(2001, 700, "reference_limited", "limited to 700 rpm by 20.01");
  expect(1104, 700, "reference_limited", "11.04 is 700");
  expect(1201, 2, "reference_limited", "constant speed 1 (300 rpm)");
  expect(2501, 65535, "reference_limited", "critical speeds");
  expect(1003, 2, "direction_locked", "reverse only");
  expect(2004, 100, "torque_limited", "20.04");
  bench.rig.set(2002, 500);
  bench.rig.set(1602, 65535);
  EXPECT_THAT(bench.notices(), Contains(Is("reference_limited", "set 16.03=358 and 20.02=")));
  bench.rig.set(1603, 358);
  bench.rig.set(2002, 1500);
  expect(3018, 2, "supervision_off", "30.18 is 2, so the motor runs on");
  expect(3018, 3, "supervision_off", "constant speed");
  const link::ParameterId setting = bench.harmless_settings().back();
  expect(setting, bench.rig.get(setting) ^ 1, "not_refreshed", sim::parameter_text(setting));
}

}  // namespace
}  // namespace slot51::testing
