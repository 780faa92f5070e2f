#include <gmock/gmock.h>

#include <fstream>

#include "protocols/profibus/conditions.hpp"
#include "tests/masters/profibus_master.hpp"
#include "tests/support/standing.hpp"

namespace slot51::testing {
namespace {

namespace condition = profibus::condition;
using hal::Colour;
using link::Arguments;
using link::Indication;
using link::Pattern;
using ::testing::ElementsAre;
using ::testing::IsEmpty;

const Octets kRefusal = hex("10 02 03 03 08 16");
const Octets kWaiting = hex("02 05 00 FF 08 12 02 00");
const Octets kExchanging = hex("00 0C 00 02 08 12 02 00");
constexpr uint8_t kClear = 0x02;

struct ProfibusSlave : ::testing::Test, DpBench {
  bool told_lost() { return rig.drive().link().control_lost(); }
  int reference() { return rig.core().process_data().read_word(2); }
  std::vector<std::string> standing() { return standing_ids(rig); }

  DpStation other{.address = 1};
};

TEST_F(ProfibusSlave, GoesFromParametersThroughConfigurationToDataExchange) {
  EXPECT_EQ(diagnosis(), kWaiting);
  EXPECT_EQ(exchange(outputs), kRefusal);
  EXPECT_EQ(rig.get(5131), 4);
  EXPECT_EQ(rig.leds().link.colour, Colour::kRed);
  EXPECT_EQ(rig.leds().network.colour, Colour::kOff);

  EXPECT_EQ(request(61, project.parameters()), hex("E5"));
  EXPECT_EQ(diagnosis(), hex("02 0C 00 02 08 12 02 00"));
  EXPECT_EQ(exchange(outputs), kRefusal);
  EXPECT_EQ(request(62, hex("F3 F1")), hex("E5"));
  EXPECT_EQ(diagnosis(), kExchanging);
  EXPECT_EQ(exchange(outputs).at(6), 0x08);

  rig.run(5ms);
  EXPECT_EQ(rig.get(5131), 5);
  EXPECT_EQ(rig.leds(),
            (link::Indications{.module = {Colour::kGreen}, .network = {Colour::kGreen}}));
}

TEST_F(ProfibusSlave, IsNotReadyUntilItsLoopHasBuiltTheInputs) {
  rig.adapter_frozen = true;
  request(61, project.parameters());
  request(62, hex("F3 F1"));
  EXPECT_EQ(diagnosis(), hex("02 0C 00 02 08 12 02 00"));
  rig.adapter_frozen = false;
  rig.poll();
  EXPECT_EQ(diagnosis(), kExchanging);
}

TEST_F(ProfibusSlave, TakesEachPpoTypeWithoutNewParameters) {
  connect();
  fall_silent();
  int type = 0;
  for (const auto& [identifiers, size] : {std::pair{"F3 F1", 12U},
                                          {"F3 F5", 20U},
                                          {"F1", 4U},
                                          {"F5", 12U},
                                          {"F3 F9", 28U},
                                          {"F9", 20U}}) {
    request(62, hex(identifiers));
    EXPECT_EQ(data_of(exchange(Octets(size))).size(), size);
    EXPECT_EQ(data_of(request(other, 59, 62, {})), hex(identifiers));
    rig.run(5ms);
    EXPECT_EQ(rig.get(5104), ++type);
  }
  EXPECT_EQ(rig.drive().write(5104, 1), link::Error::kReadOnly);
  EXPECT_EQ(rig.drive().write(5103, 500), link::Error::kReadOnly);
}

TEST_F(ProfibusSlave, BadParametersGivePrmFaultAndSayWhy) {
  const Octets good = project.parameters();
  const auto with = [&good](size_t index, uint8_t value) {
    Octets changed = good;
    changed.at(index) = value;
    return changed;
  };
  const std::vector<std::pair<Octets, core::Finding>> cases{
      {with(5, 0x13), {&condition::kWrongIdent, {0x0813, 0x0812}}},
      {DpProject{.dpv1 = true}.parameters(), {&condition::kWrongParameterLength, {33, 31}}},
      {hex("80"), {&condition::kWrongParameterLength, {1, 31}}},
      {with(8, 0x03), {&condition::kWrongHeaderByte, {0x03}}},
      {with(8, 0x08), {&condition::kWrongHeaderByte, {0x08}}},
      {with(8, 0x20), {&condition::kWrongHeaderByte, {0x20}}},
      {with(8, 0x40), {&condition::kWrongHeaderByte, {0x40}}},
      {with(1, 0), {&condition::kZeroWatchdogFactor}},
      {with(2, 0), {&condition::kZeroWatchdogFactor}}};
  for (const auto& [parameters, why] : cases) {
    connect();
    EXPECT_THAT(standing(), ElementsAre("exchanging"));
    fall_silent();
    EXPECT_EQ(request(61, parameters), hex("E5"));
    request(62, hex("F3 F1"));
    EXPECT_EQ(diagnosis(), hex("42 05 00 FF 08 12 02 00"));
    EXPECT_THAT(standing(), ElementsAre(why.condition->id, "exchange_ended"));
    EXPECT_EQ(arguments_of(rig, *why.condition), why.arguments);
    EXPECT_EQ(rig.leds().extra, (Indication{Colour::kRed, Pattern::kFlashing2Hz}));
    EXPECT_EQ(rig.get(5131), 3);
  }
}

TEST_F(ProfibusSlave, BadConfigurationGivesCfgFaultAndSaysWhy) {
  for (const auto& [identifiers, why] : {std::pair{"F3 F2", Arguments{0xF3F2, 2}},
                                         {"00 F1", {0xF1, 2}},
                                         {"F3", {0xF3, 1}},
                                         {"F3 F1 F1 F1 F5", {0xF3F1F1F1, 5}},
                                         {"", {0, 0}}}) {
    request(61, project.parameters());
    EXPECT_EQ(request(62, hex(identifiers)), hex("E5"));
    EXPECT_EQ(diagnosis(), hex("06 05 00 FF 08 12 02 00"));
    rig.run(20ms);
    EXPECT_EQ(arguments_of(rig, condition::kUnknownPpo), why);
    EXPECT_EQ(rig.leds().extra, (Indication{Colour::kRed, Pattern::kFlashing}));
  }
}

TEST_F(ProfibusSlave, EachFaultStandsUntilItsOwnCheckIsPassed) {
  rig.adapter_frozen = true;  // All three come between two passes of the loop.
  request(61, project.parameters());
  request(62, hex("F2"));
  request(61, hex("80"));
  request(61, DpProject{.station_status = 0xB9}.parameters());
  rig.adapter_frozen = false;
  EXPECT_EQ(diagnosis().at(0), 0x56);
  EXPECT_THAT(standing(),
              ElementsAre("wrong_parameter_length", "wrong_ppo", "reserved_station_status"));
  request(61, DpProject{.header = 0x80}.parameters());
  EXPECT_THAT(standing(), ElementsAre("wrong_header_byte", "wrong_ppo"));
  request(61, project.parameters());
  EXPECT_THAT(standing(), ElementsAre("wrong_ppo"));
  request(62, hex("F1"));
  EXPECT_THAT(standing(), ElementsAre("exchanging"));
  EXPECT_EQ(arguments_of(rig, condition::kExchanging), (Arguments{2, 3}));
}

TEST_F(ProfibusSlave, ForgetsItsFaultsWhenItGetsAnotherAddress) {
  request(61, hex("80"));
  rig.refresh();
  EXPECT_THAT(standing(), ElementsAre("wrong_parameter_length"));
  rig.set(5102, 4);
  rig.refresh();
  EXPECT_THAT(standing(), IsEmpty());
}

TEST_F(ProfibusSlave, OutputsOfTheWrongLengthEndTheExchange) {
  connect();
  fall_silent();
  EXPECT_EQ(exchange(words({0x0476, 0x1000})), kRefusal);
  EXPECT_EQ(diagnosis(), hex("06 05 00 FF 08 12 02 00"));
  rig.run(20ms);
  EXPECT_EQ(arguments_of(rig, condition::kWrongOutputLength), (Arguments{4, 12}));
  EXPECT_TRUE(told_lost());
  connect();
  EXPECT_THAT(standing(), ElementsAre("exchanging"));
}

TEST_F(ProfibusSlave, ReservedBitsGiveNotSupported) {
  connect();
  global_control(0x01);
  EXPECT_EQ(diagnosis(), hex("12 05 00 FF 08 12 02 00"));
  EXPECT_THAT(standing(), ElementsAre("reserved_global_control", "exchange_ended"));
  connect();
  EXPECT_THAT(standing(), ElementsAre("exchanging"));
  request(61, DpProject{.station_status = 0xB9}.parameters());
  EXPECT_EQ(diagnosis(), hex("12 05 00 FF 08 12 02 00"));
}

TEST_F(ProfibusSlave, IsLockedAgainstOtherMastersUntilUnlocked) {
  connect();
  request(other, 61, 62, project.parameters());
  request(other, 61, 62, hex("40 01 01 00 08 12 00"));
  request(other, 62, 62, hex("F5"));
  EXPECT_EQ(request(other, -1, -1, outputs), hex("10 01 03 03 07 16"));
  EXPECT_EQ(data_of(request(other, 60, 62, {})), kExchanging);

  request(61, hex("C0 01 01 00 08 12 00"));
  EXPECT_EQ(diagnosis(), kWaiting);
  request(other, 61, 62, project.parameters());
  EXPECT_EQ(diagnosis().at(3), 1);
}

TEST_F(ProfibusSlave, LetsAnyMasterReadInputsAndOutputs) {
  EXPECT_EQ(request(56), kRefusal);
  connect();
  command({0x0476, 0x1234});
  EXPECT_EQ(data_of(request(other, 56, 62, {})), Octets(8) + words({0x0231, 0}));
  EXPECT_EQ(data_of(request(other, 57, 62, {})), Octets(8) + words({0x0476, 0x1234}));
}

TEST_F(ProfibusSlave, SyncHoldsOutputsBackUntilTheNextSync) {
  connect();
  command({0x0476, 100});
  global_control(0x20);
  EXPECT_EQ(diagnosis().at(1), 0x2C);
  command({0x0476, 200});
  EXPECT_EQ(reference(), 100);
  global_control(0x20);
  EXPECT_EQ(reference(), 200);
  command({0x0476, 300});
  global_control(0x30);  // With both bits, Unsync wins.
  EXPECT_EQ(reference(), 300);
  command({0x0476, 400});
  EXPECT_EQ(reference(), 400);
}

TEST_F(ProfibusSlave, FreezeHoldsInputsUntilTheNextFreeze) {
  connect();
  command({0x0476, 0});
  global_control(0x08);
  EXPECT_EQ(diagnosis().at(1), 0x1C);
  command({0x0477, 0});
  EXPECT_EQ(input(0), 0x0231);
  global_control(0x08);
  command({0x0476, 0});
  EXPECT_EQ(input(0), 0x0233);
  global_control(0x04);
  cycle();
  EXPECT_EQ(input(0), 0x0231);
}

TEST_F(ProfibusSlave, GlobalControlNeedsItsMasterItsGroupAndItsPermission) {
  project.groups = 0x06;
  project.station_status = 0x98;  // Freeze, but not Sync.
  connect();
  global_control(0x08, 0x09);
  global_control(0x20);
  transmit(fdl_frame(hex("FF 81 46 3A 3E 08 00")));
  EXPECT_EQ(diagnosis(), kExchanging);
  global_control(0x08, 0x03);
  EXPECT_EQ(diagnosis().at(1), 0x1C);
}

TEST_F(ProfibusSlave, StoppedPlcRampsTheMotorDownAndItsReturnDoesNotStartIt) {
  for (const bool by_empty_frames : {true, false}) {
    connect();
    start(0x2000);
    const Octets running = outputs;
    by_empty_frames ? outputs.clear() : global_control(kClear);
    rig.run(500ms);
    EXPECT_NEAR(rig.rpm(), 475, 5);  // 22.03 takes 500 rpm a second off.
    EXPECT_EQ(inputs.size(), 12U);
    EXPECT_EQ(data_of(request(57)), Octets(12));
    rig.run(1500ms);
    EXPECT_FALSE(told_lost());
    EXPECT_THAT(standing(), ElementsAre("plc_stopped", "exchanging"));

    outputs = running;
    global_control(0);
    rig.run(500ms);
    EXPECT_THAT(standing(), ElementsAre("exchanging"));
    EXPECT_FALSE(rig.running());
  }
}

TEST(ProfibusFailSafe, StoppedPlcLeavesTheLastSpeedIfAskedOrInVendorMode) {
  for (const uint8_t header : hex("01 10 11")) {
    DpBench bench({.header = header});
    bench.connect();
    bench.start(1000);
    const double rpm = bench.rig.rpm();
    bench.global_control(kClear);
    bench.command({0, 0}, 200ms);
    EXPECT_NEAR(bench.rig.rpm(), rpm, 0.1);
    EXPECT_TRUE(stands(bench.rig, condition::kLastSpeedKept));
    bench.global_control(0);
    bench.rig.run(50ms);
    EXPECT_FALSE(stands(bench.rig, condition::kLastSpeedKept));
  }
}

TEST(ProfibusFailSafe, PlcThatHasOnlyEverBeenStoppedIsItsDrivesMasterInEveryMode) {
  for (const uint8_t header : hex("00 01 02 10")) {
    DpBench bench({.header = header});
    bench.outputs.clear();
    bench.connect();
    bench.rig.run(50ms);
    EXPECT_TRUE(stands(bench.rig, core::condition::kPlcStopped));
    EXPECT_EQ(bench.rig.drive().link().order().master, link::MasterState::kPresent);
  }
}

TEST(ProfibusFailSafe, WordsSteerARunningMotorButStartNone) {
  DpBench bench(
      {.configuration = hex("F5"), .header = 0x02, .fail_safe_words = {0x047F, 0x1000, 77}},
      {.settings = {{5105, 1202}}});
  bench.connect();
  bench.command({0x0476, 0});
  bench.global_control(kClear);
  bench.rig.run(100ms);
  EXPECT_FALSE(bench.rig.running());

  bench.global_control(0);
  bench.start(0x2000);
  EXPECT_EQ(bench.rig.get(1202), 0);
  bench.outputs.clear();
  bench.rig.run(1s);
  EXPECT_NEAR(bench.rig.rpm(), 362.5, 0.1);
  EXPECT_EQ(bench.rig.get(1202), 77);
}

TEST_F(ProfibusSlave, TelegramOfZerosCoastsUnlessItIsToBeIgnored) {
  for (const bool ignore : {false, true}) {
    project.header = ignore ? 0x04 : 0x00;
    connect();
    start(0x0800);
    command({0, 0}, 600ms);
    EXPECT_EQ(rig.running(), ignore);
    EXPECT_FALSE(told_lost());
  }
}

TEST_F(ProfibusSlave, CutOffTimeRunsFromTheWatchdogsExpiry) {
  project.watchdog_10ms = 10;
  project.cut_off_ms = 300;
  connect();
  fall_silent();
  rig.run(99ms);
  EXPECT_EQ(data_of(request(other, 60, 62, {})), kExchanging);
  rig.run(2ms);
  EXPECT_EQ(diagnosis(), kWaiting);
  rig.run(298ms);
  EXPECT_EQ(arguments_of(rig, condition::kWatchdogExpired), Arguments{100});
  EXPECT_FALSE(told_lost());
  rig.run(3ms);
  EXPECT_TRUE(told_lost());
  EXPECT_THAT(standing(), ElementsAre("exchange_ended", "watchdog_expired"));
  EXPECT_EQ(rig.drive().link().report().counters.timeouts, 1U);
  connect();
  EXPECT_THAT(standing(), ElementsAre("exchanging"));
}

TEST_F(ProfibusSlave, MasterThatReturnsWithinTheCutOffTimeIsNotMissedButMustStartAfresh) {
  project.cut_off_ms = 300;
  connect();
  command({0x0476, 0});
  fall_silent();
  command({0x047F, 0}, 600ms);
  connect();
  EXPECT_FALSE(rig.run_until([this] { return told_lost() || rig.running(); }, 1s));
}

TEST_F(ProfibusSlave, WithoutWatchdogOrCutOffTimeTheDriveIsNeverToldAndTheUserIsWarned) {
  for (const DpProject& unsupervised : {DpProject{.cut_off_ms = 0}, {.station_status = 0x80}}) {
    project = unsupervised;
    connect();
    EXPECT_THAT(standing(), ElementsAre("exchanging", "supervision_off"));
    fall_silent();
    EXPECT_FALSE(rig.run_until([this] { return told_lost(); }, 1500ms));
    EXPECT_TRUE(stands(rig, condition::kSupervisionOff));
  }
  project = {};
  connect();
  EXPECT_THAT(standing(), ElementsAre("exchanging"));
}

TEST_F(ProfibusSlave, RefreshThatKeepsTheMasterNeitherStartsTheMotorNorSwallowsAStart) {
  connect();
  command({0x047F, 0x1000});
  rig.refresh();
  rig.run(100ms);
  EXPECT_EQ(rig.drive().starts(), 0U);

  command({0x0476, 0x1000});
  fall_silent();
  rig.refresh();
  exchange(Octets(8) + words({0x047F, 0x1000}));
  rig.run(20ms);
  EXPECT_TRUE(rig.running());
}

TEST_F(ProfibusSlave, WatchdogCanCountMilliseconds) {
  Octets parameters = project.parameters();
  parameters[7] = 0x04;
  request(61, parameters);
  rig.run(51ms);
  EXPECT_EQ(diagnosis(), kWaiting);
}

TEST(ProfibusDiagnosis, LostDriveIsAnnouncedWithHighPriorityInBothForms) {
  for (const auto& [dpv1, block] : {std::pair{false, "02"}, {true, "05 81 00 00"}}) {
    DpBench bench({.dpv1 = dpv1});
    DpStation other{.address = 1};
    bench.connect();
    const auto announced = [&bench] { return bench.exchange(bench.outputs).at(6) == 0x0A; };
    EXPECT_FALSE(announced());

    bench.rig.drive_frozen = true;
    for (const uint8_t lost : hex("01 02")) {
      ASSERT_TRUE(bench.rig.run_until(announced));
      EXPECT_EQ(data_of(bench.exchange(bench.outputs)), Octets(12));
      bench.request(other, 60, 62, {});
      EXPECT_TRUE(announced());
      EXPECT_EQ(bench.diagnosis(), hex("08 0C 00 02 08 12") + hex(block) + Octets{lost});
      EXPECT_FALSE(announced());
    }
    EXPECT_EQ(bench.rig.carrier().leds[0], Colour::kRed);

    bench.rig.drive_frozen = false;
    ASSERT_TRUE(bench.rig.run_until(announced));
    bench.rig.run(50ms);
    EXPECT_EQ(bench.diagnosis(), hex("00 0C 00 02 08 12") + hex(block) + hex("00"));
  }
}

TEST_F(ProfibusSlave, TakesItsAddressFromTheSwitchesOrElseFrom5102AtARefresh) {
  rig.set(5102, 126);
  EXPECT_EQ(diagnosis(), kWaiting);
  rig.refresh();
  EXPECT_EQ(diagnosis(), Octets{});
  slave = 126;
  EXPECT_EQ(diagnosis(), kWaiting);

  rig.carrier().switches = 42;
  EXPECT_EQ(diagnosis(), kWaiting);
  rig.refresh();
  slave = 42;
  connect();
  EXPECT_EQ(rig.get(5102), 42);
  EXPECT_EQ(pkw("23 96 00 00 00 00 00 05"), hex("73 96 00 00 00 00 00 01"));
}

TEST(ProfibusMapping, CarriesTheManualsExampleAndTheTenthWord) {
  DpBench bench({.configuration = hex("F3 F9"), .header = 0x10}, {.settings = {{5105, 1202},
                                                                               {5106, 104},
                                                                               {5107, 2501},
                                                                               {5109, 2502},
                                                                               {5111, 2503},
                                                                               {5112, 107},
                                                                               {5119, 3},
                                                                               {5120, 1202}}});
  bench.connect();
  bench.command({0x0476, 0, 250, 1, 100, 200, 0, 0, 0, 1234});
  bench.start(10000);
  EXPECT_EQ(bench.input(0), 0x1337);
  EXPECT_EQ(bench.input(1), 10000);
  EXPECT_NEAR(bench.rig.rpm(), 750, 0.1);
  EXPECT_EQ(bench.input(2), bench.rig.get(104));
  EXPECT_EQ(bench.input(5), bench.rig.get(107));
  EXPECT_EQ(bench.input(9), 250);
  EXPECT_EQ(bench.rig.get(2503), 200);
  EXPECT_EQ(bench.rig.core().process_data().read_word(3), 1234);
}

TEST_F(ProfibusSlave, NamesAMappingThatCannotWorkAndRunsWithoutIt) {
  project.configuration = hex("F5");
  outputs.resize(12);
  for (const int target : {1, 4, 100, 102, 9998, 10000}) {
    rig.set(5107, target);
    rig.refresh();
    connect();
    command({0x0476, 0, 0, 0x047F});
    EXPECT_EQ(arguments_of(rig, core::condition::kUnmappableSetting),
              (Arguments{5107, static_cast<uint32_t>(target)}));
    EXPECT_EQ(rig.leds().extra, (Indication{Colour::kRed, Pattern::kFlashing}));
    EXPECT_EQ(input(0), 0x0231);
  }
  rig.set(5107, 1202);
  rig.refresh();
  EXPECT_THAT(standing(), ElementsAre("exchanging"));
  EXPECT_EQ(rig.get(5131), 5);
}

// Each line is a time in milliseconds and a frame.
TEST_F(ProfibusSlave, RunsTheMotorForWhatPyprofibusSent) {
  std::ifstream capture(SLOT51_ROOT "/tests/protocols/profibus/pyprofibus.txt");
  const Instant origin = rig.now();
  double fastest = 0;
  int frames = 0;
  for (std::string text; std::getline(capture, text);) {
    if (!text.starts_with('#')) {
      size_t end = 0;
      rig.run(origin + std::stoi(text, &end) * 1ms - rig.now());
      EXPECT_NE(transmit(hex(text.substr(end))), Octets{}) << text;
      fastest = std::max(fastest, rig.rpm());
      ++frames;
    }
  }
  EXPECT_GT(frames, 10);
  EXPECT_NEAR(fastest, 362.5, 0.1);
  EXPECT_EQ(rig.get(1202), 100);
  EXPECT_FALSE(rig.running());
  EXPECT_EQ(rig.drive().link().report().counters.refused, 0U);
}

}  // namespace
}  // namespace slot51::testing
