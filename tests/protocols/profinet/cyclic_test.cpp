// Cyclic data, the mapping, the stop action and alarms.

#include <gmock/gmock.h>

#include "tests/masters/profinet_controller.hpp"

namespace slot51::testing::pn {
namespace {

using hal::Colour;
using link::Counter;
using link::Indication;
using link::Pattern;

struct ProfinetCyclic : ::testing::Test, Bench {
  ProfinetCyclic() : Bench({.switches = 10, .settings = {{2202, 1}, {2203, 1}}}) {}

  void run_motor(int reference) {
    plc.set({0x0476, reference});
    plc.set({0x047F, reference});
    rig.run(1s);
    ASSERT_TRUE(rig.running());
  }

  void stop_plc() {
    plc.data_status = 0x25;
    rig.run(1s);
  }
};

TEST_F(ProfinetCyclic, VendorModeRunsBothWays) {
  plc.start(Project::ppo(3));
  run_motor(10000);
  EXPECT_EQ(plc.inputs(), (std::vector{0x1337, 10000}));
  EXPECT_EQ(slice(plc.input_frame, 0, 20),
            hex("02 00 00 00 00 99 02 51 00 00 00 01 81 00 C0 00 88 92 80 00"));
  EXPECT_EQ(plc.input_data_status(), 0x35);
  EXPECT_EQ(rig.leds().network, (Indication{Colour::kGreen, Pattern::kSteady}));
  plc.set({0x047F, -20000});
  rig.run(1s);
  EXPECT_NEAR(rig.rpm(), -1500, 0.1);
}

TEST_F(ProfinetCyclic, ProfidriveModeRunsInClassOneWithUntaggedFrames) {
  Project project = Project::telegram();
  project.rt_class = 1;
  project.advanced = plc.tagged = false;
  project.data_length = 1440;
  plc.start(project);
  run_motor(0x2000);
  EXPECT_EQ(plc.inputs(), (std::vector{0x0337, 0x2000}));
  EXPECT_NEAR(rig.rpm(), 725, 0.1);
}

TEST_F(ProfinetCyclic, FramesKeepEachSendClockDownTo250Microseconds) {
  for (const uint16_t clock : {8, 16, 32, 64, 128}) {
    plc.project.send_clock = clock;
    plc.project.reduction = 1;
    plc.start();
    const size_t count = plc.input_count;
    const uint16_t counter = load_be16(&plc.input_frame[120]);
    rig.run(100 * plc.cycle());
    EXPECT_EQ(plc.input_count - count, 100U) << clock;
    EXPECT_EQ(load_be16(&plc.input_frame[120]), static_cast<uint16_t>(counter + 100 * clock));
  }
}

TEST_F(ProfinetCyclic, WatchdogEndsTheConnectionAndTellsTheController) {
  plc.start();
  plc.transmit();
  plc.sending = false;
  rig.run(24ms - 1us);
  EXPECT_TRUE(alarms.empty());
  rig.run(2us);
  ASSERT_EQ(alarms.size(), 1U);
  EXPECT_EQ(slice(alarms[0], 12, 24),
            hex("81 00 A0 00 88 92 FE 01 00 33 00 01 14 01 FF FF FF FE 00 04 CF 81 FD 05"));
  EXPECT_EQ(count(Counter::kMasterTimeouts), 1U);
}

TEST_F(ProfinetCyclic, BadFramesAreDroppedAndDoNotFeedTheWatchdog) {
  const std::vector<std::pair<Counter, std::function<void(Octets&)>>> damages{
      {Counter::kUnexpectedFrames, [](Octets& frame) { frame[11] ^= 1; }},      // Another sender.
      {Counter::kUnexpectedFrames, [](Octets& frame) { frame[19] ^= 2; }},      // Another frame ID.
      {Counter::kWrongOutputs, [](Octets& frame) { frame.pop_back(); }},        // Short.
      {Counter::kUnexpectedFrames, [](Octets& frame) { frame[120] -= 1; }},     // The same counter.
      {Counter::kUnexpectedFrames, [](Octets& frame) { frame[120] -= 2; }},     // An older one.
      {Counter::kUnexpectedFrames, [](Octets& frame) { frame[122] &= 0xFB; }},  // Not valid.
      {Counter::kUnexpectedFrames, [](Octets& frame) { frame[122] |= 0x80; }},  // To be ignored.
      {Counter::kDamagedFrames, [](Octets& frame) { frame[123] = 1; }}};        // A transfer error.
  for (const auto& [counter, damage] : damages) {
    plc.set({0x0476, 10000});
    plc.start();
    plc.transmit();
    plc.sending = false;
    rig.run(20ms);
    const uint32_t dropped = count(counter);
    plc.set({0x047F});
    Octets frame = plc.output_frame();
    damage(frame);
    send(frame);
    rig.run(5ms);
    EXPECT_EQ(count(counter), dropped + 1);
    EXPECT_EQ(rig.drive().starts(), 0U);
    EXPECT_EQ(alarms.size(), 1U);
  }
}

// The manual's first example: PZD3-6 by group 51, PZD7-10 by the record.
TEST_F(ProfinetCyclic, Ppo6TakesFourWordsFromGroup51AndFourFromTheRecord) {
  rig.set(5118, 4001);
  rig.set(5122, 107);
  rig.refresh();
  plc.outputs = {0x0476, 0, 250, 0, 0, 0, 0, 0, 0, 77};
  plc.start(Project::ppo(6, hex("00 01") + words({1203, 0, 0, 0, 0, 0, 0, 1202}) +
                                words({9908, 0, 0, 0, 9908, 0, 0, 1202}) + Octets(20)));
  rig.run(50ms);
  EXPECT_EQ(rig.get(4001), 250);
  EXPECT_EQ(rig.get(1203), 600);
  EXPECT_EQ(plc.inputs(), (std::vector{0x1231, 0, rig.get(107), 0, 0, 0, 1450, 0, 0, 77}));
  EXPECT_EQ(rig.drive().write(5119, 1204), link::Error::kNone);
}

// The second example: all by the records, and shown in 51.18-25.
TEST_F(ProfinetCyclic, RecordMappingIsShownReadOnlyWhileTheControllerIsThere) {
  Project project = Project::telegram(8, hex("00 00 00 00 00 00"));
  for (int word = 0; word < 8; ++word) {
    project.submodules[5 + word].record = be16(1209 - word);
    project.submodules[13 + word].record = words({1202 + word, 0});
  }
  plc.outputs = {0x0476, 0, 1, 2, 3, 4, 5, 6, 7, 8};
  plc.start(project);
  rig.run(50ms);
  EXPECT_EQ(plc.inputs(), (std::vector{0x0231, 0, 8, 7, 6, 5, 4, 3, 2, 1}));
  rig.refresh();
  EXPECT_EQ(rig.get(5121), 1205);
  EXPECT_EQ(rig.get(5122), 1209);
  EXPECT_EQ(rig.drive().write(5118, 0), link::Error::kReadOnly);
  plc.release();
  rig.run(5ms);
  EXPECT_EQ(rig.get(5121), 0);
  EXPECT_EQ(rig.drive().write(5118, 0), link::Error::kNone);
}

TEST_F(ProfinetCyclic, Setting26OverridesTheRecordsChoiceOfSource) {
  rig.set(5122, 1202);  // 300, where the record's 12.03 is 600.
  for (const auto& [setting, choice, value] :
       {std::tuple{0, 1, 600}, {1, 0, 300}, {2, 0, 600}, {2, 1, 300}}) {
    rig.set(5126, setting);
    rig.refresh();
    plc.start(Project::ppo(4, words({choice, 0, 0, 0, 0, 1203}) + Octets(18)));
    EXPECT_EQ(plc.inputs().at(2), value) << setting << " " << choice;
  }
}

TEST_F(ProfinetCyclic, UnusableMappingIsAConfigurationError) {
  plc.start(Project::ppo(4, words({0, 0, 0, 0, 0, 0, 8888}) + Octets(16)));
  EXPECT_EQ(rig.get(5131), 3);
  run_motor(10000);
}

TEST_F(ProfinetCyclic, StartUpRecordIsCheckedAndClosedAfterPrmEnd) {
  plc.project = Project::ppo(4);
  plc.connect();
  const Octets record = hex("01 00") + words({1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14});
  EXPECT_EQ(plc.write({0, 1, 1}, 1, record), 0U);
  EXPECT_EQ(plc.write({0, 1, 1}, 1, Octets(29)), 0xDF80B100);
  EXPECT_EQ(plc.write({0, 1, 1}, 1, hex("02 00") + Octets(28)), 0xDF80B800);
  EXPECT_EQ(plc.write({0, 1, 1}, 1, hex("00 02") + Octets(28)), 0xDF80B800);
  EXPECT_EQ(plc.write({0, 0, 1}, 1, record), 0xDF80B000);
  plc.end_parameters();
  EXPECT_EQ(plc.write({0, 1, 1}, 1, Octets(30)), 0xDF80B500);
  EXPECT_EQ(plc.read({0, 1, 1}, 1).record(), record);
}

TEST_F(ProfinetCyclic, StopActionZeroStopsInProfidriveModeAndSparesMappedParameters) {
  Project project = Project::telegram(1, Octets(6));
  project.submodules[6].record = words({1202, 0});
  plc.outputs[2] = 123;
  plc.start(project);
  run_motor(0x2000);
  stop_plc();
  EXPECT_FALSE(rig.running());
  EXPECT_EQ(rig.get(1202), 123);
  EXPECT_EQ(rig.leds().network, (Indication{Colour::kGreen, Pattern::kOneFlash}));
  plc.data_status = 0x35;
  rig.run(4s);
  EXPECT_FALSE(rig.running());
  EXPECT_FALSE(rig.drive().faults().any());
}

TEST_F(ProfinetCyclic, FreezeIsZeroInVendorModeAndOneInProfidriveMode) {
  for (const Project& project :
       {Project::ppo(3, Octets(6)), Project::telegram(0, hex("01 00 00 00 00 00"))}) {
    plc.data_status = 0x35;
    plc.start(project);
    run_motor(10000);
    const double rpm = rig.rpm();
    plc.outputs.assign(10, 0);
    stop_plc();
    rig.run(3s);
    EXPECT_TRUE(rig.running());
    EXPECT_NEAR(rig.rpm(), rpm, 0.1);
  }
}

TEST_F(ProfinetCyclic, BadIopsOfOneWordAppliesAllFailSafeValues) {
  Project project = Project::telegram(1, hex("02 00 04 7F 10 00"));
  project.submodules[6].record = words({1202, 55});
  plc.start(project);
  run_motor(0x2000);
  plc.bad_subslot = 4;
  rig.run(1s);
  EXPECT_NEAR(rig.rpm(), 362.5, 0.1);
  EXPECT_EQ(rig.get(1202), 55);
  plc.bad_subslot.reset();
  rig.run(1s);
  EXPECT_NEAR(rig.rpm(), 725, 0.1);
}

TEST_F(ProfinetCyclic, FailSafeWordNeitherStartsAMotorNorPreparesAStart) {
  for (const char* record : {"01 00 04 7F 27 10", "01 00 04 76 27 10"}) {
    plc.set({0x0476, 10000});
    plc.start(Project::ppo(3, hex(record)));
    stop_plc();
    plc.data_status = 0x35;
    plc.set({0x047F});
    rig.run(100ms);
    EXPECT_EQ(rig.drive().starts(), 0U) << record;
  }
}

TEST_F(ProfinetCyclic, BadFirstFramesDoNotStopAMotorThatIsBeingTakenUp) {
  plc.start(Project::telegram());
  run_motor(0x2000);
  plc.bad_subslot = 2;
  plc.start();
  plc.bad_subslot.reset();
  rig.run(4s);
  EXPECT_NEAR(rig.rpm(), 725, 0.1);
}

struct ProfinetAlarms : ProfinetCyclic {
  static Octets drive_alarm(const char* type, const char* rest) {
    return block(0x0002,
                 hex(type) + hex("00 00 3A 00 00 01 00 01 00 00 00 10 00 00 FF FF") + hex(rest));
  }
};

TEST_F(ProfinetAlarms, DriveFaultComesAndGoes) {
  plc.start(Project::telegram());
  rig.drive().trip(0x4210);
  EXPECT_EQ(plc.take_alarm(), drive_alarm("00 01", "A8 00 80 00 80 00 08 00 90 05"));
  rig.run(10ms);
  EXPECT_EQ(plc.input_data_status(), 0x15);
  const Octets diagnosis =
      block(0x0010, hex("00 00 3A 00 00 01 00 01 80 00 08 00 80 00 80 00 08 00 90 05"), 1);
  for (const uint16_t index : {0x800A, 0x800B, 0x800C, 0xC00A, 0xE00C, 0xF00B, 0xF80C}) {
    EXPECT_EQ(plc.read({kProfidrive, 1, 1}, index).record(), diagnosis) << index;
  }
  EXPECT_EQ(plc.read({0, 0, 1}, 0xC00A).record(), Octets{});

  plc.set({0x0480});
  EXPECT_EQ(plc.take_alarm(), drive_alarm("00 0C", "00 01 80 00 80 00 10 00 90 05"));
  EXPECT_EQ(plc.read({}, 0xF80C).record(), Octets{});
}

TEST_F(ProfinetAlarms, NextAlarmWaitsForTheProgramAndNoneIsLost) {
  plc.start(Project::telegram());
  for (const uint16_t code : {0x2310, 0x2330, 0x5300}) {
    rig.drive().trip(code);
    rig.run(5ms);
    rig.drive().reset_fault();
    rig.run(5ms);
  }
  EXPECT_EQ(alarms.size(), 1U);
  for (const char* end :
       {"08 00 90 04", "10 00 90 04", "08 00 90 06", "10 00 90 06", "08 00 90 12", "10 00 90 12"}) {
    EXPECT_EQ(slice(plc.take_alarm(), 30), hex(end));
  }
}

TEST_F(ProfinetAlarms, UnacknowledgedAlarmIsRepeatedAndThenEndsTheConnection) {
  plc.start(Project::telegram());
  rig.drive().trip(0x2310);
  rig.run(390ms);
  ASSERT_EQ(alarms.size(), 4U);
  EXPECT_EQ(slice(alarms[0], 24, 6), hex("11 11 FF FF FF FE"));
  EXPECT_EQ(alarms[3], alarms[0]);
  alarms.clear();
  EXPECT_EQ(plc.take_alarm(), hex("CF 81 FD 08"));
}

TEST_F(ProfinetAlarms, ControllersRepeatsAndStrayNumbersAreAnswered) {
  plc.start(Project::telegram());
  rig.drive().trip(0x2310);
  plc.take_alarm();
  plc.send_alarm(hex("11 11"), 0xFFFF, 0xFFFF);
  plc.send_alarm(hex("11 11"), 0x0005, 0xFFFF);
  plc.send_alarm(hex("11 11"), 0x0000, 0xFFFF, drive_alarm("00 02", "00 07"));
  ASSERT_EQ(alarms.size(), 4U);
  EXPECT_EQ(alarms[0][24], 0x13);
  EXPECT_EQ(alarms[1][24], 0x12);
  EXPECT_EQ(slice(alarms[3], 32),
            block(0x8002, hex("00 02 00 00 3A 00 00 01 00 01 00 07 DA 81 3C 00")) + Octets(6));
}

TEST_F(ProfinetAlarms, FaultFromBeforeTheConnectionIsInApplicationReady) {
  rig.drive().trip(0x2310);
  rig.run(10ms);
  plc.project = Project::telegram();
  plc.connect();
  plc.end_parameters();
  EXPECT_EQ(find_block(plc.confirm_ready(), 0x8104),
            block(0x8104, hex("00 01 00 00 3A 00 00 01 00 01 00 00 00 10 00 02 00 01"
                              " 00 01 00 00 FF FF 80 40")));
  rig.drive().reset_fault();
  EXPECT_EQ(slice(plc.take_alarm(), 30), hex("10 00 90 04"));
}

TEST_F(ProfinetAlarms, LostDriveIsAnAlarmOfSlotZeroAndMakesTheInputsBad) {
  plc.start(Project::telegram());
  rig.drive_frozen = true;
  EXPECT_EQ(plc.take_alarm(),
            block(0x0002, hex("00 01 00 00 00 00 00 00 00 01 00 00 00 01 00 00 00 00 A8 00"
                              " 80 00 80 00 08 00 90 0B")));
  rig.run(10ms);
  EXPECT_EQ(plc.input_statuses(), hex("80 80 80 00 00 00"));
  rig.drive_frozen = false;
  EXPECT_EQ(slice(plc.take_alarm(), 30), hex("10 00 90 0B"));
}

TEST_F(ProfinetAlarms, VendorModeHasNone) {
  plc.start(Project::ppo(3));
  rig.drive().trip(0x2310);
  EXPECT_TRUE(plc.take_alarm().empty());
  EXPECT_EQ(plc.inputs()[0] & 8, 8);
  EXPECT_EQ(plc.input_data_status(), 0x35);
}

}  // namespace
}  // namespace slot51::testing::pn
