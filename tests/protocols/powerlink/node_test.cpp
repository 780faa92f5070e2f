// Network management, the cycle and error signalling. States, commands and error codes are numbered
// as in EPSG DS 301, and the IdentResponse is laid out as in the manual's appendix.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>

#include "tests/masters/powerlink_master.hpp"

namespace slot51::testing {
namespace {

using hal::Colour;
using link::Indication;
using link::Pattern;
using Master = PowerlinkMaster;
using ::testing::HasSubstr;

class PowerlinkNode : public ::testing::Test {
 protected:
  Indication status_led() {
    rig.run(3ms);
    return rig.leds().module;
  }
  bool drive_has_lost_master() {
    rig.run(2ms);
    return rig.drive().link().control_lost();
  }
  Octets status(uint8_t flags = 0) {
    mn.soc();
    mn.preq();
    return mn.soa(Master::kStatus, flags);
  }
  void run_motor() {
    mn.set_words(0x06, 600);
    rig.run(10ms);
    mn.set_words(0x7F, 600);
    rig.run(10ms);
    ASSERT_TRUE(rig.running());
  }
  Octets newest_error() {
    mn.cycling = true;
    mn.open_sdo();
    return slice(mn.read(0x1003, 1).data, 0, 4);
  }

  Master mn;
  Rig& rig = mn.rig;
};

TEST_F(PowerlinkNode, WalksThroughTheStatesWithTheManualsLeds) {
  EXPECT_EQ(mn.port.wire.rate, hal::LinkRate::k100Half);
  EXPECT_EQ(status_led(), Indication{});
  EXPECT_EQ(mn.state(), 0);  // The SoA that ends NOT_ACTIVE is not answered.
  EXPECT_EQ(mn.state(), 0x1D);
  EXPECT_EQ(status_led(), (Indication{Colour::kGreen, Pattern::kOneFlash}));
  EXPECT_TRUE(mn.preq().empty());

  mn.join();
  ASSERT_EQ(mn.write(0x1C14, 0, le(5'000'000, 4)), 0U);
  EXPECT_EQ(status_led(), (Indication{Colour::kGreen, Pattern::kTwoFlashes}));
  EXPECT_EQ(slice(mn.pres, 0, 24),
            hex("01 11 1E 00 00 02 02 51 00 00 00 01 88 AB 04 FF 01 5D 00 00 00 00 00 00"));
  mn.command(0x21);
  EXPECT_EQ(mn.state(), 0x5D);
  mn.command(0x24);
  EXPECT_EQ(status_led(), (Indication{Colour::kGreen, Pattern::kThreeFlashes}));
  EXPECT_EQ(slice(mn.pres, 17, 2), hex("6D 00"));
  EXPECT_EQ(rig.get(5131), 4);
  mn.command(0x21);
  EXPECT_EQ(status_led(), (Indication{Colour::kGreen, Pattern::kSteady}));
  EXPECT_EQ(slice(mn.pres, 17, 2), hex("FD 01"));
  EXPECT_EQ(rig.get(5131), 5);
  mn.command(0x22);
  EXPECT_EQ(status_led(), (Indication{Colour::kGreen, Pattern::kBlinking}));
  EXPECT_TRUE(mn.pres.empty());
  EXPECT_EQ(mn.number(0x1F8C, 0), 0x4DU);
  mn.command(0x23);
  EXPECT_EQ(mn.state(), 0x5D);
  EXPECT_EQ(rig.leds().network, Indication{});
}

TEST_F(PowerlinkNode, ShowsLinkActivityAndLossOfLink) {
  EXPECT_EQ(rig.leds().link, Indication{Colour::kGreen});
  EXPECT_EQ(rig.leds().extra, Indication{});
  mn.join();
  rig.run(250ms);
  EXPECT_EQ(rig.leds().extra, (Indication{Colour::kGreen, Pattern::kFlickering}));
  mn.port.wire.plugged = false;
  rig.run(450ms);
  EXPECT_EQ(rig.leds().link, Indication{});
  EXPECT_EQ(rig.leds().extra, Indication{});
  mn.port.wire.plugged = true;
  EXPECT_EQ(newest_error(), hex("02 70 65 81"));
}

TEST_F(PowerlinkNode, FallsToBasicEthernetAndServesSdoThereUninvited) {
  rig.run(4900ms);
  EXPECT_EQ(status_led(), Indication{});
  rig.run(100ms);
  EXPECT_EQ(status_led(), (Indication{Colour::kGreen, Pattern::kFlickering}));

  FakeEthernet& wire = mn.port.wire;
  wire.to_adapter.push_back(
      hex("01 11 1E 00 00 04 02 00 00 00 00 FD 88 AB 06 01 FD 05 00 01 00 00"));
  rig.poll();
  ASSERT_EQ(wire.from_adapter.size(), 1U);
  EXPECT_EQ(slice(wire.from_adapter.front(), 14, 6), hex("06 FD 01 05 01 01"));
  wire.from_adapter.clear();

  mn.send(Master::kPres, 255, Octets(7), 9);
  EXPECT_EQ(mn.state(), 0x1D);
}

TEST_F(PowerlinkNode, ObeysOnlyItsOwnPlainAndExtendedCommands) {
  mn.boot();
  mn.send(Master::kAsnd, 2, hex("04 22 00 00 00"));
  mn.send(Master::kAsnd, 1, hex("04 22 00 00 00"), 7);
  mn.send(Master::kAsnd, 255, hex("04 42 00 FD") + Octets(31, 0xFF));
  mn.send(Master::kAsnd, 1, hex("04 62 00 02") + Octets(31));  // NetHostNameSet is not supported.
  EXPECT_EQ(mn.state(), 0xFD);
  mn.send(Master::kAsnd, 255, hex("04 42 00 02") + Octets(31));
  EXPECT_EQ(mn.state(), 0x4D);
  EXPECT_TRUE(drive_has_lost_master());
  mn.send(Master::kAsnd, 255, hex("04 23 00 00 00"));
  EXPECT_EQ(mn.state(), 0x5D);
}

TEST(PowerlinkIdent, IsLaidOutAsTheManualsAppendix) {
  Master mn({.model = &sim::acs550(), .switches = 20});
  mn.node = 20;
  mn.soa();
  const Octets ident = mn.soa(Master::kIdent);
  ASSERT_EQ(ident.size(), 18U + 158);
  EXPECT_EQ(slice(ident, 0, 18), hex("01 11 1E 00 00 04 02 51 00 00 00 01 88 AB 06 FF 14 01"));
  EXPECT_EQ(slice(ident, 18, 16), hex("00 00 1D 00 20 00 45 00 00 00 2C 01 24 00 24 00"));
  EXPECT_EQ(slice(ident, 18 + 22, 12), hex("92 01 01 00 B7 00 00 00 01 02 00 00"));
  EXPECT_EQ(slice(ident, 18 + 38, 4), hex("01 00 51 00"));
  EXPECT_EQ(slice(ident, 18 + 66, 12), hex("14 64 A8 C0 00 FF FF FF FE 64 A8 C0"));
  EXPECT_STREQ(reinterpret_cast<const char*>(&ident[18 + 78]), "14-000000b7");

  mn.join();
  EXPECT_EQ(mn.number(0x1F93, 2), 1U);
  EXPECT_EQ(mn.rig.get(5103), 20);
  EXPECT_EQ(mn.rig.drive().write(5103, 4), link::Error::kReadOnly);
}

TEST(PowerlinkIdent, SwitchesAbove239AreAConfigurationError) {
  Master mn({.switches = 240});
  mn.node = 240;
  mn.soa();
  EXPECT_EQ(mn.state(), 0);
  EXPECT_EQ(mn.rig.get(5131), 3);
  EXPECT_EQ(mn.rig.leds().network, Indication{Colour::kRed});
  EXPECT_THAT(mn.rig.note(), HasSubstr("240"));
}

TEST_F(PowerlinkNode, Group51TakesEffectAtRefresh) {
  mn.join();
  rig.set(5102, 1);
  rig.set(5103, 77);
  rig.run(20ms);
  EXPECT_EQ(mn.number(0x2004, 0), 0U);
  rig.refresh();
  EXPECT_EQ(mn.state(), 0);
  mn.node = 77;
  mn.join();
  EXPECT_EQ(mn.number(0x2004, 0), 1U);
  EXPECT_EQ(mn.number(0x1F93, 1), 77U);
  EXPECT_EQ(mn.number(0x1F93, 2), 0U);
}

TEST_F(PowerlinkNode, EachResetKeepsAndAppliesWhatItShould) {
  const auto reset = [this](uint8_t command) {
    mn.command(command);
    ASSERT_TRUE(rig.run_until([this] { return mn.state() == 0x5D; }));
    mn.open_sdo();
  };
  const auto ident = [this](size_t offset, size_t count) {
    mn.soc();
    return slice(mn.soa(Master::kIdent), 18 + offset, count);
  };
  mn.join();
  mn.start_error_signalling();
  ASSERT_EQ(mn.write(0x1F98, 5, le(64, 2)), 0U);
  ASSERT_EQ(mn.write(0x1020, 1, le(0x3124, 4)), 0U);
  ASSERT_EQ(mn.map(0x1A00, {0x60410010}), 0U);
  ASSERT_EQ(mn.write(0x604C, 1, le(2, 4)), 0U);
  EXPECT_EQ(ident(14, 2) + ident(50, 2), hex("24 00 00 00"));

  reset(0x2A);
  EXPECT_EQ(ident(14, 2) + ident(50, 2), hex("40 00 24 31"));
  EXPECT_EQ(mn.pres.size(), 24U + 64);
  EXPECT_EQ(mn.number(0x1A00, 0), 1U);

  reset(0x29);
  EXPECT_EQ(ident(14, 2) + ident(50, 2), hex("24 00 00 00"));
  EXPECT_EQ(mn.number(0x1A00, 0), 0U);
  EXPECT_EQ(mn.number(0x604C, 1), 2U);

  reset(0x28);
  EXPECT_EQ(mn.number(0x604C, 1), 1U);
  EXPECT_EQ(status()[18], 0x00);

  rig.set(5102, 1);
  reset(0x2B);  // As a power-up, which reads group 51 and sets EC.
  EXPECT_EQ(mn.number(0x2004, 0), 1U);
  EXPECT_EQ(status()[18], 0x08);
}

TEST_F(PowerlinkNode, AStopJustBeforeASoftwareResetReachesASlowDrive) {
  rig.set(3018, 2);  // So that nothing else stops the motor.
  mn.boot();
  run_motor();
  mn.cycling = false;
  rig.drive_frozen = true;
  mn.set_words(0, 0);
  mn.cycle();
  mn.command(0x2B);
  rig.run(5ms);
  rig.drive_frozen = false;
  rig.run(100ms);
  EXPECT_FALSE(rig.running());
  mn.join();
}

TEST_F(PowerlinkNode, AResetBySdoIsAnsweredFirst) {
  mn.join();
  ASSERT_EQ(mn.write(0x1F98, 8, le(1500, 2)), 0U);
  EXPECT_EQ(mn.write(0x1F9E, 0, {0x21}), 0x06090030U);
  EXPECT_EQ(mn.write(0x1F9E, 0, {0x2A}), 0U);
  rig.run(10ms);
  mn.soc();
  EXPECT_EQ(slice(mn.soa(Master::kIdent), 18 + 10, 2), le(1500, 2));
}

TEST_F(PowerlinkNode, OutputsWithoutRdAreALostMaster) {
  mn.boot();
  run_motor();
  mn.preq_flags = 0;
  mn.set_words(0, 0);
  mn.cycle();
  EXPECT_TRUE(drive_has_lost_master());
  EXPECT_TRUE(rig.running());  // What follows is for 30.18 and 30.19 to say.
  EXPECT_EQ(mn.state(), 0xFD);
}

TEST_F(PowerlinkNode, InputsLoseRdWhileTheDriveIsSilent) {
  mn.boot();
  rig.drive_frozen = true;
  rig.run(60ms);
  EXPECT_EQ(mn.pres[18] & 1, 0);
  rig.drive_frozen = false;
  rig.run(10ms);
  EXPECT_EQ(mn.pres[18] & 1, 1);
}

TEST_F(PowerlinkNode, OutputsOfAnotherVersionOrTooShortAreNotUsed) {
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
  mn.outputs = {222};
  mn.pdo_version = 0x21;
  EXPECT_EQ(newest_error(), hex("02 70 10 82"));
  EXPECT_EQ(mn.number(0x1003, 0), 2U);
  EXPECT_EQ(rig.get(1202), 111);
}

TEST_F(PowerlinkNode, TakesOutputsFromAnotherNodesPres) {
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

TEST_F(PowerlinkNode, OneLostSocIsCountedOnceAndForgivenInEightCycles) {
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

TEST_F(PowerlinkNode, LossOfSocFallsBackAtItsThreshold) {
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
  mn.boot();
  rig.run(5ms);
  EXPECT_EQ(rig.leds().network, Indication{});
}

TEST_F(PowerlinkNode, AReducedCycleEndsPreOperational2) {
  mn.join();
  mn.cycling = false;
  mn.soa();
  mn.soa();
  EXPECT_EQ(mn.state(), 0x1D);
}

TEST_F(PowerlinkNode, LossOfPreqFallsBackAtItsThreshold) {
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
}

TEST_F(PowerlinkNode, CrcErrorsFallBackAtTheirThreshold) {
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
}

TEST_F(PowerlinkNode, EcStandsFromPowerUpUntilErHasComeAndGone) {
  mn.join();
  rig.drive().trip(0x3210);
  rig.run(5ms);
  EXPECT_EQ(status()[18], 0x08);
  EXPECT_EQ(status()[24], 0x05);
  status(0x02);
  EXPECT_EQ(status()[18], 0x08);
  // A fault from before the handshake is still told.
  EXPECT_EQ(slice(status(), 18, 18), hex("10 00 5D 00 00 00 05 00 00 00 00 00 00 00 92 51 10 32"));
}

TEST_F(PowerlinkNode, AStatusResponseStandsUntilItIsAcknowledged) {
  mn.boot();
  rig.drive().trip(0x2310);
  rig.run(5ms);
  EXPECT_EQ(mn.pres[18], 0x11);
  EXPECT_EQ(rig.leds().network, Indication{Colour::kRed});
  const Octets entry = hex("92 51 10 23") + Octets(16);
  EXPECT_EQ(slice(status(), 24, 99), hex("03 00 00 00 00 00 00 00") + entry + Octets(20));

  rig.drive().reset_fault();
  rig.run(5ms);
  EXPECT_EQ(mn.pres[18], 0x11);
  EXPECT_EQ(slice(status(), 32, 20), entry);

  mn.preq_flags = 0x05;
  rig.run(5ms);
  EXPECT_EQ(mn.pres[18], 0x01);
  EXPECT_EQ(slice(status(0x04), 24, 12), hex("00 00 00 00 00 00 00 00 92 61 10 23"));
  mn.preq_flags = 0x01;
  rig.run(5ms);
  EXPECT_EQ(slice(status(), 18, 99), hex("00 00 FD") + Octets(51));
}

TEST_F(PowerlinkNode, TheHistoryHasTheNewestFiveAndCanBeCleared) {
  mn.join();
  for (const uint16_t code : {0x2310, 0x3210, 0x4210}) {
    rig.drive().trip(code);
    rig.run(5ms);
    rig.drive().reset_fault();
    rig.run(5ms);
  }
  EXPECT_EQ(mn.number(0x1003, 0), 5U);
  EXPECT_EQ(mn.read(0x1003, 2).data, hex("92 51 10 42") + Octets(16));
  EXPECT_EQ(mn.read(0x1003, 5).data, hex("92 61 10 23") + Octets(16));
  EXPECT_EQ(mn.write(0x1003, 0, {1}), 0x06090030U);
  EXPECT_EQ(mn.write(0x1003, 0, {0}), 0U);
  EXPECT_EQ(mn.read(0x1003, 1).abort, 0x08000024U);
}

TEST_F(PowerlinkNode, TheInterruptAnswersWhileTheLoopIsHeldUpAndLosesNoEdge) {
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

TEST_F(PowerlinkNode, DamagedFramesNeitherStartTheMotorNorMakeItSendOutOfTurn) {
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
  EXPECT_GT(rig.core().group51().counters().dropped, 0U);
  mn.set_words(0, 0);
  mn.boot();
  run_motor();
}

}  // namespace
}  // namespace slot51::testing
