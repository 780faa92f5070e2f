// What keeps a POWERLINK managing node from control.

#include "tests/host-sim/panel/asking.hpp"
#include "tests/masters/powerlink_master.hpp"

namespace slot51::testing {
namespace {

struct Cell : PowerlinkMaster {
  using PowerlinkMaster::PowerlinkMaster;

  Asking why{rig, "powerlink"};
};

TEST(PowerlinkReasons, FromNoManagingNodeToATurningMotor) {
  PowerlinkMaster master;
  const Asking why(master.rig, "powerlink");
  EXPECT_THAT(why(), Is("no_master", "node 1"));
  master.join();
  EXPECT_THAT(why(), Is("not_operational", "PRE_OPERATIONAL_2"));
  master.preq_flags = 0;
  master.boot();
  EXPECT_THAT(why(), Is("no_outputs"));
  master.preq_flags = 1;
  master.set_words(0x7F, 750);
  EXPECT_THAT(why(), Is("no_fresh_start", "0x0006"));
  master.cycling = false;
  EXPECT_THAT(why(), Is("master_lost", "SoC"));
  master.set_words(0x06, 750);
  master.boot();
  master.set_words(0x06, 750);
  why();
  master.set_words(0x7F, 750);
  EXPECT_EQ(why(), "");
  EXPECT_EQ(why.state(), "DSP 402, OPERATION ENABLED");
}

TEST(PowerlinkReasons, TheOtherProfilesObjects) {
  PowerlinkMaster master;
  master.rig.run(50ms);
  master.boot(true);
  master.set_words(0x0476, 10000);
  EXPECT_THAT(Asking(master.rig, "powerlink")(), Is("wrong_profile", "0x6040"));
}

TEST(PowerlinkReasons, ARefusedObjectIsNamedUntilItIsPutRight) {
  Cell cell;
  cell.join();
  ASSERT_NE(cell.map(0x1600, {0x60410010}), 0U);
  EXPECT_THAT(cell.why(), Is("not_operational", "object 0x6041"));
  cell.why.wire.set_faults({.delay = 50ms});
  cell.why.wire.carry(sim::Wire::kToDrive, {}, [](Bytes) {});
  EXPECT_THAT(cell.why(), Is("not_operational", "object 0x6041")) << "whatever the wire does";
  cell.why.wire.set_faults({});
  cell.join();
  cell.cycling = false;
  EXPECT_THAT(cell.why(1s), Is("not_operational", "object 0x6041"));

  cell.join();
  ASSERT_EQ(cell.map(0x1600, {0x60400010}), 0U);
  EXPECT_THAT(cell.why(), Is("not_operational", "this ID"));
  ASSERT_NE(cell.write(0x1006, 0, le(100, 4)), 0U);
  EXPECT_THAT(cell.why(), Is("not_operational", "object 0x1006"));
}

TEST(PowerlinkReasons, ConfigurationErrors) {
  EXPECT_THAT(Cell({.switches = 240}).why(), Is("configuration_error", "change the switches"));
  Cell cell;
  cell.join();
  ASSERT_EQ(cell.write(0x1F98, 5, le(64, 2)), 0U);
  ASSERT_EQ(cell.map(0x1A00, std::vector<uint32_t>(19, 0x60410010)), 0U);
  cell.command(0x24);
  EXPECT_THAT(cell.why(), Is("configuration_error", "ResetConfiguration"));
}

TEST(PowerlinkReasons, EachStateShortOfOperational) {
  Cell cell;
  EXPECT_THAT(cell.why(5100ms), Is("no_master"));
  cell.soa();
  EXPECT_THAT(cell.why(), Is("not_operational", "node 1 is in PRE_OPERATIONAL_1"));
  cell.boot();
  cell.command(0x22);
  EXPECT_THAT(cell.why(), Is("not_operational", "STOPPED"));
  cell.command(0x23);
  cell.command(0x24);
  EXPECT_THAT(cell.why(), Is("not_operational", "READY_TO_OPERATE"));
  cell.port.wire.plugged = false;
  EXPECT_THAT(cell.why(300ms), Is("no_link"));
}

TEST(PowerlinkReasons, EachWayInWhichOutputsFail) {
  Cell cell;
  cell.boot();
  cell.pdo_version = 0x10;
  EXPECT_THAT(cell.why(), Is("no_outputs", "mapping version"));
  cell.outputs = {};
  EXPECT_THAT(cell.why(), Is("no_outputs", "shorter"));
  cell.preq_flags = 0;
  EXPECT_THAT(cell.why(), Is("no_outputs", "RD clear"));

  cell.join();
  ASSERT_EQ(cell.write(0x1400, 1, {9}), 0U);
  cell.start();
  EXPECT_THAT(cell.why(), Is("no_outputs", "0x1400/1"));
}

TEST(PowerlinkReasons, ThresholdStaysTheCauseWhileTheCycleGoesOn) {
  Cell cell;
  cell.boot();
  cell.port.damaged = 2;
  EXPECT_THAT(cell.why(), Is("master_lost", "damaged"));
  cell.boot();
  cell.cycling = false;
  for (int cycle = 0; cycle < 2; ++cycle) {
    cell.soc();
    cell.soa();
  }
  cell.cycling = true;
  EXPECT_THAT(cell.why(), Is("master_lost", "PReq"));
}

}  // namespace
}  // namespace slot51::testing
