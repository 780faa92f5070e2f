// PDOs, the two profiles behind them, and synchronisation.

#include <gtest/gtest.h>

#include "protocols/cia301/conditions.hpp"
#include "tests/masters/ethercat_master.hpp"
#include "tests/support/conditions.hpp"

namespace slot51::testing::ethercat {
namespace {

class Pdo : public ::testing::Test, protected Master {
 protected:
  explicit Pdo(const sim::Model& model = sim::acs800())
      : Master({.model = &model, .settings = {{2202, 1}, {2203, 1}}}) {
    to_pre_op();
  }

  void assign(uint16_t rx_pdo) {
    set_list(0x1C12, {rx_pdo});
    set_list(0x1C13, {rx_pdo + 0x400U});
    outputs = Octets(4);
  }
  void run_with(const std::vector<int>& words) {
    set_outputs(words);
    rig.run(300ms);
  }
  /// Maps the first `count` writable or readable 16-bit parameters over two PDOs.
  uint32_t try_parameters(uint16_t first_pdo, size_t count) {
    std::vector<uint32_t> entries;
    for (uint16_t id = 1100; entries.size() < count;) {
      id = rig.drive().next_after(id);
      if (!rig.drive().describe(id)->is_wide()) {
        entries.push_back((0x4000U + id / 100) << 16 | id % 100 << 8 | 16);
      }
    }
    const bool output = first_pdo == 0x1600;
    to_pre_op();
    set_list(output ? 0x1C13 : 0x1C12, {});
    set_list(first_pdo, {entries.begin(), entries.begin() + 8});
    set_list(first_pdo + 5, {entries.begin() + 8, entries.end()});
    set_list(output ? 0x1C12 : 0x1C13, {first_pdo, first_pdo + 5U});
    outputs = Octets(output ? 2 * count : 0);
    set_up_process_data(output ? 0 : 2 * count);
    return request(kSafeOp);
  }
  /// Returns when the first pulse comes.
  Instant start_sync0(uint32_t cycle_ns, uint8_t activation = 3) {
    write(0x0981, {0});
    write(0x0990, le(get(0x0910, 8) + 20'000'000, 8));
    write(0x09A0, le(cycle_ns, 4));
    write(0x0981, {activation});
    return rig.now() + 20ms;
  }
  uint16_t control_word() { return rig.core().process_data().read_word(1); }
};

TEST_F(Pdo, DefaultsAreTheManuals) {
  EXPECT_EQ(upload(0x1600, 0, true), hex("01 00 10 00 40 60"));
  EXPECT_EQ(upload(0x1605, 0, true), hex("02 00 10 00 40 60 10 00 42 60"));
  EXPECT_EQ(upload(0x1614, 0, true), hex("02 00 10 00 05 20 10 00 06 20"));
  EXPECT_EQ(upload(0x1A00, 0, true), hex("01 00 10 00 41 60"));
  EXPECT_EQ(upload(0x1A05, 0, true), hex("02 00 10 00 41 60 10 00 44 60"));
  EXPECT_EQ(upload(0x1A14, 0, true), hex("02 00 10 00 07 20 10 00 08 20"));
  EXPECT_EQ(upload(0x1C13, 0, true), hex("01 00 00 1A"));
  EXPECT_EQ(upload(0x1A14, 8), Octets(4));
}

TEST_F(Pdo, Pdo1RunsTheMotorAtTheTargetVelocityOfAnSdo) {
  to_op(2);
  EXPECT_EQ(download(0x6042, 0, le(-300, 2)), 0U);
  run_with({0x0006});
  run_with({0x007F});
  EXPECT_NEAR(rig.rpm(), -300, 0.1);
  EXPECT_EQ(input(0) & 0x066F, 0x0627);
}

TEST_F(Pdo, Dsp402UsesTheDimensionFactorWhichIsSetInPreOpAlone) {
  EXPECT_EQ(download(0x604C, 2, le(10, 4)), 0U);
  assign(0x1605);
  to_op(4);
  run_with({0x0006, 0});
  run_with({0x007F, 7505});
  EXPECT_NEAR(rig.rpm(), 750.5, 0.01);
  EXPECT_EQ(input(1), 7505);
  EXPECT_EQ(download(0x604C, 2, le(1, 4)), 0x08000022U);
}

TEST_F(Pdo, Object2004ChoosesAbbDrivesInPreOpAlone) {
  EXPECT_EQ(download(0x2004, 0, {1}), 0U);
  assign(0x1614);
  to_op(4);
  run_with({0x0476, 10000});
  EXPECT_EQ(inputs, hex("31 12 00 00"));
  run_with({0x047F, 10000});
  EXPECT_EQ(inputs, hex("37 13 10 27"));
  EXPECT_EQ(download(0x2004, 0, {0}), 0x08000022U);
}

TEST_F(Pdo, OtherProfilesWordsAreIgnored) {
  assign(0x1614);
  to_op(4);
  run_with({0x0476, 10000});
  run_with({0x047F, 10000});
  EXPECT_FALSE(rig.running());
  EXPECT_TRUE(stands(rig, cia301::condition::kOtherProfile));
}

TEST_F(Pdo, ThreePdosCarryParametersOfBothSizesAndGaps) {
  set_list(0x1600, {0x400C'02'10, 0x0000'00'08});
  set_list(0x1614, {0x4016'07'20});
  set_list(0x1C12, {0x1614, 0x1600, 0x1605});
  set_list(0x1A00, {0x4016'07'20, 0x6061'00'08, 0x400C'02'10});
  outputs = le(100'000, 4) + le(432, 2) + hex("FF 06 00 00 00");
  to_op(7);
  rig.run(30ms);
  EXPECT_EQ(rig.get(1202), 432);
  EXPECT_EQ(inputs, le(100'000, 4) + hex("02") + le(432, 2));
  EXPECT_EQ(control_word(), 0x0006);
}

TEST_F(Pdo, MappingIsCheckedAsItIsWritten) {
  EXPECT_EQ(download(0x1600, 1, le(0x6042'00'10, 4)), 0x06010003U);
  EXPECT_EQ(download(0x1600, 0, {9}), 0x06090031U);
  EXPECT_EQ(download(0x1600, 0, {0}), 0U);
  EXPECT_EQ(download(0x1600, 1, le(0x6041'00'10, 4)), 0x06040041U);
  EXPECT_EQ(download(0x1600, 1, le(0x400C'02'20, 4)), 0x06040041U);
  EXPECT_EQ(download(0x1600, 1, le(0x4001'02'10, 4)), 0x06040041U);
  EXPECT_EQ(download(0x1600, 1, le(0x4002'01'10, 4)), 0x06020000U);
  EXPECT_EQ(download(0x1600, 9, le(0x6040'00'10, 4)), 0x06090011U);
  EXPECT_EQ(upload(0x1600, 1), le(0x6040'00'10, 4));

  EXPECT_EQ(download(0x1C12, 0, {0}), 0U);
  EXPECT_EQ(download(0x1C12, 1, le(0x1A00, 2)), 0x06090030U);
  EXPECT_EQ(download(0x1C12, 0, {2}), 0x06040043U);
  EXPECT_EQ(download(0x1C12, 0, {4}), 0x06090031U);
}

TEST_F(Pdo, MappingAndAssignmentAreFixedBeyondPreOp) {
  set_up_process_data(2);
  request(kSafeOp);
  EXPECT_EQ(download(0x1600, 0, {0}), 0x08000022U);
  EXPECT_EQ(download(0x1C13, 0, hex("01 00 05 1A"), true), 0x08000022U);
  EXPECT_EQ(download(0x1C32, 1, le(1, 2)), 0x08000022U);
}

TEST_F(Pdo, Acs800CarriesTwelveParametersEachWay) {
  EXPECT_EQ(try_parameters(0x1600, 12), kSafeOp);
  EXPECT_EQ(try_parameters(0x1600, 13), 0x25'0012U);
  EXPECT_EQ(try_parameters(0x1A00, 12), kSafeOp);
  EXPECT_EQ(request(kOp), kOp);  // With no outputs there is nothing to wait for.
  EXPECT_EQ(try_parameters(0x1A00, 13), 0x24'0012U);
}

class Acs550Pdo : public Pdo {
 protected:
  Acs550Pdo() : Pdo(sim::acs550()) {}
};

TEST_F(Acs550Pdo, CarriesFifteen) {
  EXPECT_EQ(upload(0x1018, 2), le(0x201, 4));
  EXPECT_EQ(try_parameters(0x1A00, 15), kSafeOp);
  EXPECT_EQ(try_parameters(0x1A00, 16), 0x24'0012U);
}

TEST_F(Acs550Pdo, EntryThatTheDriveLacksKeepsItsPlaceInACompleteAccess) {
  EXPECT_EQ(upload(0x2001, 4), le(0x08000024, 4));
  EXPECT_EQ(upload(0x2001, 1, true), le(100, 2) + le(600, 2) + Octets(4));
}

TEST_F(Pdo, GapsCannotOutgrowTheProcessData) {
  set_list(0x1600, std::vector<uint32_t>(4, 0x0000'00'F8));
  set_up_process_data(2);
  EXPECT_EQ(request(kSafeOp), 0x25'0012U);
}

TEST_F(Pdo, StartWrittenJustAsTheDriveRestartsIsNotObeyedLater) {
  to_op(2);
  run_with({0x0006});
  run_with({0x007F});
  rig.restart_drive();
  exchange();
  rig.run(200ms);
  EXPECT_EQ(rig.drive().starts(), 0U);
}

TEST_F(Pdo, FreeRunningInputsFollowTheDriveWithinTwoMilliseconds) {
  to_op(2);
  cyclic = false;
  rig.drive().trip(0x2310);
  rig.run(2100us);
  exchange();
  EXPECT_EQ(input(0) & 0x08, 0x08);
  EXPECT_EQ(upload(0x1C32, 1), le(0, 2));
}

TEST_F(Pdo, WithSm2SyncTheInputsAreTakenWhenOutputsCome) {
  EXPECT_EQ(download(0x1C32, 1, le(3, 2)), 0x06090030U);
  EXPECT_EQ(download(0x1C32, 1, le(1, 2)), 0U);
  EXPECT_EQ(upload(0x1C33, 1), le(0x22, 2));
  to_op(2);
  exchange();
  cyclic = false;
  rig.drive().trip(0x2310);
  rig.run(30ms);
  exchange();
  EXPECT_EQ(input(0) & 0x08, 0);
  EXPECT_EQ(upload(0x1C32, 2), le(30'000'000, 4));
  exchange();
  EXPECT_EQ(input(0) & 0x08, 0x08);
}

TEST_F(Pdo, WithSync0TheOutputsWaitForThePulse) {
  const Instant first = start_sync0(8'000'000);
  to_op(2);
  EXPECT_GE(rig.now(), first);
  EXPECT_EQ(upload(0x1C33, 1), le(2, 2));
  EXPECT_EQ(upload(0x1C32, 2), le(8'000'000, 4));

  cyclic = false;
  rig.run(first + 17ms - rig.now());
  outputs = le(0x0006, 2);
  exchange();
  ASSERT_TRUE(rig.run_until([this] { return control_word() == 0x0006; }));
  EXPECT_GE(rig.drive().now(), first + 24ms);
  EXPECT_LE(rig.drive().now(), first + 25ms);

  const uint64_t missed = number_in(upload(0x1C32, 11));
  EXPECT_EQ(upload(0x1C32, 32), Octets{0});
  rig.run(first + 49ms - rig.now());
  EXPECT_EQ(number_in(upload(0x1C32, 11)), missed + 3);
  EXPECT_EQ(upload(0x1C32, 32), Octets{1});
}

TEST_F(Pdo, StopThatWaitsForSync0IsObeyedOnLeavingOp) {
  const Instant first = start_sync0(8'000'000);
  to_op(2);
  run_with({0x0006});
  run_with({0x007F});
  ASSERT_TRUE(rig.running());
  cyclic = false;
  rig.run(9ms - (rig.now() - first) % 8ms);
  outputs = le(0x0000, 2);
  exchange();
  request(kSafeOp);
  rig.run(20ms);
  EXPECT_FALSE(rig.running());
}

TEST_F(Pdo, StartThatWaitsForSync0IsNeverSentOnLeavingOp) {
  const Instant first = start_sync0(8'000'000);
  to_op(2);
  run_with({0x0006});
  const link::Order& order = rig.core().link().command().order;
  const uint16_t starts = order.starts;
  cyclic = false;
  rig.run(9ms - (rig.now() - first) % 8ms);
  outputs = le(0x007F, 2);
  exchange();
  request(kSafeOp);
  rig.run(20ms);
  EXPECT_EQ(control_word(), 0x007F);
  EXPECT_EQ(order.starts, starts);
  EXPECT_FALSE(rig.running());
}

TEST_F(Pdo, WithSync0NoEdgeIsLostBetweenTwoPulses) {
  start_sync0(8'000'000);
  to_op(2);
  set_outputs({0x0006});
  set_outputs({0x007F});
  rig.run(20ms);
  EXPECT_TRUE(rig.running());
  EXPECT_NE(upload(0x1C32, 12), le(0, 2));
}

TEST_F(Pdo, ShortestCycleIsDeclaredAs500Microseconds) {
  EXPECT_EQ(upload(0x1C32, 5), le(500'000, 4));
  EXPECT_EQ(upload(0x1C33, 5), le(500'000, 4));
}

TEST_F(Pdo, ShorterCycleThanIsDeclaredStillTurnsTheMotor) {
  start_sync0(125'000);
  to_op(2);
  EXPECT_EQ(upload(0x1C32, 2), le(125'000, 4));
  run_with({0x0006});
  run_with({0x007F});
  EXPECT_EQ(status(), kOp);
  EXPECT_TRUE(rig.running());
}

TEST_F(Pdo, BadClockSettingsAreRefused) {
  set_up_process_data(2);
  start_sync0(124'999);
  EXPECT_EQ(request(kSafeOp | kError), 0x36'0012U);
  start_sync0(1'000'000, 7);
  EXPECT_EQ(request(kSafeOp | kError), 0x30'0012U);
  write(0x0981, {0});
  EXPECT_EQ(download(0x1C32, 1, le(2, 2)), 0U);
  EXPECT_EQ(request(kSafeOp | kError), 0x30'0012U);
}

TEST_F(Pdo, OpNeedsSync0AndEndsWithoutIt) {
  start_sync0(8'000'000);
  to_op(2);
  rig.run(500ms);
  EXPECT_EQ(status(), kOp);
  write(0x0981, {0});
  rig.run(40ms);
  EXPECT_EQ(status(), 0x2C'0014U);
  EXPECT_TRUE(rig.drive().link().control_lost());
  EXPECT_EQ(request(kOp | kError), 0x2D'0014U);
}

}  // namespace
}  // namespace slot51::testing::ethercat
