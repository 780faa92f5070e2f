// Conditions, notices and the blame of the wire, where the bus makes no difference. What holds on
// every bus and in every profile is in tests/safety/explanations.cpp.

#include "host-sim/diagnosis/reason_log.hpp"
#include "tests/host-sim/panel/asking.hpp"
#include "tests/masters/modbus_master.hpp"
#include "tests/masters/profinet_controller.hpp"

namespace slot51::testing {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;

/// A motor that a Modbus client has started.
struct Turning {
  explicit Turning(std::vector<std::pair<link::ParameterId, int32_t>> settings = {})
      : bench({.switches = 10, .settings = std::move(settings)}) {
    rig.master = [this](Instant) {
      bench.host.exchange();
      return kNever;
    };
    for (const int word : {0x0476, 0x047F}) {
      EXPECT_EQ(plc.write(1, {word, 10000}), 0);
      why.run(10ms);
    }
  }

  /// One frame from the master meets these faults.
  void spoil(const sim::Wire::Faults& faults) {
    why.wire.set_faults(faults);
    why.wire.carry(sim::Wire::kToDrive, {}, [](Bytes) {});
  }

  ModbusBench bench;
  Rig& rig = bench.rig;
  sim::Controls& controls = rig.drive().controls();
  ModbusClient plc = bench.connect();
  Asking why{rig, "modbus"};
};

TEST(Notices, AMotorThatTheFieldbusCannotStopSaysHowToStopIt) {
  Turning cell;
  cell.controls.local = true;
  EXPECT_THAT(cell.why.notices(), Not(Contains(Is("local")))) << "the motor stops";
  cell.controls.keypad_rpm = 300;
  cell.controls.keypad_run = true;
  EXPECT_THAT(cell.why.notices(), Contains(Is("local", "ignored; stop it from the keypad")));

  cell.controls = {};
  cell.rig.set(1001, 2);
  EXPECT_THAT(cell.why.notices(), Not(Contains(Is("local"))));
  cell.controls.digital_inputs = 1;
  EXPECT_THAT(cell.why.notices(), Contains(Is("start_source", "switch DI1 off")));
  cell.rig.set(9802, 1);
  EXPECT_THAT(cell.why.notices(), Contains(Is("fieldbus_off", "98.02 is 1")));
  cell.controls.digital_inputs = 0;
  EXPECT_THAT(cell.why.notices(), Not(Contains(Is("fieldbus_off"))));
}

TEST(Notices, AReferenceFromElsewhere) {
  Turning cell({{1103, 2}});
  cell.controls.analog_input_volts = 5;
  EXPECT_THAT(cell.why.notices(), Contains(Is("reference_source", "11.03 is 2")));
  cell.rig.set(1103, 20);
  EXPECT_THAT(cell.why.notices(), Not(Contains(Is("reference_source"))));
}

TEST(Notices, AMotorThatRunsOnWithoutItsMaster) {
  Turning cell({{5117, 2}, {3018, 3}, {3019, 10}, {1216, 200}});
  const std::vector<std::string> notices = cell.why.notices(400ms);
  EXPECT_THAT(notices, Contains(Is("master_lost", "51.17")));
  EXPECT_THAT(notices, Contains(Is("reference_limited", "constant speed 15 (200 rpm)")));
  EXPECT_EQ(cell.plc.write(1, {0x047F, 10000}), 0);
  EXPECT_THAT(cell.why.notices(), ElementsAre(Is("supervision_off", "30.18 is 3")));
}

TEST(Notices, APulledCableThatNoSupervisionNotices) {
  Turning cell;
  cell.why.wire.set_pulled(true);
  EXPECT_THAT(cell.why.notices(), Contains(Is("cable_pulled", "the motor runs on")));
  cell.why.outages.power_cut = {.time = 1s, .adapter_only = false};
  EXPECT_THAT(cell.why.notices(), IsEmpty());
}

TEST(Notices, AreLoggedOnceWhenTheyComeAndOnceWhenTheyGo) {
  Turning cell({{5117, 600}});
  sim::ReasonLog log;
  std::vector<std::string> lines;
  for (const int limit : {500, 1500}) {
    cell.rig.set(2002, limit);
    for (int look = 0; look < 150; ++look) {
      cell.rig.run(10ms);
      std::ranges::move(log.lines(cell.why.scene()), std::back_inserter(lines));
    }
  }
  EXPECT_THAT(lines,
              ElementsAre("notice: the reference is limited to 500 rpm by 20.02; set 20.02=1500",
                          "notice gone: reference_limited"));
}

TEST(Trips, ACycledAdapterIsNotBlamedOnTheClientsTimeout) {
  Turning cell({{3019, 100}});
  cell.why.outages.power_cut = {.time = 200ms, .adapter_only = true};
  cell.rig.adapter_frozen = true;
  cell.why.run(200ms);
  cell.why.outages.power_cut.reset();
  cell.rig.adapter_frozen = false;
  cell.rig.restart_adapter();
  const std::string reason = cell.why(1500ms);
  EXPECT_THAT(reason, Is("fault", "as the adapter has restarted"));
  EXPECT_THAT(reason, HasSubstr("write again, then reset it"));
  EXPECT_THAT(reason, Not(HasSubstr("51.17")));
}

TEST(Trips, OneWithNoDelayGetsTheCauseThatComesJustAfterIt) {
  ModbusBench bench({.model = &sim::acs550(),
                     .switches = 10,
                     .settings = {{5117, 1}, {3019, 0}},
                     .line = SerialCable::Options{}});
  const Asking why(bench.rig, "modbus");
  EXPECT_EQ(bench.connect().write(1, {0x0476}), 0);
  EXPECT_THAT(why(300ms), Is("fault", "as the client was silent"));
}

TEST(Trips, OneOnDemandHasNoCause) {
  Turning cell;
  cell.rig.drive().trip(sim::kCommModuleCode);
  EXPECT_THAT(cell.why(), Is("fault", "7510 communication module; reset it"));
}

TEST(SpoiltFrames, ADelayIsBlamedOnlyIfItIsLongBesideTheTimeout) {
  Turning cell({{5117, 5}});
  EXPECT_EQ(cell.plc.write(1, {0x0476}), 0);
  cell.why.run(600ms);
  cell.spoil({.delay = 1ms});
  EXPECT_THAT(cell.why(), Is("master_lost", "51.17"));
  cell.spoil({.delay = 400ms});
  EXPECT_THAT(cell.why(), Is("frames_spoilt"));
}

TEST(SpoiltFrames, AMasterThatIsNotSupervisedCannotWriteThroughThem) {
  Turning cell;
  EXPECT_EQ(cell.plc.write(1, {0x0476}), 0);
  cell.spoil({.lose_percent = 100});
  EXPECT_THAT(cell.why(), Is("frames_spoilt", "every frame"));
}

TEST(SpoiltFrames, NeverHideAMissingStationName) {
  pn::Bench bench({.switches = 10});
  Asking why(bench.rig, "profinet");
  why.run(1s);
  for (const sim::Wire::Faults& faults : {sim::Wire::Faults{.delay = 1ms}, {.lose_percent = 100}}) {
    why.wire.set_faults(faults);
    why.wire.carry(sim::Wire::kToDrive, {}, [](Bytes) {});
    EXPECT_THAT(why(), Is("no_station_name"));
  }
}

TEST(FirstSteps, AFreshDriveSaysWhereItIsAndOffersLocal) {
  ModbusBench bench;
  const Asking why(bench.rig, "modbus");
  const std::string reason = why();
  EXPECT_THAT(reason, Is("no_master", "on 192.168.0.10:502"));
  EXPECT_THAT(reason, HasSubstr("mbpoll -r 1"));
  EXPECT_THAT(reason, HasSubstr("in LOCAL"));
  bench.rig.set(1606, 65535);
  EXPECT_THAT(why(), Not(HasSubstr("LOCAL"))) << "16.06 locks that out";
}

TEST(FirstSteps, ATerminalIsNotOfferedWhileTheFieldbusWithholdsTheRunEnable) {
  ModbusBench bench({.switches = 10, .settings = {{1001, 3}, {1601, 8}}});
  EXPECT_THAT(Asking(bench.rig, "modbus")(), ::testing::EndsWith("; set 10.01=10"));
}

TEST(Conditions, AnUnknownNumberIsShownAsSuch) {
  const std::vector<link::ReportedCondition> reported{
      {.number = 0x7F01, .arguments = {1, 2}},
      {.number = core::condition::kMappedTwice.number, .arguments = {2202}},
      {.number = 0x7F02}};
  const sim::Findings findings = sim::findings_of(sim::describe_conditions(reported));
  EXPECT_THAT(Asking::lines_of(findings.conditions),
              ElementsAre(Is("unknown", "0x7F01 (1, 2, 0, 0)")));
  EXPECT_THAT(Asking::lines_of(findings.notices),
              ElementsAre(Is("mapped_twice", "2202"), Is("unknown", "0x7F02")));
}

/// The adapter's end of the link as a firmware without pages uses it.
struct AdapterWithoutPages {
  void run(link::AdapterStatus status, link::MasterState master, const char* note) {
    for (int step = 0; step < 50; ++step, now += 1ms) {
      drive.step(now);
      end.receive(now);
      if (end.up()) {
        link::Report report;
        report.status = status;
        report.reachable = 1;
        report.note = note;
        end.send(report);
        end.command().order.master = master;
      }
      Pass pass(now);
      end.flush(pass);
    }
  }

  std::string why() const {
    const sim::Reason reason = sim::why_not_running(scene).value_or(sim::Reason{});
    return std::string(reason.id) + ": " + reason.text();
  }

  const sim::BusKind& bus = sim::find_bus("profibus");
  hal::mps2::Carrier carrier{};
  hal::MappedRam ram{carrier.dual_port_ram.data()};
  sim::Drive drive{sim::acs800(), ram, {}};
  link::Port port{ram};
  link::AdapterEnd end{port, sim::module_of(bus)};
  sim::Wire wire;
  sim::Outages outages;
  sim::Scene scene{drive, bus.guide, wire, outages};
  Instant now{};
};

TEST(Conditions, AnAdapterThatReportsNoneHasItsNoteQuoted) {
  using link::AdapterStatus;
  using link::MasterState;
  const auto old = std::make_unique<AdapterWithoutPages>();
  old->run(AdapterStatus::kConfigError, MasterState::kNoneYet, "Cfg_Fault: got F2");
  ASSERT_FALSE(old->drive.pages().has_pages());
  EXPECT_THAT(old->why(), Is("configuration_error", "(Cfg_Fault: got F2)"));
  EXPECT_THAT(sim::findings_of(old->scene).conditions, IsEmpty());
  old->run(AdapterStatus::kOffLine, MasterState::kNoneYet, "slave 3");
  EXPECT_THAT(old->why(), Is("no_master", "(slave 3)"));
  old->run(AdapterStatus::kOnLine, MasterState::kPresent, "");
  EXPECT_THAT(old->why(), Is("no_command"));
  old->run(AdapterStatus::kOffLine, MasterState::kLost, "the watchdog expired");
  EXPECT_THAT(old->why(), Is("master_lost", "(the watchdog expired)"));
}

}  // namespace
}  // namespace slot51::testing
