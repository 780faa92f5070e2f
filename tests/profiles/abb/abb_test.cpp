#include <gtest/gtest.h>

#include "tests/support/abb_bench.hpp"

namespace slot51::testing {
namespace {

struct AbbDrives : ::testing::Test, AbbBench {};

TEST_F(AbbDrives, StepsThroughEachStateOnTheWayUp) {
  EXPECT_EQ(wait(20ms) & 0x4F, 0);
  EXPECT_EQ(after({0x0406, 10000}), 0x1231);
  EXPECT_EQ(after({0x0407}), 0x1233);
  EXPECT_EQ(after({0x040F}, 1s), 0x1237);
  EXPECT_EQ(after({0x041F}, 1s), 0x1237);
  EXPECT_EQ(after({0x043F}, 1s), 0x1237);
  EXPECT_EQ(rig.rpm(), 0);
  EXPECT_EQ(after({0x047F}, 1s), 0x1237);
  EXPECT_EQ(wait(600ms), 0x1337);
  EXPECT_EQ(word(5), 10000);
}

TEST_F(AbbDrives, RunWordAloneDoesNotStart) {
  EXPECT_EQ(after({0x047F, 10000}, 1s), 0x1230);
  EXPECT_FALSE(rig.running());
}

TEST_F(AbbDrives, Off1RampsDownAndThenIsReadyAgain) {
  start();
  EXPECT_EQ(after({0x047E}, 750ms), 0x1231);
  EXPECT_TRUE(rig.running());
  EXPECT_NEAR(rig.rpm(), 375, 2);
  EXPECT_EQ(wait(800ms), 0x1231);
  EXPECT_FALSE(rig.running());
  EXPECT_EQ(after({0x047F}, 2s), 0x1337);
}

TEST_F(AbbDrives, Off1OnceBegunRunsToStandstill) {
  start();
  send({0x047E});
  EXPECT_EQ(after({0x047F}, 2s), 0x1230);
  EXPECT_EQ(rig.rpm(), 0);
}

TEST_F(AbbDrives, Off2CoastsAndInhibitsSwitchingOn) {
  start();
  EXPECT_EQ(after({0x047D}), 0x1260);
  EXPECT_FALSE(rig.running());
  EXPECT_GT(rig.rpm(), 700);
  EXPECT_EQ(after({0x047F}), 0x1270);
  EXPECT_EQ(after({0x047E}), 0x1231);
}

TEST_F(AbbDrives, Off3UsesTheEmergencyRampToTheEndAndInhibitsSwitchingOn) {
  rig.set(2207, 100);
  start();
  send({0x047B});
  EXPECT_EQ(after({0x047F}, 250ms) & 0x66, 0x00);
  EXPECT_NEAR(rig.rpm(), 375, 3);
  EXPECT_EQ(wait(300ms), 0x1270);
  EXPECT_EQ(rig.rpm(), 0);
}

TEST_F(AbbDrives, Off2OverridesAStopUnderWayAndIsNotSoftenedAgain) {
  start();
  after({0x047E});
  send({0x047C});
  after({0x047E});
  EXPECT_FALSE(rig.running());
  EXPECT_GT(rig.rpm(), 700);
}

TEST_F(AbbDrives, InhibitingOperationLetsGoAndEnablingPicksTheMotorUp) {
  start();
  EXPECT_EQ(after({0x0477}), 0x1233);
  EXPECT_FALSE(rig.running());
  EXPECT_EQ(after({0x047F}, 100ms), 0x1337);
}

TEST_F(AbbDrives, RampBitsHoldAndZeroTheRamp) {
  start(10000, 500ms);
  EXPECT_EQ(after({0x045F}, 1s), 0x1237);
  EXPECT_NEAR(rig.rpm(), 250, 2);
  after({0x043F}, 250ms);
  EXPECT_NEAR(rig.rpm(), 125, 3);
  after({0x047F}, 2s);
  EXPECT_EQ(after({0x046F}, 300ms), 0x1237);  // At the torque limit, not along the 1.5 s ramp.
  EXPECT_EQ(rig.rpm(), 0);
}

TEST_F(AbbDrives, WithoutBit10WordAndReferenceAreRetained) {
  start();
  EXPECT_EQ(after({0x0076, 2000}, 1s), 0x1337);
  EXPECT_EQ(after({0, 2000}, 1s), 0x1337);
  EXPECT_EQ(word(5), 10000);
  EXPECT_EQ(word(2), 2000);
}

TEST_F(AbbDrives, AllZerosIsACoastStop) {
  start();
  EXPECT_EQ(after({0, 0}), 0x1240);
  EXPECT_FALSE(rig.running());
}

TEST_F(AbbDrives, OnlyARisingBit7ResetsAFault) {
  start();
  after({0x04FF});
  rig.drive().trip(0x2310);
  EXPECT_EQ(wait(20ms), 0x1238);
  EXPECT_EQ(after({0x04FF}), 0x1238);
  EXPECT_EQ(after({0x047F}), 0x1238);
  EXPECT_EQ(after({0x04FF}), 0x1270);
}

TEST_F(AbbDrives, ResetAndStartSequenceWithinOneDriveCycleRestarts) {
  start();
  rig.drive().trip(0x2310);
  wait(20ms);
  send({0x04F6});
  send({0x0476});
  EXPECT_EQ(after({0x047F}, 200ms), 0x1337);
}

TEST_F(AbbDrives, ResetThatTheDriveDoesNotTakeFromTheBusStartsNothing) {
  rig.set(1604, 1);
  rig.drive().trip(0x2310);
  wait(20ms);
  send({0x04F6});
  EXPECT_EQ(after({0x047F, 10000}), 0x1238);
  rig.drive().reset_fault();
  EXPECT_EQ(wait(1s), 0x1270);
  EXPECT_EQ(rig.drive().starts(), 0U);
}

TEST_F(AbbDrives, WaitsInReadyToOperateForTheRunEnable) {
  rig.set(1601, 2);
  EXPECT_EQ(start(10000, 100ms), 0x0233);
  rig.drive().controls().digital_inputs = 1;
  EXPECT_EQ(wait(2s), 0x1337);
}

TEST_F(AbbDrives, Bit3IsTheRunEnableIfTheDriveSaysSo) {
  rig.set(1601, 8);
  EXPECT_EQ(after({0x0476, 10000}), 0x0231);
  EXPECT_EQ(after({0x047F}, 2s), 0x1337);
}

TEST_F(AbbDrives, ReferenceScalesTo1105AndActualValueToTheSpeedLimit) {
  rig.set(1105, 1000);
  start(-20000);
  EXPECT_NEAR(rig.rpm(), -1000, 0.01);
  EXPECT_EQ(word(5), -13333);
  rig.set(1105, 600);
  wait(1s);
  EXPECT_NEAR(rig.rpm(), -600, 0.01);
  after({0x047F, -32768}, 1s);
  EXPECT_NEAR(rig.rpm(), -983.04, 0.01);
}

TEST_F(AbbDrives, Bit11SelectsExt2AndItsReference) {
  for (const auto& [id, value] : {std::pair{1102, 9}, {1002, 10}, {1106, 20}}) {
    rig.set(id, value);
  }
  send({0x0C76, 20000, 5000});
  EXPECT_EQ(after({0x0C7F}, 1s), 0x1B37);
  EXPECT_NEAR(rig.rpm(), 375, 0.01);
}

TEST_F(AbbDrives, ShowsAlarmLimitLocalAndALostMaster) {
  start();
  rig.drive().warn(0x4210, true);
  rig.set(3201, 3);
  rig.set(3202, 750);
  EXPECT_EQ(wait(20ms), 0x17B7);
  rig.core().master().lost();
  EXPECT_EQ(wait(20ms), 0x97B7);
  rig.drive().controls().local = true;
  EXPECT_EQ(wait(20ms) & 0x0200, 0);
}

TEST_F(AbbDrives, DriveShowsBothWordsInGroup3) {
  start();
  EXPECT_EQ(rig.get(301), 0x047F);
  EXPECT_EQ(rig.get(302), 0x1337);
}

}  // namespace
}  // namespace slot51::testing
