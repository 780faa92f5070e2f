// The reasons that lie in the drive and its surroundings. Each cure that is named is carried out.

#include "host-sim/diagnosis/reason_log.hpp"
#include "tests/host-sim/panel/asking.hpp"
#include "tests/masters/modbus_master.hpp"

namespace slot51::testing {
namespace {

struct Cell {
  explicit Cell(Rig::Options options = {.switches = 10}) : bench(std::move(options)) {
    rig.master = [this](Instant) {
      bench.host.exchange();
      return kNever;
    };
  }

  std::string after(const std::vector<int>& words) {
    EXPECT_EQ(plc.write(1, words), 0);
    return why();
  }
  std::string started(int reference = 10000) {
    after({0x0476, reference});
    return after({0x047F, reference});
  }

  ModbusBench bench;
  Rig& rig = bench.rig;
  ModbusClient plc = bench.connect();
  Asking why{rig, "modbus"};
};

TEST(DriveReasons, LeadFromTheFactoryValuesToATurningMotor) {
  struct Case {
    const sim::Model* model;
    int fieldbus;
    int reference;
  };
  for (const auto& [model, fieldbus, reference] :
       {Case{&sim::acs800(), 2, 20}, Case{&sim::acs550(), 4, 8}}) {
    Cell cell({.model = model, .commissioned = false, .switches = 10});
    EXPECT_THAT(cell.started(), Is("fieldbus_off", "set 98.02=" + std::to_string(fieldbus)));
    cell.rig.set(9802, fieldbus);
    EXPECT_THAT(cell.started(), Is("start_source", "set 10.01=10, or switch DI1 on"));
    cell.rig.set(1001, 10);
    EXPECT_THAT(cell.why(), Is("no_fresh_start"));
    EXPECT_THAT(cell.started(), Is("reference_source", "set 11.03=" + std::to_string(reference)));
    cell.rig.set(1103, reference);
    EXPECT_EQ(cell.why(300ms), "");
    EXPECT_GT(cell.rig.rpm(), 0);
  }
}

TEST(DriveReasons, Local) {
  Cell cell;
  cell.rig.drive().controls().local = true;
  EXPECT_THAT(cell.started(), Is("local", "REMOTE"));
  cell.rig.drive().controls().keypad_run = true;
  EXPECT_THAT(cell.why(), Is("zero_reference", "keypad"));
  cell.rig.drive().controls().keypad_rpm = 100;
  EXPECT_EQ(cell.why(), "");
}

TEST(DriveReasons, RunEnableAndExt2) {
  Cell cell({.switches = 10, .settings = {{1601, 4}}});
  EXPECT_THAT(cell.started(), Is("no_run_enable", "switch DI3 on, or set 16.01=1"));
  cell.rig.drive().controls().digital_inputs = 0b100;
  EXPECT_EQ(cell.why(), "");

  cell.rig.set(1102, 8);
  EXPECT_THAT(cell.why(200ms), Is("start_source", "EXT2 is selected and 10.02 is 1"));
  cell.rig.set(1002, 10);
  EXPECT_THAT(cell.started(), Is("reference_source", "set 11.06=20"));
  cell.rig.set(1106, 20);
  EXPECT_THAT(cell.why(), Is("zero_reference", "REF2"));
}

TEST(DriveReasons, ReferenceThatComesToNothing) {
  Cell cell({.switches = 10, .settings = {{1003, 1}}});
  EXPECT_THAT(cell.started(0), Is("zero_reference"));
  EXPECT_THAT(cell.after({0x047F, -5000}), Is("direction_locked", "set 10.03=3"));
  cell.rig.set(1003, 3);
  EXPECT_EQ(cell.why(), "");
  cell.rig.set(2001, 0);
  EXPECT_THAT(cell.why(), Is("reference_limited", "20.01"));
}

TEST(DriveReasons, LoadThatTheMotorCannotTurn) {
  Cell cell;
  cell.rig.drive().set_extra_load(400);
  EXPECT_THAT(cell.started(), Is("stalled", "load"));
  cell.rig.drive().set_extra_load(100);
  EXPECT_EQ(cell.why(2s), "");
  EXPECT_NEAR(cell.rig.rpm(), 750, 0.1);
  // 7 % of friction, and a fan that takes 15 % at 1450 rpm.
  EXPECT_NEAR(cell.rig.drive().motor().torque_percent(), 100 + 7 + 4, 0.1);
}

TEST(DriveReasons, FaultAndHowToResetIt) {
  Cell cell({.switches = 10, .settings = {{1604, 1}}});
  cell.started();
  cell.rig.drive().trip(0x2310);
  EXPECT_THAT(
      cell.why(),
      Is("fault",
         "2310 overcurrent; reset it from the panel, or set 16.04=8, then reset it with bit 7"));
  EXPECT_EQ(cell.why.state(), "ABB Drives, FAULT");
  cell.after({0x04F6});
  cell.rig.set(1604, 8);
  EXPECT_THAT(cell.why(), Is("fault", "only a rising edge"));
  EXPECT_THAT(cell.after({0x0476}), Is("fault", "0x04F6"));
  EXPECT_THAT(cell.after({0x04F6}), Is("not_started"));
}

TEST(DriveReasons, CommunicationFaultNamesItsCause) {
  Cell cell({.switches = 10, .settings = {{5117, 2}, {3019, 30}}});
  cell.after({0x0476});
  EXPECT_THAT(cell.why(250ms), Is("master_lost", "51.17"));
  EXPECT_THAT(cell.why(300ms),
              Is("fault",
                 "7510 communication module, as the client was silent for longer than "
                 "51.17 allows"));
}

TEST(DriveReasons, FaultsOnDemandAndASilentAdapter) {
  Cell cell;
  cell.why.wire.set_faults({.lose_percent = 100});
  EXPECT_THAT(cell.why(), Is("no_command")) << "no frame has been lost yet";
  cell.why.wire.carry(sim::Wire::kToDrive, {}, [](Bytes) {});
  EXPECT_THAT(cell.why(), Is("frames_spoilt", "mend"));
  cell.why.wire.set_pulled(true);
  EXPECT_THAT(cell.why(), Is("cable_pulled", "cable plug"));
  cell.rig.adapter_frozen = true;
  EXPECT_THAT(cell.why(100ms), Is("adapter_silent"));
  cell.why.wire.set_pulled(false);
  cell.why.outages.restarting = true;
  EXPECT_THAT(cell.why(), Is("adapter_starting"));
  cell.why.outages.link_cut = true;
  EXPECT_THAT(cell.why(), Is("link_cut", "drive-link restore"));
  cell.why.outages.power_cut = {.time = 1s, .adapter_only = true};
  EXPECT_THAT(cell.why(), Is("power_off", "the adapter"));
  cell.why.outages.power_cut->adapter_only = false;
  EXPECT_THAT(cell.why(), Is("power_off", "the drive"));
}

TEST(DriveReasons, Group51WaitsForARefresh) {
  Cell cell;
  cell.rig.set(5117, 50);
  EXPECT_THAT(cell.why(), Is("not_refreshed", "51.17 has been changed"));
  EXPECT_EQ(cell.plc.write(5118, {1}), 0);
  EXPECT_THAT(cell.why(), Is("not_refreshed", "51.17 and 1 more have been changed"));
  cell.rig.set(5117, 0);
  EXPECT_THAT(cell.why(), Is("not_refreshed", "51.18 has"));
  cell.rig.refresh();
  EXPECT_THAT(cell.why(), Is("no_command"));
}

TEST(DriveReasons, AnAddressThatTheAdapterHasTakenNeedsNoRefresh) {
  ModbusBench bench(Rig::Options{});
  const Asking why(bench.rig, "modbus");
  bench.rig.run(5s);  // It takes no address from a ping before that.
  bench.host.ping(ModbusBench::kAdapter);
  EXPECT_THAT(why(1s), Is("no_master"));
  EXPECT_EQ(bench.rig.get(5107), 10);
}

TEST(ReasonLog, TellsOfEachReasonOnceAndOfNoneThatPassesQuickly) {
  Cell cell;
  sim::ReasonLog log;
  std::vector<std::string> lines;
  const auto watch = [&](Duration time) {
    for (const Instant end = cell.rig.now() + time; cell.rig.now() < end; cell.rig.run(10ms)) {
      std::ranges::copy_if(log.lines(cell.why.scene()), std::back_inserter(lines),
                           [](const std::string& line) { return line.starts_with("not running"); });
    }
  };
  cell.after({0x0476});
  watch(2s);
  for (int turn = 0; turn < 10; ++turn) {
    cell.after({turn % 2 == 0 ? 0x0076 : 0x0476});
    watch(150ms);
  }
  watch(1s);
  cell.after({0x047F, 100});
  watch(700ms);
  cell.after({0x0476});
  watch(700ms);
  const std::string off1 =
      "not running: the control word 0x0476 has bit 0 clear, which is OFF1; write 0x047F to start";
  EXPECT_THAT(lines, ::testing::ElementsAre(off1, off1));
}

TEST(AbbReasons, EachWayInWhichTheControlWordFallsShort) {
  Cell cell;
  EXPECT_THAT(cell.after({0, 0}), Is("no_command", "0x0476 and then 0x047F"));
  EXPECT_THAT(cell.after({0x047F, 10000}), Is("no_fresh_start", "a fresh 0x0476"));
  EXPECT_EQ(cell.why.state(), "ABB Drives, SWITCH-ON INHIBITED");
  EXPECT_THAT(cell.after({0x0076}), Is("bit_10_clear", "0x0076 has bit 10 clear"));
  EXPECT_THAT(cell.after({0x0474}), Is("coast_stop", "OFF2"));
  EXPECT_THAT(cell.after({0x0472}), Is("emergency_stop", "OFF3"));
  EXPECT_THAT(cell.after({0x0476}), Is("not_started", "write 0x047F"));
  EXPECT_EQ(cell.why.state(), "ABB Drives, READY TO SWITCH ON");
  EXPECT_THAT(cell.after({0x0477}), Is("operation_disabled", "bit 3"));
  EXPECT_EQ(cell.why.state(), "ABB Drives, READY TO OPERATE");
  EXPECT_THAT(cell.after({0x040F}), Is("ramp_zeroed", "bit 4"));
  EXPECT_THAT(cell.after({0x007F}), Is("bit_10_clear"));
  EXPECT_THAT(cell.after({0x041F}), Is("ramp_held", "bit 5"));
  EXPECT_THAT(cell.after({0x043F}), Is("ramp_zeroed", "bit 6"));
  EXPECT_EQ(cell.after({0x047F}), "");
  EXPECT_EQ(cell.why.state(), "ABB Drives, OPERATION ENABLED");

  cell.rig.run(500ms);
  EXPECT_THAT(cell.after({0x047E}), Is("not_started"));
  EXPECT_EQ(cell.why.state(), "ABB Drives, OFF1 ACTIVE");
  EXPECT_THAT(cell.after({0x047F}), Is("no_fresh_start"));
  cell.after({0x047B});
  EXPECT_EQ(cell.why.state(), "ABB Drives, OFF3 ACTIVE");
}

}  // namespace
}  // namespace slot51::testing
