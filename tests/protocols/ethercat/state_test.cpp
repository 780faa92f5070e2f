// The state machine, the watchdogs and the LEDs. A status is AL status with its code on top.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "host-sim/wording.hpp"
#include "protocols/ethercat/conditions.hpp"
#include "tests/masters/ethercat_master.hpp"
#include "tests/support/conditions.hpp"

namespace slot51::testing::ethercat {
namespace {

namespace condition = slot51::ethercat::condition;

class States : public ::testing::Test, protected Master {
 protected:
  explicit States(Rig::Options options = {}) : Master(std::move(options)) {}

  void go_to(uint16_t state) {
    to_pre_op();
    to_op(2);
    ASSERT_EQ(request(state), state);
  }
  /// RUN, then ERROR.
  std::string leds() {
    rig.run(20ms);
    return sim::name_of(rig.leds().network) + ", " + sim::name_of(rig.leds().module);
  }
};

TEST_F(States, EveryRequestFromEveryStateEndsAsTheStandardSays) {
  constexpr std::array<uint16_t, 7> kRequests{1, 2, 3, 4, 8, 0, 5};
  const std::map<uint16_t, std::array<uint32_t, 7>> outcomes{
      {kInit, {1, 2, 0x13'0011, 0x11'0011, 0x11'0011, 0x12'0011, 0x12'0011}},
      {kPreOp, {1, 2, 0x11'0012, 4, 0x11'0012, 0x12'0012, 0x12'0012}},
      {kSafeOp, {1, 2, 0x11'0014, 4, 8, 0x12'0014, 0x12'0014}},
      {kOp, {1, 2, 0x11'0014, 4, 8, 0x12'0014, 0x12'0014}}};
  for (const auto& [from, expected] : outcomes) {
    for (size_t place = 0; place < kRequests.size(); ++place) {
      go_to(from);
      EXPECT_EQ(request(kRequests[place]), expected[place]) << from << " to " << kRequests[place];
    }
  }
}

TEST_F(States, ErrorStandsUntilAcknowledgedOrInitIsRequested) {
  go_to(kPreOp);
  request(kOp);
  EXPECT_EQ(request(kSafeOp), 0x11'0012U);
  EXPECT_EQ(request(kSafeOp | kError), kSafeOp);
  request(3);
  EXPECT_EQ(request(kInit), kInit);
}

TEST_F(States, PreOpWantsTwoMailboxesOf50To256Bytes) {
  const auto attempt = [this](uint16_t start, size_t length, uint8_t control) {
    request(kInit);
    set_sync_manager(0, 0x1000, 192, 0x26);
    set_sync_manager(1, start, length, control);
    return request(kPreOp);
  };
  EXPECT_EQ(attempt(0x10C0, 50, 0x22), kPreOp);
  EXPECT_EQ(attempt(0x1F00, 256, 0x32), kPreOp);
  EXPECT_EQ(attempt(0x1100, 49, 0x22), 0x16'0011U);
  EXPECT_EQ(attempt(0x1100, 257, 0x22), 0x16'0011U);
  EXPECT_EQ(attempt(0x1100, 0, 0x22), 0x16'0011U);
  EXPECT_EQ(attempt(0x10BF, 64, 0x22), 0x16'0011U);  // On top of the other.
  EXPECT_EQ(attempt(0x1F01, 256, 0x22), 0x16'0011U);
  EXPECT_EQ(attempt(0x0F80, 64, 0x22), 0x16'0011U);
  EXPECT_EQ(attempt(0x1100, 64, 0x26), 0x16'0011U);
  EXPECT_EQ(attempt(0x1100, 64, 0x20), 0x16'0011U);
  EXPECT_EQ(leds(), "off, blinking red");
}

TEST_F(States, MailboxIsShutInInit) {
  go_to(kInit);
  EXPECT_EQ(post_raw(hex("0A 00 00 00 00 13 00 20 40 00 10 00")), 0);
}

TEST_F(States, SafeOpWantsSyncManagersThatFitThePdos) {
  const auto attempt = [this](int number, uint16_t start, size_t length, uint8_t control) {
    to_pre_op();
    set_up_process_data(2);
    set_sync_manager(number, start, length, control);
    return request(kSafeOp);
  };
  EXPECT_EQ(attempt(2, 0x1200, 2, 0x66), 0x1D'0012U);
  EXPECT_EQ(attempt(2, 0x11BF, 2, 0x64), 0x1D'0012U);
  EXPECT_EQ(attempt(3, 0x1400, 0, 0x20), 0x1E'0012U);
  EXPECT_EQ(attempt(3, 0x1205, 2, 0x20), 0x1E'0012U);  // In the outputs' third buffer.
  EXPECT_EQ(attempt(3, 0x1206, 2, 0x00), kSafeOp);
  EXPECT_EQ(attempt(2, 0x1200, 4, 0x64), 0x1D'0012U);
}

TEST_F(States, SyncManagerThatIsTurnedOffTakesItsStateAway) {
  go_to(kOp);
  write(0x081E, {0});
  EXPECT_EQ(status(), 0x1E'0012U);
  go_to(kOp);
  write(0x0816, {0});
  EXPECT_EQ(status(), 0x1D'0012U);
  go_to(kOp);
  write(0x0806, {0});
  EXPECT_EQ(status(), 0x16'0011U);
}

TEST_F(States, SafeOpWaitsForTheDriveAndGivesUp) {
  to_pre_op();
  set_up_process_data(2);
  rig.drive_frozen = true;
  EXPECT_EQ(request(kSafeOp), 0x18'0012U);
}

TEST_F(States, SilentDriveTakesTheInputsAway) {
  go_to(kOp);
  rig.drive_frozen = true;
  rig.run(70ms);
  EXPECT_EQ(status(), 0x18'0012U);
  EXPECT_EQ(exchange(), 0);
  rig.drive_frozen = false;  // It is the drive that keeps the report of the LEDs.
  EXPECT_EQ(leds(), "blinking green, single flash red");
}

TEST_F(States, OpWaitsForOutputsAndGivesUp) {
  to_pre_op();
  set_up_process_data(2);
  request(kSafeOp);
  write(0x0120, le(kOp, 2));
  rig.run(1s);
  EXPECT_EQ(status(), kSafeOp);
  exchange();
  EXPECT_EQ(status(), kOp);

  request(kSafeOp);
  rig.run(200ms);
  EXPECT_EQ(request(kOp), 0x1B'0014U);
}

TEST_F(States, SafeOpGivesInputsAndIgnoresOutputs) {
  go_to(kSafeOp);
  set_outputs({0x0006});
  rig.run(20ms);
  EXPECT_EQ(exchange(), 3);
  EXPECT_EQ(input(0) & 0x4F, 0x40);
  request(kOp);
  rig.run(20ms);
  EXPECT_EQ(input(0) & 0x4F, 0x01);
}

TEST_F(States, LeavingOpIsALostMasterToTheDrive) {
  go_to(kOp);
  rig.run(20ms);
  EXPECT_EQ(rig.get(5131), 5);
  request(kSafeOp);
  rig.run(2ms);
  EXPECT_TRUE(rig.drive().link().control_lost());
  rig.run(20ms);
  EXPECT_EQ(rig.get(5131), 4);
}

TEST_F(States, WatchdogDropsToSafeOpAndTurnsOutputsAwayUntilAcknowledged) {
  go_to(kOp);
  exchange();
  cyclic = false;
  rig.run(99ms);
  EXPECT_EQ(status(), kOp);
  rig.run(2ms);
  EXPECT_EQ(status(), 0x1B'0014U);
  EXPECT_EQ(exchange(), 1);
  EXPECT_EQ(leds(), "single flash green, double flash red");
  EXPECT_EQ(request(kSafeOp | kError), kSafeOp);
  EXPECT_EQ(exchange(), 3);
  EXPECT_EQ(request(kOp), kOp);
}

TEST_F(States, WithoutItsWatchdogItStaysInOpAndSaysSo) {
  to_pre_op();
  write(0x0420, le(0, 2));
  to_op(2);
  cyclic = false;
  rig.run(1s);
  EXPECT_EQ(status(), kOp);
  EXPECT_TRUE(stands(rig, condition::kUnwatched));
  request(kPreOp);
  rig.run(200ms);
  EXPECT_FALSE(stands(rig, condition::kUnwatched));
}

TEST_F(States, PdiWatchdogIsFedAndLightsTheErrorLedIfItWasNot) {
  go_to(kPreOp);
  cyclic = false;
  write(0x0410, le(110, 2));
  rig.run(1s);
  EXPECT_EQ(get(0x0443, 1), 0U);
  rig.adapter_frozen = true;
  rig.run(12ms);
  EXPECT_EQ(get(0x0110, 1) & 2, 0U);
  rig.adapter_frozen = false;
  EXPECT_EQ(leds(), "blinking green, red");
  EXPECT_TRUE(stands(rig, condition::kPdiWatchdogExpired));
  write(0x0443, {0});
  EXPECT_EQ(leds(), "blinking green, off");
  EXPECT_FALSE(stands(rig, condition::kPdiWatchdogExpired));
}

TEST_F(States, LedsShowTheStateAndTheLink) {
  EXPECT_EQ(leds(), "off, off");
  EXPECT_EQ(sim::name_of(rig.leds().link), "green");
  go_to(kOp);
  EXPECT_EQ(leds(), "green, off");
  EXPECT_EQ(sim::name_of(rig.leds().link), "flickering green");
  EXPECT_EQ(sim::name_of(rig.leds().extra), "off");
  esc.set_link(false);
  rig.run(20ms);
  EXPECT_EQ(sim::name_of(rig.leds().link), "off");
}

TEST_F(States, RefreshTakesItBackToPreOpWithTheNewProfile) {
  go_to(kOp);
  rig.set(5102, 1);
  EXPECT_EQ(upload(0x2004, 0), Octets{0});
  rig.refresh();
  EXPECT_EQ(status(), 0x22'0012U);
  EXPECT_EQ(leds(), "blinking green, single flash red");
  EXPECT_EQ(upload(0x2004, 0), Octets{1});
}

TEST_F(States, RestartedFirmwareDoesNotLeaveTheChipInOp) {
  go_to(kOp);
  rig.restart_adapter();
  esc.set(0x0130, 2, kOp);  // The rig has run the destructors, which a reset does not.
  rig.run(50ms);
  EXPECT_EQ(status(), 0x60'0011U);
  EXPECT_EQ(exchange(), 0);
}

class BadProfileSetting : public States {
 protected:
  BadProfileSetting() : States({.settings = {{5102, 2}}}) {}
};

TEST_F(BadProfileSetting, IsAConfigurationErrorUntilARefreshMendsIt) {
  EXPECT_EQ(leds(), "off, five flashes red");
  EXPECT_EQ(rig.get(5131), 3);
  to_pre_op();
  set_up_process_data(2);
  EXPECT_EQ(request(kSafeOp), 0x26'0012U);

  EXPECT_EQ(download(0x4033, 2, le(0, 2)), 0U);
  EXPECT_EQ(download(0x4033, 27, le(1, 2)), 0U);
  rig.run(50ms);
  EXPECT_EQ(request(kSafeOp | kError), kSafeOp);
  reply();
  EXPECT_THAT(emergencies, ::testing::ElementsAre(hex("00 10 30 63 11 00 00 00 00 00"),
                                                  hex("00 10 00 00 00 00 00 00 00 00")));
}

}  // namespace
}  // namespace slot51::testing::ethercat
