// Error signalling: the StatusResponse, its handshakes, and the error history.

#include "tests/protocols/powerlink/node_fixture.hpp"

namespace slot51::testing {
namespace {

using PowerlinkErrors = PowerlinkNode;

TEST_F(PowerlinkErrors, EcStandsFromPowerUpUntilErHasComeAndGone) {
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

TEST_F(PowerlinkErrors, AStatusResponseStandsUntilItIsAcknowledged) {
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

TEST_F(PowerlinkErrors, TheHistoryHasTheNewestFiveAndCanBeCleared) {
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

}  // namespace
}  // namespace slot51::testing
