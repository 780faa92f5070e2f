// The profile and its parameters, as a PROFIBUS master sees them.

#include <gtest/gtest.h>

#include "profiles/profidrive/conditions.hpp"
#include "tests/masters/profibus_master.hpp"
#include "tests/support/conditions.hpp"

namespace slot51::testing {
namespace {

/// PPO 2, whose parameters go through PKW.
struct Profidrive : ::testing::Test, DpBench {
  Profidrive() : DpBench({.configuration = hex("F3 F5")}) {
    connect();
    command({0x0476, 0});
  }

  /// The response's label and value.
  std::pair<int, int> ask(int label, int number, int subindex, unsigned value) {
    std::ostringstream text;
    for (const int byte : be16(label << 12 | number) + be16(subindex << 8) + be32(value)) {
      text << std::hex << byte << ' ';
    }
    const Octets response = pkw(text.str());
    return {response[0] >> 4, static_cast<int>(load_be32(&response[4]))};
  }
  int read(int number) { return value_of(ask(1, number, 0, 0)); }
  int read(int number, int subindex) { return value_of(ask(6, number, subindex, 0)); }
  /// The error number, or kDone.
  int write(int number, unsigned value) { return error_of(ask(2, number, 0, value)); }
  int write(int number, int subindex, unsigned value) {
    return error_of(ask(7, number, subindex, value));
  }
  int write_drive(int id, unsigned value) { return write(id >> 8, id & 0xFF, value); }

  void trip_and_reset(uint16_t code) {
    rig.drive().trip(code);
    rig.run(100ms);
    command({0x04F6, 0});
    command({0x0476, 0});
  }
  void restart() {
    rig.restart_adapter();
    connect();
  }

  static int value_of(std::pair<int, int> response) {
    return response.first < 7 ? response.second : -1;
  }
  static int error_of(std::pair<int, int> response) {
    return response.first >= 7 ? response.second : kDone;
  }
  static constexpr int kDone = -1;
};

TEST_F(Profidrive, WalksTheStatesWithTheManualsStatusWords) {
  for (const auto& [word, status] : {std::pair{0x0406, 0x0231},
                                     {0x0407, 0x0233},
                                     {0x040F, 0x0237},
                                     {0x047F, 0x0337},
                                     {0x0477, 0x0233},
                                     {0x047D, 0x0260},
                                     {0x047F, 0x0270},
                                     {0x047E, 0x0231},
                                     {0x047A, 0x0250}}) {
    command({word, 0x0100}, 700ms);
    EXPECT_EQ(input(0), status) << std::hex << word;
  }
}

TEST_F(Profidrive, Scales4000hToTheNominalSpeedBothWays) {
  start(0x4000);
  EXPECT_NEAR(rig.rpm(), 1450, 0.1);
  EXPECT_EQ(input(1), 0x4000);
  command({0x047F, -0x1000}, 4s);
  EXPECT_NEAR(rig.rpm(), -362.5, 0.1);
  EXPECT_EQ(input(1), 0xF000);
  EXPECT_EQ(read(967), 0x047F);
  EXPECT_EQ(read(968), 0x0337);
}

TEST_F(Profidrive, KeepsTheLastWordsWithoutBit10) {
  start(0x1000);
  command({0x007E, 0x2000}, 500ms);
  EXPECT_NEAR(rig.rpm(), 362.5, 0.1);
}

TEST_F(Profidrive, InchesOnlyInEnableOperationWithTheRampBitsClear) {
  rig.set(1213, 50);
  rig.set(1214, -80);
  for (const auto& [word, rpm] : {std::pair{0x0507, 0.0},
                                  {0x040F, 0},
                                  {0x050F, 50},
                                  {0x070F, 50},
                                  {0x060F, -80},
                                  {0x040F, 0},
                                  {0x057F, 181.25}}) {
    command({word, 0x0800}, 1s);
    EXPECT_NEAR(rig.rpm(), rpm, 0.1) << std::hex << word;
  }
}

TEST_F(Profidrive, InchingEndsWithTheMasterAndNeedsAFreshCommand) {
  rig.set(1213, 50);
  command({0x050F, 0}, 1s);
  fall_silent();
  rig.run(1s);
  connect();
  rig.run(500ms);
  EXPECT_NEAR(rig.rpm(), 0, 0.1);
  command({0x040F, 0});
  command({0x050F, 0}, 500ms);
  EXPECT_NEAR(rig.rpm(), 50, 0.1);
}

TEST_F(Profidrive, TorqueModeScales4000hToTheNominalTorque) {
  EXPECT_EQ(write(930, 2), 2);
  EXPECT_EQ(write(930, 0x8001), kDone);
  start(0x1000);
  EXPECT_NEAR(rig.drive().motor().torque_percent(), 25, 0.01);
  EXPECT_EQ(input(1), 0x1000);
}

TEST_F(Profidrive, RefusesTorqueModeInScalarControl) {
  rig.set(9904, 65535);
  rig.run(5ms);
  EXPECT_EQ(write(930, 0x8001), 140);
  EXPECT_EQ(read(930), 1);
}

TEST_F(Profidrive, SendsVendorBitsWhereTheSelectionsSay) {
  EXPECT_EQ(write(933, 5), kDone);
  EXPECT_EQ(write(937, 5), 130);
  EXPECT_EQ(write(937, 6), 2);
  EXPECT_EQ(write(937, 1), kDone);
  for (const auto& [word, bits] : {std::pair{0x0C76, 0x10}, {0x8476, 0x01}, {0x7476, 0}}) {
    command({word, 0});
    EXPECT_EQ(rig.drive().link().order().vendor_bits, bits);
  }

  EXPECT_EQ(write(939, 4), 2);
  EXPECT_EQ(write(939, 3), kDone);
  EXPECT_EQ(write(943, 1), kDone);
  for (const auto& [bits, status] : {std::pair{4, 0x0A31}, {1, 0x8231}, {2, 0x0231}}) {
    // The simulated drives set none, so the bits are put where the adapter keeps the drive's.
    const_cast<link::State&>(rig.core().process_data().control().state()).vendor_bits = bits;
    EXPECT_EQ(rig.core().process_data().read_word(4), status);
  }
}

const sim::Model& drive_with_8411() {
  static const sim::Model kModel = [] {
    static std::vector<sim::Parameter> parameters(sim::acs800().parameters.begin(),
                                                  sim::acs800().parameters.end());
    const auto after = std::find_if(parameters.begin(), parameters.end(),
                                    [](const sim::Parameter& row) { return row.id > 8411; });
    parameters.insert(after, sim::Parameter{8411, "Input 1", 0, 32767, 100});
    sim::Model model = sim::acs800();
    model.parameters = parameters;
    return model;
  }();
  return kModel;
}

TEST(ProfidrivePkw, MatchesTheManualsExamples) {
  DpBench bench({.configuration = hex("F3 F5")}, {.model = &drive_with_8411(), .switches = 2});
  bench.slave = 2;
  bench.plc.address = 1;
  bench.connect();
  bench.rig.drive().trip(0x2300);
  bench.rig.run(50ms);
  bench.command({0x04F6, 0, 100});
  for (const auto& [request, response] :
       {std::pair{"60 20 DB 00 00 00 00 00", "40 20 DB 00 00 00 00 64"},
        {"70 04 B2 00 00 00 00 64", "40 04 B2 00 00 00 00 64"},
        {"13 96 00 00 00 00 00 00", "13 96 00 00 00 00 00 02"},
        {"23 CB 00 00 00 00 00 01", "13 CB 00 00 00 00 00 00"},
        {"63 B1 09 00 00 00 00 00", "43 B1 09 00 00 00 23 00"},
        {"73 93 03 00 00 00 04 B2", "43 93 03 00 00 00 04 B2"},
        {"73 94 03 00 00 00 00 68", "43 94 03 00 00 00 00 68"}}) {
    EXPECT_EQ(bench.pkw(request), hex(response));
  }
  bench.command({0x0476, 0, 321});
  bench.start(0x3415);
  EXPECT_EQ(bench.input(0), 0x0337);
  EXPECT_EQ(bench.input(1), 0x3415);
  EXPECT_EQ(bench.input(2), bench.rig.get(104));
  EXPECT_EQ(bench.rig.get(1202), 321);
}

TEST_F(Profidrive, PkwHasEveryLabel) {
  for (const auto& [request, response] :
       {std::pair{"80 08 9F 00 00 01 86 A0", "50 08 9F 00 00 01 86 A0"},  // 22.07 is 32 bits.
        {"60 08 9F 00 00 00 00 00", "50 08 9F 00 00 01 86 A0"},
        {"70 08 9F 00 00 00 00 01", "70 08 9F 00 00 00 00 05"},
        {"80 04 B2 00 00 00 00 01", "70 04 B2 00 00 00 00 05"},
        {"60 07 D1 00 00 00 00 00", "40 07 D1 00 00 00 FA 24"},  // 20.01 is -1500.
        {"60 00 04 00 00 00 00 00", "40 00 04 00 00 00 02 31"},  // The status word.
        {"70 00 03 00 00 00 12 34", "40 00 03 00 00 00 12 34"},  // REF2.
        {"33 9F 00 00 00 00 00 01", "73 9F 00 00 00 00 00 05"},
        {"43 96 00 00 00 00 00 00", "73 96 00 00 00 00 00 09"},
        {"53 96 00 00 00 00 00 00", "73 96 00 00 00 00 00 07"},
        {"63 96 00 00 00 00 00 00", "73 96 00 00 00 00 00 04"},
        {"93 B1 00 00 00 00 00 00", "63 B1 00 00 00 00 00 40"},
        {"A3 96 00 00 00 00 00 00", "73 96 00 00 00 00 00 66"}}) {
    EXPECT_EQ(pkw(request), hex(response)) << request;
  }
}

TEST_F(Profidrive, PkwGivesTheReasonForARefusal) {
  EXPECT_EQ(write(900, 0), 0);
  EXPECT_EQ(write_drive(1299, 0), 0);
  EXPECT_EQ(write_drive(102, 0), 1);
  EXPECT_EQ(write_drive(4, 0), 1);
  EXPECT_EQ(write(968, 0), 1);
  EXPECT_EQ(write_drive(1202, 18001), 2);
  EXPECT_EQ(write(915, 11, 0), 3);
  EXPECT_EQ(write(915, 0, 0), 3);
  EXPECT_EQ(write(952, 1), 6);
  EXPECT_EQ(write_drive(1, 0x047F), 17);
  start(0x0100);
  EXPECT_EQ(write_drive(9908, 1000), 17);
  for (const int command : {970, 971, 972}) {
    EXPECT_EQ(write(command, 1), 17);
  }
  rig.set(1602, 65535);
  EXPECT_EQ(write_drive(1202, 1), 11);
  rig.drive().set_mailbox_delay(800);
  EXPECT_EQ(write_drive(1202, 1), 111);
  rig.drive_frozen = true;
  EXPECT_EQ(write_drive(1202, 1), 103);
}

TEST_F(Profidrive, PkwWritesOnceAndKeepsAReadUpToDate) {
  write_drive(1202, 100);
  rig.set(1202, 200);
  rig.run(200ms);
  EXPECT_EQ(rig.get(1202), 200);

  EXPECT_EQ(read(4, 0xB2), 200);
  rig.set(1202, 300);
  rig.run(50ms);
  EXPECT_EQ(load_be16(&inputs[6]), 300);
}

TEST_F(Profidrive, ReadsTheIdentityOfTable22) {
  EXPECT_EQ(read(929), 2);
  EXPECT_EQ(read(964), 0x0812);
  EXPECT_EQ(pkw("13 C5 00 00 00 00 00 00"), hex("13 C5 00 00 00 00 03 02"));
  EXPECT_EQ(ask(1, 919, 0, 0), std::pair(2, rig.get(5129)));
  EXPECT_EQ(ask(1, 961, 0, 0), std::pair(2, rig.get(5129) << 16 | rig.get(5130)));
  for (const int number : {952, 953, 957, 958, 959, 960, 970, 971, 972, 934, 935, 936, 940, 942}) {
    EXPECT_EQ(read(number), 0) << number;
  }
}

TEST_F(Profidrive, KeepsTheActiveFaultAndTheLastFiveDifferentOnes) {
  for (const uint16_t code : {0x2330, 0x2340, 0x3130, 0x3210, 0x4210, 0x4310, 0x4210}) {
    trip_and_reset(code);
  }
  rig.run(3s);
  EXPECT_EQ(read(945, 1), 0);
  rig.drive().trip(0x2310);
  rig.run(100ms);
  int subindex = 1;
  for (const int code : {0x2310, 0x4210, 0x4310, 0x3210, 0x3130, 0x2340, 0}) {
    EXPECT_EQ(read(945, subindex), code) << subindex;
    EXPECT_EQ(read(947, subindex), code);
    subindex += 8;
  }
  EXPECT_EQ(read(945, 2), 0);
  EXPECT_EQ(read(948, 1), 0);
  EXPECT_EQ(read(948, 9), 3);
  EXPECT_EQ(read(952), 8);
  EXPECT_EQ(write(952, 0), kDone);
  EXPECT_EQ(read(952), 0);
}

TEST_F(Profidrive, DoesNotListASecondActiveFaultAsAcknowledged) {
  trip_and_reset(0x2330);
  rig.drive().trip(0x2310);
  rig.drive().trip(0x3210);
  rig.run(100ms);
  EXPECT_EQ(read(945, 1), 0x3210);
  EXPECT_EQ(read(945, 9), 0x2330);
}

TEST_F(Profidrive, ListsAlarmsNewestFirst) {
  rig.drive().warn(0x4210, true);
  rig.drive().warn(0x4310, true);
  rig.run(50ms);
  EXPECT_EQ(input(0) & 0x80, 0x80);
  EXPECT_EQ(read(953), 0x4310);
  EXPECT_EQ(read(954), 0x4210);
}

TEST_F(Profidrive, RightsTurnWritesAndProcessDataOff) {
  EXPECT_EQ(write(927, 0), kDone);
  EXPECT_EQ(pkw("70 04 B2 00 00 00 00 64"), hex("80 04 B2 00 00 00 00 00"));
  EXPECT_EQ(read(4, 0xB2), 300);
  EXPECT_EQ(write(927, 1), kDone);

  EXPECT_EQ(write(928, 0), kDone);
  command({0x047F, 0x1000}, 100ms);
  EXPECT_EQ(read(967), 0x0476);
  EXPECT_TRUE(stands(rig, profidrive::condition::kOutputsIgnored));
  EXPECT_EQ(write(928, 1), kDone);
  rig.run(100ms);
  EXPECT_FALSE(stands(rig, profidrive::condition::kOutputsIgnored));
  EXPECT_FALSE(rig.running());
  start(0x0100);
}

TEST_F(Profidrive, TellsAfterARestartThatItStillIgnoresTheOutputs) {
  EXPECT_EQ(write(928, 0), kDone);
  fall_silent();
  rig.restart_adapter();
  rig.run(100ms);
  EXPECT_TRUE(stands(rig, profidrive::condition::kOutputsIgnored));
}

TEST_F(Profidrive, ChecksAMappingAndKeepsItInGroup51) {
  EXPECT_EQ(write(915, 1, 1202), 1);
  for (const int target : {1299, 2207, 102, 4, 100, 10000}) {
    EXPECT_EQ(write(915, 3, target), 120) << target;
  }
  EXPECT_EQ(write(915, 3, 1), 122);
  EXPECT_EQ(write(915, 10, 1202), kDone);
  EXPECT_EQ(write(915, 3, 1202), 122);
  EXPECT_EQ(write(916, 4, 107), kDone);
  EXPECT_EQ(rig.get(5119), 1202);
  EXPECT_EQ(rig.get(5108), 107);
  restart();
  EXPECT_EQ(read(915, 10), 1202);
  EXPECT_EQ(input(3), rig.get(107));
}

TEST(ProfidriveMapping, IsRefusedOnceTheDriveHasNoRoom) {
  sim::Model small = sim::acs800();
  small.mapped_parameters = 1;
  DpBench bench({}, {.model = &small, .settings = {{5106, 104}}});
  bench.connect();
  EXPECT_EQ(bench.pkw("73 94 04 00 00 00 00 69"), hex("73 94 04 00 00 00 00 79"));
}

TEST_F(Profidrive, KeepsItsSettingsAndWritesNoFlashForAnUnchangedValue) {
  write(930, 0x8001);
  write(934, 2);
  write(916, 3, 104);
  const auto flash = rig.carrier().flash;
  const uint32_t saves = rig.drive().save_number();
  restart();
  EXPECT_EQ(read(930), 0x8001);
  EXPECT_EQ(read(934), 2);
  EXPECT_EQ(write(930, 0x8001), kDone);
  EXPECT_EQ(write(927, 1), kDone);
  EXPECT_EQ(write(916, 3, 104), kDone);
  EXPECT_EQ(write(918, 3), kDone);
  EXPECT_EQ(rig.carrier().flash, flash);
  EXPECT_EQ(rig.drive().save_number(), saves);
}

TEST_F(Profidrive, SavesAndRestoresTheDrivesParameters) {
  write_drive(1202, 111);
  EXPECT_EQ(write(971, 1), kDone);
  EXPECT_EQ(rig.drive().saved().parameters.at(1202), 111);
  write(933, 1);
  EXPECT_EQ(write(970, 1), kDone);
  EXPECT_EQ(rig.get(1202), 300);
  EXPECT_EQ(read(933), 0);
}

TEST_F(Profidrive, RestartsOnceAtItsNewAddressThoughTheRequestStands) {
  EXPECT_EQ(write(918, 9), kDone);
  EXPECT_EQ(read(918), 3);
  EXPECT_EQ(write(972, 1), kDone);
  rig.run(600ms);
  EXPECT_TRUE(inputs.empty());
  slave = 9;
  connect();
  EXPECT_FALSE(rig.run_until([this] { return inputs.empty(); }, 1500ms));
}

TEST_F(Profidrive, KeepsItsMasterThroughARefreshThatTheMasterAsksFor) {
  EXPECT_EQ(write_drive(5106, 107), kDone);
  EXPECT_EQ(write_drive(5127, 1), kDone);
  EXPECT_FALSE(rig.run_until([this] { return inputs.empty(); }, 200ms));
  EXPECT_EQ(input(2), rig.get(107));
}

}  // namespace
}  // namespace slot51::testing
