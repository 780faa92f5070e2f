// The cycle: outputs and inputs, and what the node does when frames are missing or wrong.

#include <random>

#include "tests/protocols/powerlink/node_fixture.hpp"

namespace slot51::testing {
namespace {

using PowerlinkCycle = PowerlinkNode;

TEST_F(PowerlinkCycle, OutputsWithoutRdAreALostMaster) {
  mn.boot();
  run_motor();
  mn.preq_flags = 0;
  mn.set_words(0, 0);
  mn.cycle();
  EXPECT_TRUE(drive_has_lost_master());
  EXPECT_TRUE(rig.running());  // What follows is for 30.18 and 30.19 to say.
  EXPECT_EQ(mn.state(), 0xFD);
  EXPECT_TRUE(stands(condition::kOutputsNotReady));
  mn.preq_flags = 0x01;
  EXPECT_FALSE(stands(condition::kOutputsNotReady));
}

TEST_F(PowerlinkCycle, InputsLoseRdWhileTheDriveIsSilent) {
  mn.boot();
  rig.drive_frozen = true;
  rig.run(60ms);
  EXPECT_EQ(mn.pres[18] & 1, 0);
  rig.drive_frozen = false;
  rig.run(10ms);
  EXPECT_EQ(mn.pres[18] & 1, 1);
}

TEST_F(PowerlinkCycle, OutputsOfAnotherVersionOrTooShortAreNotUsed) {
  mn.join();
  ASSERT_EQ(mn.write(0x1400, 2, {0x21}), 0U);
  ASSERT_EQ(mn.write(0x1800, 2, {0x35}), 0U);
  ASSERT_EQ(mn.map(0x1600, {0x400C0210}), 0U);
  mn.outputs = le(111, 2);
  mn.pdo_version = 0x27;
  mn.start();
  rig.run(10ms);
  EXPECT_EQ(rig.get(1202), 111);
  EXPECT_EQ(mn.pres[20], 0x35);

  mn.outputs = le(222, 2);
  mn.pdo_version = 0x31;
  rig.run(10ms);
  EXPECT_TRUE(drive_has_lost_master());
  EXPECT_EQ(newest_error(), hex("02 70 11 82"));
  EXPECT_TRUE(stands(condition::kWrongMappingVersion));
  mn.outputs = {222};
  mn.pdo_version = 0x21;
  EXPECT_EQ(newest_error(), hex("02 70 10 82"));
  EXPECT_EQ(mn.number(0x1003, 0), 2U);
  EXPECT_EQ(rig.get(1202), 111);
  EXPECT_TRUE(stands(condition::kOutputsTooShort));
  EXPECT_FALSE(stands(condition::kWrongMappingVersion));
  EXPECT_EQ(rig.leds().network, Indication{Colour::kRed});

  mn.outputs = le(222, 2);
  EXPECT_FALSE(stands(condition::kOutputsTooShort));
  EXPECT_EQ(rig.leds().network, Indication{});
  mn.outputs = {};
  EXPECT_TRUE(stands(condition::kOutputsTooShort));
  mn.command(0x22);
  EXPECT_FALSE(stands(condition::kOutputsTooShort));
}

TEST_F(PowerlinkCycle, TakesOutputsFromAnotherNodesPres) {
  mn.join();
  ASSERT_EQ(mn.write(0x1400, 1, {9}), 0U);
  ASSERT_EQ(mn.map(0x1600, {0x00000050, 0x400C0210}), 0U);
  mn.start();
  for (const uint8_t source : {9, 8}) {
    mn.send(Master::kPres, 255, hex("FD 01 00 00 00 0C 00") + Octets(10) + le(source, 2), source);
  }
  EXPECT_FALSE(drive_has_lost_master());
  EXPECT_EQ(rig.get(1202), 9);
  rig.run(3ms);
  EXPECT_TRUE(drive_has_lost_master());
}

TEST_F(PowerlinkCycle, OneLostSocIsCountedOnceAndForgivenInEightCycles) {
  mn.boot();
  mn.cycling = false;
  rig.run(2500us);
  mn.preq();
  mn.soa();
  rig.run(1500us);
  mn.cycling = true;
  EXPECT_THAT(mn.number(0x1C0B, 2), ::testing::AnyOf(7U, 8U));
  rig.run(16ms);
  EXPECT_EQ(mn.number(0x1C0B, 2), 0U);
  EXPECT_EQ(mn.number(0x1C0B, 1), 1U);
  EXPECT_EQ(mn.state(), 0xFD);
}

TEST_F(PowerlinkCycle, LossOfSocFallsBackAtItsThreshold) {
  mn.boot();
  ASSERT_EQ(mn.write(0x1C0B, 3, le(80, 4)), 0U);
  mn.cycling = false;
  rig.run(mn.last_soc + 20ms - rig.now());
  EXPECT_EQ(rig.get(5131), 5);
  EXPECT_TRUE(drive_has_lost_master());
  EXPECT_EQ(mn.state(), 0x1D);
  EXPECT_EQ(rig.leds().network, Indication{Colour::kRed});
  EXPECT_EQ(newest_error(), hex("02 70 45 82"));
  EXPECT_EQ(mn.number(0x1001, 0), 0x11U);
  EXPECT_EQ(mn.number(0x1C0B, 1), 10U);
  EXPECT_TRUE(stands(condition::kLossOfSoc));
  mn.boot();
  EXPECT_FALSE(stands(condition::kLossOfSoc));
  EXPECT_EQ(rig.leds().network, Indication{});
}

TEST_F(PowerlinkCycle, AReducedCycleEndsPreOperational2) {
  mn.join();
  mn.cycling = false;
  mn.soa();
  mn.soa();
  EXPECT_EQ(mn.state(), 0x1D);
}

TEST_F(PowerlinkCycle, LossOfPreqFallsBackAtItsThreshold) {
  mn.boot();
  mn.cycling = false;
  for (const uint8_t state : {0xFD, 0xFD, 0x1D}) {
    if (state != 0x1D) {
      mn.soc();
    }
    EXPECT_EQ(mn.state(), state);
  }
  EXPECT_TRUE(drive_has_lost_master());
  EXPECT_EQ(newest_error(), hex("02 70 42 82"));
  EXPECT_EQ(mn.number(0x1C0D, 1), 2U);
  EXPECT_TRUE(stands(condition::kLossOfPreq));
  mn.command(0x24);
  EXPECT_FALSE(stands(condition::kLossOfPreq));
}

TEST_F(PowerlinkCycle, CrcErrorsFallBackAtTheirThreshold) {
  mn.boot();
  mn.port.damaged = 1;
  rig.run(30ms);
  mn.port.damaged = 2;
  EXPECT_EQ(mn.state(), 0xFD);
  mn.cycling = false;
  mn.port.damaged = 3;
  rig.poll();
  EXPECT_EQ(mn.state(), 0x1D);
  EXPECT_TRUE(drive_has_lost_master());
  EXPECT_EQ(newest_error(), hex("02 70 64 81"));
  EXPECT_EQ(mn.number(0x1C0F, 1), 3U);
  EXPECT_TRUE(stands(condition::kCrcErrors));
  mn.join();
  EXPECT_FALSE(stands(condition::kCrcErrors));
  rig.run(200ms);
  EXPECT_EQ(rig.drive().pages().count(link::Counter::kDamagedFrames), 3U);
}

TEST_F(PowerlinkCycle, AThresholdOfZeroIsANoticeUntilBothAreBack) {
  mn.join();
  for (const uint16_t counter : {0x1C0B, 0x1C0D}) {
    ASSERT_EQ(mn.write(counter, 3, le(0, 4)), 0U);
    EXPECT_TRUE(stands(condition::kSupervisionOff));
  }
  ASSERT_EQ(mn.write(0x1C0B, 3, le(15, 4)), 0U);
  EXPECT_TRUE(stands(condition::kSupervisionOff));
  mn.join();  // ResetCommunication brings the defaults back.
  EXPECT_FALSE(stands(condition::kSupervisionOff));
}

TEST_F(PowerlinkCycle, TheInterruptAnswersWhileTheLoopIsHeldUpAndLosesNoEdge) {
  mn.port.interrupts = true;
  mn.boot();
  mn.cycling = false;
  rig.adapter_frozen = true;
  for (const int word : {0x06, 0x7F}) {
    mn.set_words(word, 600);
    mn.cycle();
    EXPECT_EQ(slice(mn.pres, 17, 2), hex("FD 01"));
  }
  rig.adapter_frozen = false;
  rig.poll();
  rig.run(2ms);
  EXPECT_TRUE(rig.running());
}

TEST_F(PowerlinkCycle, DamagedFramesNeitherStartTheMotorNorMakeItSendOutOfTurn) {
  mn.boot();
  std::mt19937 random(51);
  const Octets head = hex("01 11 1E 00 00 04 02 00 00 00 00 F0 88 AB");
  for (int count = 0; count < 5000; ++count) {
    Octets frame = head + Octets{static_cast<uint8_t>(random() % 7), 1, 240, Master::kSdo};
    while (frame.size() < 200) {
      frame.push_back(static_cast<uint8_t>(random() % 3 == 0 ? random() : random() % 4));
    }
    frame.resize(random() % 200);
    mn.exchange(frame);
    rig.run(100us);
  }
  EXPECT_EQ(rig.drive().starts(), 0U);
  EXPECT_GT(rig.drive().pages().count(link::Counter::kMalformedFrames), 0U);
  EXPECT_GT(rig.drive().pages().count(link::Counter::kUnexpectedFrames), 0U);
  mn.set_words(0, 0);
  mn.boot();
  run_motor();
}

}  // namespace
}  // namespace slot51::testing
