// Network management: states, commands and resets. The IdentResponse is laid out as in the manual's
// appendix.

#include "tests/protocols/powerlink/node_fixture.hpp"

namespace slot51::testing {
namespace {

using PowerlinkNmt = PowerlinkNode;

TEST_F(PowerlinkNmt, WalksThroughTheStatesWithTheManualsLeds) {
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

TEST_F(PowerlinkNmt, EachStateIsACondition) {
  const auto is_only = [this](const core::Condition& state) {
    rig.run(20ms);
    const auto standing = rig.drive().pages().conditions();
    return standing.size() == 1 && standing[0] == link::ReportedCondition{state.number, {1}};
  };
  EXPECT_TRUE(is_only(condition::kNotActive));
  rig.run(5s);
  EXPECT_TRUE(is_only(condition::kBasicEthernet));
  mn.soa();
  EXPECT_TRUE(is_only(condition::kPreOperational1));
  mn.join();
  ASSERT_EQ(mn.write(0x1C14, 0, le(5'000'000, 4)), 0U);
  EXPECT_TRUE(is_only(condition::kPreOperational2));
  mn.command(0x24);
  EXPECT_TRUE(is_only(condition::kReadyToOperate));
  mn.command(0x21);
  EXPECT_TRUE(is_only(condition::kOperational));
  mn.command(0x22);
  EXPECT_TRUE(is_only(condition::kStopped));
}

TEST_F(PowerlinkNmt, AsksThePortForItsFourMulticastGroups) {
  std::vector<Octets> groups;
  std::ranges::transform(mn.port.wire.groups, std::back_inserter(groups), octets);
  EXPECT_THAT(groups,
              ::testing::UnorderedElementsAre(hex("01 11 1E 00 00 01"), hex("01 11 1E 00 00 02"),
                                              hex("01 11 1E 00 00 03"), hex("01 11 1E 00 00 04")));
}

TEST_F(PowerlinkNmt, ShowsLinkActivityAndLossOfLink) {
  EXPECT_EQ(rig.leds().link, Indication{Colour::kGreen});
  EXPECT_EQ(rig.leds().extra, Indication{});
  mn.join();
  rig.run(250ms);
  EXPECT_EQ(rig.leds().extra, (Indication{Colour::kGreen, Pattern::kFlickering}));
  mn.port.wire.plugged = false;
  rig.run(450ms);
  EXPECT_EQ(rig.leds().link, Indication{});
  EXPECT_EQ(rig.leds().extra, Indication{});
  EXPECT_TRUE(stands(condition::kNoLink));
  mn.port.wire.plugged = true;
  EXPECT_EQ(newest_error(), hex("02 70 65 81"));
  rig.run(200ms);
  EXPECT_FALSE(stands(condition::kNoLink));
}

TEST_F(PowerlinkNmt, FallsToBasicEthernetAndServesSdoThereUninvited) {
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

TEST_F(PowerlinkNmt, ObeysOnlyItsOwnPlainAndExtendedCommands) {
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
  PowerlinkMaster mn({.model = &sim::acs550(), .switches = 20});
  mn.node = 20;
  mn.soa();
  const Octets ident = mn.soa(PowerlinkMaster::kIdent);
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
  PowerlinkMaster mn({.switches = 240});
  mn.node = 240;
  mn.soa();
  EXPECT_EQ(mn.state(), 0);
  EXPECT_EQ(mn.rig.get(5131), 3);
  EXPECT_EQ(mn.rig.leds().network, link::Indication{hal::Colour::kRed});
  EXPECT_EQ(arguments_of(mn.rig, condition::kBadNodeId), link::Arguments{240});
}

TEST_F(PowerlinkNmt, Group51TakesEffectAtRefresh) {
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

TEST_F(PowerlinkNmt, EachResetKeepsAndAppliesWhatItShould) {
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

TEST_F(PowerlinkNmt, AStopJustBeforeASoftwareResetReachesASlowDrive) {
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

TEST_F(PowerlinkNmt, AResetBySdoIsAnsweredFirst) {
  mn.join();
  ASSERT_EQ(mn.write(0x1F98, 8, le(1500, 2)), 0U);
  EXPECT_EQ(mn.write(0x1F9E, 0, {0x21}), 0x06090030U);
  EXPECT_EQ(mn.write(0x1F9E, 0, {0x2A}), 0U);
  rig.run(10ms);
  mn.soc();
  EXPECT_EQ(slice(mn.soa(Master::kIdent), 18 + 10, 2), le(1500, 2));
}

}  // namespace
}  // namespace slot51::testing
