// An IP address is thirteen settings of group 51, which the drive takes one at a time.

#include <gtest/gtest.h>

#include "tests/masters/devicenet_master.hpp"
#include "tests/masters/profinet_controller.hpp"
#include "tests/support/effort.hpp"

namespace slot51::testing::pn {
namespace {

const Octets kOld = hex("0A 01 02 03 FF 00 00 00 0A 09 09 09");
const Octets kNew = hex("C0 A8 00 0A FF FF FF 00 C0 A8 00 01");

struct AddressedDrive : Bench {
  AddressedDrive() : Bench(Rig::Options{}) {
    rig.set(5103, 0);
    link::ParameterId id = 5104;
    for (const uint8_t octet : kOld) {
      rig.set(id++, octet);
    }
    power_cut();
    rig.run(20ms);
  }

  void power_cut() {
    rig.restart_drive();
    rig.restart_adapter();
  }

  /// A permanent DCP Set, without waiting for its response.
  void begin_change() { send(dcp_request(kDcpSet, option(0x0102, be16(1) + kNew))); }
  bool acknowledged() const { return !dcp.empty() && dcp.front().at(32) == 0; }
  bool says(const char* phrase) const { return rig.note().find(phrase) != std::string::npos; }

  Octets in_group51() {
    Octets octets;
    for (link::ParameterId id = 5104; id <= 5115; ++id) {
      octets.push_back(static_cast<uint8_t>(rig.get(id)));
    }
    return octets;
  }

  /// As DCP's Get has it.
  Octets in_force() {
    dcp.clear();
    send(dcp_request(kDcpGet, hex("01 02")));
    EXPECT_TRUE(rig.run_until([this] { return !dcp.empty(); }));
    return slice(dcp.at(0), 32, 12);
  }

  void run_until_half_stored() {
    ASSERT_TRUE(rig.run_until([this] { return rig.get(5110) == kNew[6]; }));
    ASSERT_NE(in_group51(), kNew);
  }
};

TEST(StoredAddress, IsTheOldOrTheNewAfterACutAtAnyMomentAndAnotherDuringRecovery) {
  int old = 0;
  int rescued = 0;
  bool acknowledged = false;
  for (Duration first{}; !acknowledged && !HasFailure(); first += effort(1000us, 250us)) {
    ASSERT_LT(first, 100ms);
    for (Duration second{}; second < 30ms; second += effort(9000us, 250us)) {
      AddressedDrive drive;
      drive.begin_change();
      drive.rig.run(first);
      acknowledged = drive.acknowledged();
      const Octets at_the_cut = drive.in_group51();
      drive.power_cut();
      drive.rig.run(second);
      drive.power_cut();
      drive.rig.run(60ms);

      const Octets after = drive.in_group51();
      ASSERT_TRUE(after == kNew || (after == kOld && !acknowledged))
          << "cuts after " << first.count() << " and " << second.count() << " us";
      EXPECT_EQ(drive.in_force(), after);
      old += after == kOld ? 1 : 0;
      rescued += at_the_cut != kOld && at_the_cut != kNew ? 1 : 0;
    }
  }
  EXPECT_GT(old, 0);
  EXPECT_GT(rescued, 0);
}

TEST(StoredAddress, IsFinishedWhenADriveThatHungComesBack) {
  AddressedDrive drive;
  drive.begin_change();
  drive.run_until_half_stored();
  drive.rig.drive_frozen = true;
  drive.rig.run(200ms);
  drive.rig.drive_frozen = false;
  drive.rig.run(60ms);
  EXPECT_EQ(drive.in_group51(), kNew);
}

TEST(StoredAddress, IsFinishedWhenASlowMailboxRecovers) {
  AddressedDrive drive;
  drive.begin_change();
  drive.run_until_half_stored();
  drive.rig.drive().set_mailbox_delay(600);
  drive.rig.run(700ms);
  drive.rig.drive().set_mailbox_delay(0);
  drive.rig.run(700ms);
  EXPECT_EQ(drive.in_group51(), kNew);
}

TEST(StoredAddress, IsWholeInARefreshThatComesHalfWay) {
  AddressedDrive drive;
  drive.begin_change();
  drive.run_until_half_stored();
  drive.rig.refresh();
  drive.rig.run(60ms);
  EXPECT_EQ(drive.in_force(), kNew);
}

TEST(StoredAddress, GivesWayToTheUsersOnceItIsAcknowledged) {
  AddressedDrive drive;
  drive.begin_change();
  ASSERT_TRUE(drive.rig.run_until([&] { return drive.acknowledged(); }));
  drive.rig.set(5107, 77);
  drive.power_cut();
  drive.rig.run(60ms);
  EXPECT_EQ(drive.in_force().at(3), 77);
}

TEST(StoredAddress, ThatALockedDriveRefusesIsReportedAndNotTriedAgain) {
  AddressedDrive drive;
  drive.rig.set(1602, 0xFFFF);
  drive.begin_change();
  ASSERT_TRUE(drive.rig.run_until([&] { return !drive.dcp.empty(); }));
  EXPECT_FALSE(drive.acknowledged());
  EXPECT_TRUE(drive.says("the drive would not store 51.15")) << drive.rig.note();
  drive.power_cut();
  drive.rig.run(60ms);
  EXPECT_EQ(drive.in_force(), kOld);
}

// It is never to be changed: a new version of the record gets a sample of its own.
TEST(StoredFormat1, InterruptedSettingsAreFinished) {
  const Octets seal = hex("53 35 31 52 01 00 00 00 01 00 00 00 C0 4E 8E C6");
  const Octets record =
      hex("00 01 38 00 9C AE 8E E9 84 00 FE 3F 00 00 00 00 00 00"
          " C0 00 A8 00 00 00 0A 00 FF 00 FF 00 FF 00 00 00"
          " C0 00 A8 00 00 00 01 00");
  AddressedDrive drive;
  std::ranges::copy(seal + seal + record + Octets(22), drive.rig.carrier().flash.begin());
  drive.power_cut();
  drive.rig.run(60ms);
  EXPECT_EQ(drive.in_group51(), kNew);
  EXPECT_TRUE(drive.says("an interrupted save of group 51 was resumed")) << drive.rig.note();
}

// With the factory's 51.04 the switches give the address, which makes 51.02 and 51.03 read-only.
TEST(StoredFactorySettings, OfDeviceNetAreFinishedAfterACut) {
  DeviceNetBench bench;
  Rig& rig = bench.rig;
  rig.run(10ms);
  rig.set(5104, 1);
  rig.refresh();
  rig.run(10ms);
  rig.set(5102, 2);
  rig.set(5103, 2);
  rig.set(5126, 3);
  rig.refresh();
  rig.run(200ms);
  bench.connect();
  ASSERT_EQ(bench.request("05 01 01 01"), "85");
  ASSERT_TRUE(rig.run_until([&] { return rig.get(5126) != 3; }));
  rig.restart_drive();
  rig.restart_adapter();
  rig.run(100ms);
  const link::SettingValues stored = rig.drive().saved().group51.begin()->second;
  EXPECT_EQ((std::array<int, 3>{stored[0], stored[1], stored[2]}), (std::array{63, 0, 0}));
}

}  // namespace
}  // namespace slot51::testing::pn
