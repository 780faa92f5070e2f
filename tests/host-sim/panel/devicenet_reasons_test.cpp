// The reasons of DeviceNet and its generic profile, brought about by a master on that bus.

#include "tests/host-sim/panel/asking.hpp"
#include "tests/masters/devicenet_master.hpp"

namespace slot51::testing {
namespace {

TEST(DeviceNetReasons, FromPowerUpThroughTheOdvaProfile) {
  DeviceNetBench bench({.settings = {{5106, 21}, {5107, 71}, {1001, 3}}});
  const Asking why(bench.rig, "devicenet");
  EXPECT_THAT(why(), Is("start_source", "NetCtrl"));
  EXPECT_EQ(why.state(), "ODVA, READY");
  bench.rig.set(1001, 10);
  EXPECT_THAT(why(), Is("joining"));
  bench.wait_until_on_line();
  EXPECT_THAT(why(), Is("no_master", "MAC ID 2 at 125 kbit/s"));
  bench.connect(100);
  EXPECT_THAT(why(), Is("no_outputs", "RUN"));
  bench.put("415#6100");
  EXPECT_THAT(why(), Is("wrong_size", "takes 4 bytes"));

  const auto after = [&](const std::string& word) {
    bench.poll(word + " 00 EE 02");
    return why();
  };
  EXPECT_THAT(after("61"), Is("no_fresh_start", "rise"));
  EXPECT_THAT(after("60"), Is("not_started", "bit 0"));
  EXPECT_THAT(after("63"), Is("both_directions"));
  EXPECT_EQ(after("61"), "");
  EXPECT_EQ(why.state(), "ODVA, ENABLED");
  bench.put("415#6000");
  EXPECT_THAT(why.notices(), ::testing::Contains(Is("wrong_size", "the motor runs on")));
  after("61");
  why(200ms);
  after("60");
  EXPECT_EQ(why.state(), "ODVA, STOPPING");
  bench.rig.drive().trip(0x2310);
  EXPECT_THAT(after("60"), Is("fault", "bit 2"));
  EXPECT_EQ(why.state(), "ODVA, FAULTED");
  EXPECT_THAT(after("64"), Is("not_started"));
  EXPECT_THAT(why(500ms), Is("master_lost", "timed out"));
}

TEST(DeviceNetReasons, ANodeThatCannotJoin) {
  {
    DeviceNetBench bench({.settings = {{5106, 100}, {5107, 101}}});
    const Asking why(bench.rig, "devicenet");
    bench.rig.run(1500ms);
    bench.put("417#802E0001000000");
    EXPECT_THAT(why(), Is("duplicate_address", "MAC ID 2"));
    EXPECT_EQ(why.state(), "ABB Drives, NOT READY");
  }
  {
    DeviceNetBench bench;
    bench.wait_until_on_line();
    bench.can.state.bus_off = true;
    EXPECT_THAT(Asking(bench.rig, "devicenet")(), Is("bus_off", "wiring"));
  }
  DeviceNetBench bench({.switches = 0xC2});
  EXPECT_THAT(Asking(bench.rig, "devicenet")(), Is("configuration_error", "no baud rate"));
}

TEST(DeviceNetReasons, ABusAtAnotherRate) {
  DeviceNetBench bench;
  bench.rig.run(50ms);
  ++bench.can.state.errors;
  EXPECT_THAT(Asking(bench.rig, "devicenet")(), Is("joining", "125000 bit/s"));
}

TEST(DeviceNetReasons, AScannerThatIdlesErrsOrLeaves) {
  DeviceNetBench bench;
  const Asking why(bench.rig, "devicenet");
  bench.connect(100);
  bench.hold("00 00 00 00");
  bench.hold("");
  EXPECT_THAT(why(), Is("no_outputs", "idle"));
  bench.hold("00 00 00 00");
  bench.put("415#0000");
  EXPECT_THAT(why(500ms), Is("wrong_size", "takes 4 bytes")) << "and not the timeout that follows";

  bench.put("416#004C030103");
  bench.connect(100);
  bench.hold("00 00 00 00");
  bench.put("416#004C030103");
  EXPECT_THAT(why(), Is("master_lost", "released"));
}

}  // namespace
}  // namespace slot51::testing
