#include <gtest/gtest.h>

#include "tests/support/abb_bench.hpp"

namespace slot51::testing {
namespace {

using link::Error;

struct Acs800 : ::testing::Test, AbbBench {
  void set(std::initializer_list<std::pair<int, int>> values) {
    for (const auto& [id, value] : values) {
      rig.set(id, value);
    }
  }
};

TEST(DriveTables, AreInOrderWithFactoryAndCommissionedValuesInRange) {
  for (const sim::Model* model : {&sim::acs800(), &sim::acs550()}) {
    const sim::ParameterSet commissioned(*model, true);
    link::ParameterId last = 0;
    for (const sim::Parameter& parameter : model->parameters) {
      EXPECT_GT(parameter.id, std::exchange(last, parameter.id));
      EXPECT_LE(parameter.name.size(), 32U);
      for (const int32_t value : {parameter.factory, commissioned[parameter.id]}) {
        EXPECT_TRUE(value >= parameter.minimum && value <= parameter.maximum) << parameter.id;
      }
    }
  }
}

TEST(DriveTables, NoParameterAtEitherLimitUpsetsARunningDrive) {
  for (const sim::Model* model : {&sim::acs800(), &sim::acs550()}) {
    AbbBench bench({.model = model});
    bench.rig.drive().controls().digital_inputs = 0x3F;
    for (const sim::Parameter& parameter : model->parameters) {
      const int32_t before = bench.rig.get(parameter.id);
      for (const int32_t value : {parameter.minimum, parameter.maximum, before}) {
        bench.after({0x047D}, 2ms);
        bench.rig.drive().write(parameter.id, value);
        bench.send({0x0476, 32767, -32768});
        bench.after({0x047F}, 3ms);
        ASSERT_LT(std::abs(bench.rig.rpm()), 20000) << parameter.id << " = " << value;
      }
    }
  }
}

TEST_F(Acs800, RampTimesAreFromZeroToTheMaximumSpeed) {
  set({{2202, 60}, {2203, 15}});
  start(20000, 3s);
  EXPECT_NEAR(rig.rpm(), 750, 1);
  after({0x047F, -20000}, 750ms);  // Down along 22.03, and then up along 22.02.
  EXPECT_NEAR(rig.rpm(), 0, 2);
  wait(1s);
  EXPECT_NEAR(rig.rpm(), -250, 2);
}

TEST_F(Acs800, SecondRampPairAndRampShape) {
  set({{2201, 2}, {2204, 30}, {2206, 100}});
  start(20000, 1s);
  EXPECT_NEAR(rig.rpm(), 250, 2);  // Half of what a straight ramp would have reached.
  EXPECT_EQ(wait(2900ms), 0x1237);
  EXPECT_EQ(wait(150ms), 0x1337);
}

TEST_F(Acs800, ActualValuesHaveTheManualsScaling) {
  start();
  EXPECT_EQ(rig.get(101), 50);
  EXPECT_EQ(rig.get(102), 10000);
  EXPECT_NEAR(rig.get(103), 2500, 30);
  EXPECT_GT(rig.get(104), 30);
  EXPECT_LT(rig.get(104), 85);
  EXPECT_NEAR(rig.get(106), rig.get(105) / 10.0 * 750 / 1450, 1);
  EXPECT_NEAR(rig.get(107), 540, 5);
  EXPECT_NEAR(rig.get(109), 200, 3);
  EXPECT_EQ(rig.get(111), 750);
  EXPECT_EQ(rig.get(113), 3);
  EXPECT_EQ(word(6), rig.get(105));
}

TEST_F(Acs800, BrakingReversesTheTorqueAndRaisesTheDcVoltage) {
  rig.set(2203, 5);
  start(20000);
  after({0x0476}, 50ms);
  EXPECT_LT(rig.get(105), -5000);
  EXPECT_LT(rig.get(106), 0);
  EXPECT_GT(rig.get(107), 560);
}

TEST_F(Acs800, CurrentAndTorqueLimitsBoundAStepOfTheReference) {
  set({{2202, 0}, {2003, 1000}});
  start(20000, 20ms);
  EXPECT_EQ(rig.get(104), 100);
  rig.set(2004, 5000);
  wait(20ms);
  EXPECT_EQ(rig.get(105), 5000);
  EXPECT_EQ(rig.get(304) & 0x4000, 0x4000);
}

TEST_F(Acs800, SpeedLimitsDirectionAndMinimumReferenceApply) {
  set({{2002, 600}, {1104, 100}});
  start(20000);
  EXPECT_NEAR(rig.rpm(), 600, 0.01);
  after({0x047F, 1}, 2s);
  EXPECT_NEAR(rig.rpm(), 100, 0.01);
  rig.set(1003, 1);
  after({0x047F, -10000}, 1s);
  EXPECT_EQ(rig.rpm(), 0);
  rig.set(1003, 2);
  after({0x047F, 4000}, 1s);
  EXPECT_NEAR(rig.rpm(), -300, 0.01);
  EXPECT_EQ(rig.drive().write(2002, 9001), Error::kTooHigh);  // 18000 for two pole pairs.
}

TEST_F(Acs800, CriticalSpeedsAreAvoidedAndConstantSpeedsOverride) {
  set({{2501, 65535}, {2502, 700}, {2503, 800}, {1201, 10}});
  start();
  EXPECT_NEAR(rig.rpm(), 700, 0.01);
  rig.drive().controls().digital_inputs = 0x20;
  wait(1s);
  EXPECT_NEAR(rig.rpm(), 600, 0.01);
}

TEST_F(Acs800, TorqueMacroControlsTorqueUpToTheSpeedLimit) {
  set({{9902, 4}, {1102, 8}, {1002, 10}, {1106, 20}});
  after({0x0476, 0, 5000});
  after({0x047F}, 200ms);
  EXPECT_EQ(rig.get(105), 5000);
  EXPECT_EQ(rig.get(113), 4);
  wait(3s);
  EXPECT_NEAR(rig.rpm(), 1500, 0.01);
}

TEST_F(Acs800, CoastsToAStandstill) {
  start();
  after({0x047D}, 1600ms);
  EXPECT_GT(rig.rpm(), 200);
  EXPECT_EQ(rig.get(104), 0);
  wait(3s);
  EXPECT_EQ(rig.rpm(), 0);
}

TEST_F(Acs800, ConstantMagnetisingDelaysTheStart) {
  rig.set(2101, 3);
  start(10000, 490ms);
  EXPECT_TRUE(rig.running());
  EXPECT_EQ(rig.rpm(), 0);
  wait(100ms);
  EXPECT_GT(rig.rpm(), 0);
}

TEST_F(Acs800, InLocalItObeysTheKeypadAlone) {
  rig.drive().controls() = {.local = true, .keypad_rpm = 300};
  start();
  EXPECT_EQ(rig.rpm(), 0);
  rig.drive().controls().keypad_run = true;
  EXPECT_EQ(after({0x047D}, 1s) & 0x0207, 0x0007);
  EXPECT_NEAR(rig.rpm(), 300, 0.01);
  EXPECT_EQ(rig.get(113), 1);
}

TEST_F(Acs800, KeypadStartThatAFaultRefusedDoesNotBlockTheNext) {
  rig.drive().controls().local = true;
  rig.drive().trip(0x2310);
  wait(5ms);
  rig.drive().controls().keypad_run = true;
  wait(5ms);
  rig.drive().reset_fault();
  wait(5ms);
  EXPECT_FALSE(rig.running());
  rig.drive().controls().keypad_run = true;
  wait(5ms);
  EXPECT_TRUE(rig.running());
}

TEST_F(Acs800, TripIsNotTheKeypadsStopThatWouldResetIt) {
  set({{1604, 9}});
  rig.drive().controls().local = true;
  wait(5ms);
  rig.drive().controls().keypad_run = true;
  wait(5ms);
  rig.drive().trip(0x2310);
  wait(5ms);
  EXPECT_TRUE(rig.drive().faults().any());
}

TEST_F(Acs800, Group51IsSavedAgainAfterAFailureByARequestButNotByCyclicData) {
  sim::Drive& drive = rig.drive();
  const auto saves_after_a_failure = [&](const auto& action) {
    drive.finish_saving(drive.save_number(), false);
    const uint32_t before = drive.save_number();
    action();
    return drive.save_number() - before;
  };
  set({{9001, 5117}});
  after({0, 0, 0, 0, 0, 0, 9});
  ASSERT_EQ(rig.get(5117), 9);
  EXPECT_EQ(saves_after_a_failure([&] { after({0, 0, 0, 0, 0, 0, 9}); }), 0U);
  EXPECT_EQ(saves_after_a_failure([&] { drive.write(5117, 9); }), 1U);
  core::Access access;
  EXPECT_EQ(saves_after_a_failure([&] {
              rig.core().parameters().submit(
                  access, {.operation = link::Operation::kWrite, .id = 5117, .value = 9});
              rig.poll();
              rig.run_until([&] { return !access.pending(); });
            }),
            1U);
}

TEST(FactoryDrive, AcceptsWritesAndDoesNotMoveUntilCommissioned) {
  AbbBench bench({.commissioned = false});
  bench.start();
  EXPECT_EQ(bench.word(1), 0x047F);
  EXPECT_FALSE(bench.rig.running());
  bench.rig.set(1001, 10);
  bench.rig.set(1103, 20);
  bench.start();
  EXPECT_FALSE(bench.rig.running());
  bench.rig.set(9802, 2);
  bench.wait(1s);
  EXPECT_FALSE(bench.rig.running());
  EXPECT_EQ(bench.start(), 0x1337);
}

TEST(FactoryDrive, RunsFromItsTerminals) {
  AbbBench bench({.commissioned = false});
  bench.rig.drive().controls() = {.digital_inputs = 1, .analog_input_volts = 2};
  bench.wait(1s);
  EXPECT_NEAR(bench.rig.rpm(), 300, 0.01);
}

TEST_F(Acs800, LockIsOpenedByThePassCode) {
  rig.set(1602, 1);
  EXPECT_EQ(rig.get(1602), 65535);
  EXPECT_EQ(rig.drive().write(2202, 50), Error::kLocked);
  rig.set(1603, 358);
  EXPECT_EQ(rig.get(1603), 0);
  EXPECT_EQ(rig.drive().write(2202, 50), Error::kNone);
}

TEST_F(Acs800, FaultsShowInTheFaultWordsAndTheHistory) {
  rig.drive().trip(0x2310);
  rig.drive().trip(0x9000);
  wait(20ms);
  EXPECT_EQ(rig.get(305), 0x0002);
  EXPECT_EQ(rig.get(306), 0x0100);
  EXPECT_EQ(word(10), 0x0002);
  after({0x04F6});
  EXPECT_EQ(rig.get(305), 0);
  EXPECT_EQ(rig.get(320), 0x9000);
  EXPECT_EQ(rig.get(321), 0x2310);
}

TEST_F(Acs800, EachCommFaultFunctionDoesWhatItSays) {
  set({{3019, 10}, {1216, 200}});
  start();
  const auto lose_with = [&](int function) {
    rig.set(3018, function);
    after({0x047F}, 2s);
    EXPECT_FALSE(rig.drive().warnings().any());
    rig.core().master().lost();
    wait(2s);
  };
  lose_with(2);
  EXPECT_NEAR(rig.rpm(), 750, 0.01);
  EXPECT_FALSE(rig.drive().warnings().any());
  lose_with(4);
  EXPECT_NEAR(rig.rpm(), 750, 0.01);
  EXPECT_EQ(rig.get(308), 0x1000);
  lose_with(3);
  EXPECT_NEAR(rig.rpm(), 200, 0.01);
  lose_with(1);
  EXPECT_EQ(rig.get(306), 0x1000);
  EXPECT_FALSE(rig.running());
}

TEST(Acs550, HasItsOwnUnitsAndChoices) {
  AbbBench bench({.model = &sim::acs550()});
  EXPECT_EQ(bench.start(), 0x1337);
  EXPECT_EQ(bench.word(5), 10000);
  EXPECT_EQ(bench.rig.get(102), 750);
  EXPECT_NEAR(bench.rig.get(103), 250, 3);
  EXPECT_NEAR(bench.rig.get(105), bench.word(6) / 10.0, 1);
  EXPECT_EQ(bench.rig.get(1103), 8);
  EXPECT_EQ(bench.rig.get(3019), 30);
  EXPECT_FALSE(bench.rig.drive().describe(9807));
  bench.rig.core().master().lost();
  bench.wait(3100ms);
  EXPECT_EQ(bench.rig.get(401), 0x7510);
}

}  // namespace
}  // namespace slot51::testing
