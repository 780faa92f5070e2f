// Each condition: that it stands for its cause, gives the right reason, and ends with that cause.

#include "protocols/ethercat/conditions.hpp"

#include "protocols/cia301/conditions.hpp"
#include "tests/host-sim/panel/asking.hpp"
#include "tests/masters/ethercat_master.hpp"
#include "tests/support/conditions.hpp"

namespace slot51::testing::ethercat {
namespace {

using namespace slot51::ethercat::condition;
using namespace cia301::condition;
namespace slave = slot51::ethercat::condition;
using core::Counter;

class Conditions : public ::testing::Test, protected Master {
 protected:
  Conditions() { to_pre_op(); }

  /// Then the master does it all properly: the condition is gone, and the motor turns.
  void expect(const core::Condition& condition, const link::Arguments& arguments,
              const ::testing::Matcher<std::string>& reason,
              const std::function<void()>& mend = {}) {
    EXPECT_THAT(why(), reason);
    EXPECT_EQ(arguments_of(rig, condition), arguments);
    if (mend) {
      mend();
    }
    write(0x0981, {0});
    to_pre_op();
    set_list(0x1C12, {0x1605});
    outputs = Octets(4);
    to_op(2);
    set_outputs({0x0006, 750});
    set_outputs({0x007F, 750});
    EXPECT_EQ(why(), "");
    EXPECT_TRUE(rig.running());
    EXPECT_EQ(standing(), std::vector{slave::kOp.number});
  }
  std::vector<uint16_t> standing() {
    rig.run(200ms);
    std::vector<uint16_t> numbers;
    for (const link::ReportedCondition& one : rig.drive().pages().conditions()) {
      numbers.push_back(one.number);
    }
    return numbers;
  }
  void try_safe_op() {
    set_up_process_data(2);
    request(kSafeOp);
  }
  void start_sync0(uint32_t cycle_ns, uint8_t activation = 3, uint64_t delay_ns = 20'000'000) {
    write(0x0990, le(get(0x0910, 8) + delay_ns, 8));
    write(0x09A0, le(cycle_ns, 4));
    write(0x0981, {activation});
  }
  uint32_t count(Counter counter) {
    rig.run(300ms);
    return rig.drive().pages().count(counter);
  }

  const Asking why{rig, "ethercat"};
};

TEST_F(Conditions, OneStateStandsAtATime) {
  EXPECT_EQ(standing(), std::vector{slave::kPreOp.number});
  EXPECT_THAT(why(), Is("not_operational", "PRE-OP"));
  try_safe_op();
  EXPECT_EQ(standing(), std::vector{slave::kSafeOp.number});
  EXPECT_THAT(why(), Is("not_operational", "SAFE-OP"));
  request(kInit);
  EXPECT_EQ(standing(), std::vector{slave::kInit.number});
  expect(slave::kInit, {}, Is("no_master", "INIT"));
}

TEST_F(Conditions, NoLink) {
  esc.set_link(false);
  expect(kNoLink, {}, Is("no_link"), [this] { esc.set_link(true); });
}

TEST_F(Conditions, UnknownProfile) {
  rig.set(5102, 2);
  rig.refresh();
  try_safe_op();
  expect(kUnknownProfile, {5102, 2}, Is("configuration_error", "51.02=0"), [this] {
    rig.set(5102, 0);
    rig.refresh();
  });
}

TEST_F(Conditions, BadMailbox) {
  request(kInit);
  set_sync_manager(1, 0x1100, 49, 0x22);
  request(kPreOp);
  expect(kBadMailbox, {1}, Is("state_refused", "SM1"));
}

TEST_F(Conditions, BadSyncManagerOutlastsAMasterThatGivesUp) {
  outputs = Octets(6);
  try_safe_op();
  request(kInit);
  expect(kBadSyncManager, {2, 2}, Is("state_refused", "ESI"));
  EXPECT_EQ(count(Counter::kRefusedConfigurations), 1U);
}

TEST_F(Conditions, PdosTooLong) {
  set_list(0x1600, std::vector<uint32_t>(4, 0x0000'00'F8));
  try_safe_op();
  expect(kPdosTooLong, {2, 12}, Is("state_refused", "map fewer"));
}

TEST_F(Conditions, RefusedMappingIsNamedAheadOfWhatFollowsFromIt) {
  download(0x1600, 0, {0});
  EXPECT_EQ(download(0x1600, 2, le(0x6041'00'10, 4)), 0x06040041U);
  download(0x1600, 0, {2});
  outputs = Octets(4);
  try_safe_op();
  rig.run(30ms);
  EXPECT_TRUE(stands(rig, kBadSyncManager));
  expect(kMappingRefused, {0x6041, 0, 0x06040041}, Is("state_refused", "0x6041"));
}

TEST_F(Conditions, RefusedCompleteAccessNamesItsObjectToo) {
  download(0x1605, 0, hex("02 00 10 02 0C 40 10 01 02 40"), true);
  expect(kMappingRefused, {0x4002, 1, 0x06020000}, Is("state_refused", "0x4002"));
}

TEST_F(Conditions, BadSyncSetup) {
  start_sync0(1'000'000, 7);
  try_safe_op();
  expect(kBadSyncSetup, {}, Is("state_refused", "FreeRun or DC"));
}

TEST_F(Conditions, BadSync0Cycle) {
  start_sync0(100'000);
  try_safe_op();
  expect(kBadSync0Cycle, {100'000}, Is("state_refused", "100000 ns"));
}

TEST_F(Conditions, RequestRefusedUntilAcknowledged) {
  request(kOp);
  request(kPreOp | kError);
  EXPECT_EQ(standing(), std::vector{slave::kPreOp.number});
  request(kOp);
  expect(kRequestRefused, {8, 0x11}, Is("state_refused", "one state at a time"));
}

TEST_F(Conditions, SyncManagerChanged) {
  to_op(2);
  write(0x081E, {0});
  rig.run(30ms);
  EXPECT_EQ(arguments_of(rig, kSyncManagerChanged), link::Arguments{3});
  write(0x080E, {0});
  expect(kSyncManagerChanged, {1}, Is("not_operational", "SM1"));
}

TEST_F(Conditions, NoOutputs) {
  try_safe_op();
  request(kOp);
  expect(kNoOutputs, {}, Is("no_outputs", "in SAFE-OP"));
}

TEST_F(Conditions, NoSync0) {
  start_sync0(8'000'000, 3, 60'000'000'000);
  try_safe_op();
  request(kOp);
  expect(kNoSync0, {}, Is("state_refused", "start time"));
}

TEST_F(Conditions, WatchdogExpired) {
  to_op(2);
  exchange();
  cyclic = false;
  EXPECT_EQ(count(Counter::kMasterTimeouts), 1U);
  expect(kWatchdogExpired, {}, Is("master_lost", "watchdog"));
}

TEST_F(Conditions, Sync0Lost) {
  start_sync0(8'000'000);
  to_op(2);
  write(0x0981, {0});
  EXPECT_EQ(count(Counter::kMasterTimeouts), 1U);
  expect(kSync0Lost, {}, Is("master_lost", "SYNC0"));
}

TEST_F(Conditions, DriveSilent) {
  try_safe_op();
  rig.drive_frozen = true;
  rig.run(70ms);
  rig.drive_frozen = false;
  expect(kDriveSilent, {}, Is("not_operational", "the drive did not answer"));
}

TEST_F(Conditions, Refreshed) {
  to_op(2);
  rig.refresh();
  expect(kRefreshed, {}, Is("not_operational", "refresh"));
}

TEST_F(Conditions, Restarted) {
  rig.restart_adapter();
  esc.set(0x0130, 2, kPreOp);  // The rig has run the destructors, which a reset does not.
  rig.run(50ms);
  expect(kRestarted, {}, Is("master_lost", "restarted"));
}

TEST_F(Conditions, OtherProfileIsNamedEvenIfAnOldControlWordStands) {
  download(0x6040, 0, le(0x0006, 2));
  set_list(0x1C12, {0x1614});
  outputs = Octets(4);
  to_op(2);
  expect(kOtherProfile, {}, Is("wrong_profile", "0x6040"));
}

TEST_F(Conditions, OpWithNoOutputsMappedIsUnwatched) {
  set_list(0x1C12, {});
  outputs.clear();
  to_op(2);
  expect(kUnwatched, {}, Is("no_outputs", "map the control word"));
}

TEST_F(Conditions, MotorThatIsStartedBySdoIsUnwatched) {
  download(0x6040, 0, le(0x0006, 2));
  download(0x6040, 0, le(0x007F, 2));
  rig.run(20s);
  EXPECT_TRUE(rig.running());
  EXPECT_TRUE(stands(rig, core::condition::kClientUnwatched));
  download(0x6040, 0, le(0x0006, 2));
  EXPECT_EQ(standing(), std::vector{slave::kPreOp.number});
}

TEST_F(Conditions, SeveralStandAtOnceAndEndApart) {
  outputs = Octets(6);
  try_safe_op();
  esc.set_link(false);
  EXPECT_THAT(standing(), ::testing::UnorderedElementsAre(kNoLink.number, kBadSyncManager.number,
                                                          slave::kPreOp.number));
  EXPECT_THAT(why(), Is("no_link"));
  esc.set_link(true);
  EXPECT_THAT(standing(), ::testing::ElementsAre(kBadSyncManager.number, slave::kPreOp.number));
}

TEST_F(Conditions, MailboxTrafficIsCountedByKind) {
  upload(0x1000, 0);
  upload(0x1234, 0);
  post_raw(hex("0A 00 00 00 00 23 00 20 40 00 10 00"));  // The last one's counter.
  EXPECT_EQ(count(Counter::kRequests), 2U);
  EXPECT_EQ(count(Counter::kRefusedRequests), 1U);
  EXPECT_EQ(count(Counter::kUnexpectedFrames), 1U);
}

TEST(Acs550Conditions, ObjectThatTheDriveLacksIsNamed) {
  Master master({.model = &sim::acs550()});
  const Asking why(master.rig, "ethercat");
  master.to_pre_op();
  master.set_list(0x1A00, {0x2001'04'10});
  master.set_up_process_data(2);
  EXPECT_EQ(master.request(Master::kSafeOp), 0x26'0012U);
  EXPECT_THAT(why(), Is("state_refused", "0x2001"));
  EXPECT_EQ(arguments_of(master.rig, kUnusableObject), (link::Arguments{0x2001, 4}));

  master.set_list(0x1A00, {0x2001'03'10});
  EXPECT_EQ(master.request(Master::kSafeOp | Master::kError), Master::kSafeOp);
  EXPECT_THAT(why(), Is("not_operational", "SAFE-OP"));
  EXPECT_FALSE(stands(master.rig, kUnusableObject));
}

}  // namespace
}  // namespace slot51::testing::ethercat
