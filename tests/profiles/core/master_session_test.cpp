// The policy that every bus gets from MasterSession, under the ABB Drives profile.

#include <gtest/gtest.h>

#include "profiles/abb/profile.hpp"
#include "profiles/core/conditions.hpp"
#include "tests/support/conditions.hpp"
#include "tests/support/hex.hpp"

namespace slot51::testing {
namespace {

namespace condition = core::condition;
using core::ClientWatch;
using core::Controller;
using core::StopAction;
using link::MasterState;

const Octets kReady = hex("04 76 27 10");
const Octets kRun = hex("04 7F 27 10");

struct MasterSession : ::testing::Test {
  MasterSession() {
    rig.run(100ms);
    rig.set(3018, 2);  // The motor runs on without its master, so that only the adapter stops it.
    take_the_place_of_a_bus();
  }

  void take_the_place_of_a_bus() {
    rig.core().process_data().use(&profile);
    core::TelegramMap& map = rig.core().telegram_map();
    map.reset(std::endian::big);
    EXPECT_TRUE(map.add(core::Direction::kOutput, {.target = core::kControlWord, .offset = 0}));
    EXPECT_TRUE(map.add(core::Direction::kOutput, {.target = core::kReference1, .offset = 2}));
  }
  core::MasterSession& master() { return rig.core().master(); }
  void settle(Duration time = 20ms) {
    rig.poll();
    rig.run(time);
  }
  void send(const Octets& telegram) {
    master().outputs(telegram, rig.now());
    settle();
  }
  void command(uint16_t data_word, uint16_t value) {
    master().command(rig.now(), [&](core::Outputs& out) { out.word(data_word, value); });
    settle();
  }
  void start() {
    send(kReady);
    send(kRun);
    ASSERT_TRUE(rig.running());
  }
  MasterState told() { return rig.drive().link().order().master; }
  uint32_t timeouts() { return rig.drive().pages().count(link::Counter::kMasterTimeouts); }

  abb::Profile profile;
  Rig rig{{}};
};

TEST_F(MasterSession, MissesAMasterOnlyOnceItHasSentOutputs) {
  master().watch_outputs(50ms, rig.now());
  master().alive(rig.now());
  master().lost();
  settle(200ms);
  EXPECT_EQ(told(), MasterState::kNoneYet);

  master().outputs(kReady, rig.now());
  settle(49ms);
  EXPECT_EQ(told(), MasterState::kPresent);
  rig.run(3ms);
  EXPECT_EQ(told(), MasterState::kLost);
  rig.run(200ms);
  EXPECT_EQ(arguments_of(rig, condition::kMasterSilent), link::Arguments{50});
  EXPECT_EQ(timeouts(), 1U);

  send(kReady);
  EXPECT_FALSE(stands(rig, condition::kMasterSilent));
}

TEST_F(MasterSession, ChangedTimeoutRunsFromTheChangeAndTheSameOnePutsNothingOff) {
  send(kReady);
  master().watch_outputs(50ms, rig.now());
  settle(40ms);
  master().watch_outputs(50ms, rig.now());
  settle(13ms);
  EXPECT_EQ(told(), MasterState::kLost);

  master().watch_client(ClientWatch::kFromCommand, {}, rig.now());
  command(core::kControlWord, 0x0476);
  master().watch_client(ClientWatch::kFromCommand, 50ms, rig.now());
  settle(40ms);
  master().watch_client(ClientWatch::kFromCommand, 50ms, rig.now());
  EXPECT_EQ(told(), MasterState::kPresent);
  settle(13ms);
  EXPECT_EQ(told(), MasterState::kLost);
}

TEST_F(MasterSession, EveryBreakInTheOutputsDisarmsTheStart) {
  const std::vector<std::function<void()>> breaks{
      [&] { master().lost(); },
      [&] { master().lost(kRun); },
      [&] { master().lost(kReady); },
      [&] { master().connection_ended(Controller::kCyclic); },
      [&] { master().outputs_ended(rig.now()); },
      [&] { master().outputs_invalid(StopAction::hold(), rig.now()); },
      [&] { master().plc_stopped(StopAction::hold(), rig.now()); },
      [&] { master().plc_stopped(StopAction::fault(), rig.now()); },
      [&] { master().plc_stopped(StopAction::stop(link::StopMode::kRamp), rig.now()); },
      [&] { master().plc_stopped(StopAction::substitute(kRun), rig.now()); },
      [&] { master().plc_stopped(StopAction::substitute(kReady), rig.now()); },
  };
  for (size_t index = 0; index < breaks.size(); ++index) {
    send(kReady);
    breaks[index]();
    settle();
    send(kRun);
    EXPECT_EQ(rig.drive().starts(), 0U) << index;
  }
  start();
}

TEST_F(MasterSession, IgnoredOutputsKeepTheMasterPresentAndTheStartArmed) {
  master().watch_outputs(30ms, rig.now());
  send(kReady);
  for (int cycle = 0; cycle < 5; ++cycle) {
    master().outputs_ignored(rig.now());
    settle();
  }
  EXPECT_EQ(told(), MasterState::kPresent);
  send(kRun);
  EXPECT_TRUE(rig.running());
}

TEST_F(MasterSession, StopInTheLastTelegramOfALostMasterCounts) {
  start();
  master().lost(hex("04 7D 00 00"));
  settle();
  EXPECT_FALSE(rig.running());
  EXPECT_EQ(told(), MasterState::kLost);
}

TEST_F(MasterSession, EachStopActionHasItsEffectUntilThePlcRunsAgain) {
  struct Case {
    StopAction action;
    bool runs_on;
    MasterState state;
  };
  const Octets coast = hex("04 7D");
  for (const Case& one :
       {Case{StopAction::hold(), true, MasterState::kPresent},
        Case{StopAction::fault(), true, MasterState::kLost},
        Case{StopAction::stop(link::StopMode::kCoast), false, MasterState::kPresent},
        Case{StopAction::substitute(coast), false, MasterState::kPresent}}) {
    send(coast);
    start();
    master().plc_stopped(one.action, rig.now());
    settle();
    EXPECT_EQ(rig.running(), one.runs_on);
    EXPECT_EQ(told(), one.state);
    EXPECT_TRUE(stands(rig, condition::kPlcStopped));
    send(kRun);
    EXPECT_EQ(rig.running(), one.runs_on);
    EXPECT_FALSE(stands(rig, condition::kPlcStopped));
  }
}

TEST_F(MasterSession, PlcThatHasNeverRunIsNotMissed) {
  master().plc_stopped(StopAction::hold(), rig.now());
  settle();
  EXPECT_TRUE(stands(rig, condition::kPlcStopped));
  master().connection_ended(Controller::kCyclic);
  settle();
  EXPECT_EQ(told(), MasterState::kNoneYet);
  EXPECT_FALSE(stands(rig, condition::kPlcStopped));
}

TEST_F(MasterSession, MasterThatIsBackWithinTheGraceIsNotLost) {
  start();
  master().outputs_ended(rig.now(), 30ms);
  settle();
  send(kRun);
  settle(100ms);
  EXPECT_EQ(told(), MasterState::kPresent);

  master().outputs_ended(rig.now(), 30ms);
  settle();
  master().outputs_ended(rig.now(), 30ms);  // That does not put it off.
  settle(13ms);
  EXPECT_EQ(told(), MasterState::kLost);
  rig.run(200ms);
  EXPECT_EQ(timeouts(), 0U) << "the bus has counted its own watchdog";
}

TEST_F(MasterSession, ClientIsWatchedFromItsFirstCommandAndComesBackWithAnyRequest) {
  master().watch_client(ClientWatch::kFromCommand, 50ms, rig.now());
  master().write([](core::Outputs& out) { out.word(7, 1); });
  settle(100ms);
  EXPECT_EQ(told(), MasterState::kNoneYet);

  command(core::kReference1, 100);
  for (int request = 0; request < 5; ++request) {
    master().alive(rig.now());
    settle();
  }
  EXPECT_EQ(told(), MasterState::kPresent);
  settle(50ms);
  EXPECT_EQ(told(), MasterState::kLost);
  master().alive(rig.now());
  settle();
  EXPECT_EQ(told(), MasterState::kPresent);
}

TEST_F(MasterSession, ClientMayBeWatchedFromTheStartOfTheMotor) {
  master().watch_client(ClientWatch::kFromStart, 50ms, rig.now());
  for (const MasterState before : {MasterState::kNoneYet, MasterState::kLost}) {
    command(core::kControlWord, 0x047D);
    command(core::kControlWord, 0x0476);
    settle(100ms);
    EXPECT_EQ(told(), before);
    command(core::kControlWord, 0x047F);
    EXPECT_EQ(told(), MasterState::kPresent);
    settle(50ms);
    EXPECT_EQ(told(), MasterState::kLost);
    master().alive(rig.now());
    settle();
    EXPECT_EQ(told(), MasterState::kLost) << "only a command brings it back";
  }
}

TEST_F(MasterSession, ClientThatOnlyWritesBesideTheMotorOfALostMasterDoesNotReplaceIt) {
  master().watch_client(ClientWatch::kFromStart, 15s, rig.now());
  start();
  master().lost();
  command(core::kReference1, 100);
  command(core::kControlWord, 0x047F);
  ASSERT_TRUE(rig.running());
  EXPECT_EQ(told(), MasterState::kLost);
}

TEST_F(MasterSession, SilenceIsForgottenWithTheDriveThatMissedTheMaster) {
  master().watch_outputs(30ms, rig.now());
  send(kReady);
  settle(100ms);
  ASSERT_TRUE(stands(rig, condition::kMasterSilent));
  rig.restart_drive();
  settle(200ms);
  EXPECT_FALSE(stands(rig, condition::kMasterSilent));
}

TEST_F(MasterSession, MotorThatAnUnwatchedClientRunsIsANotice) {
  command(core::kControlWord, 0x0476);
  EXPECT_FALSE(stands(rig, condition::kClientUnwatched));
  command(core::kControlWord, 0x047F);
  EXPECT_TRUE(rig.running());
  EXPECT_TRUE(stands(rig, condition::kClientUnwatched));
  send(kRun);
  EXPECT_FALSE(stands(rig, condition::kClientUnwatched));
}

TEST_F(MasterSession, ClientNeitherKeepsNorEndsTheControlOfCyclicData) {
  master().watch_outputs(70ms, rig.now());
  master().watch_client(ClientWatch::kFromCommand, {}, rig.now());
  send(kReady);
  command(core::kReference1, 100);
  master().alive(rig.now());
  master().connection_ended(Controller::kClient);
  settle();
  EXPECT_EQ(told(), MasterState::kPresent);
  settle();
  EXPECT_EQ(told(), MasterState::kLost);
}

TEST_F(MasterSession, ReferenceDoesNotBringAnOldControlWordBackToLife) {
  master().watch_client(ClientWatch::kFromCommand, {}, rig.now());
  command(core::kControlWord, 0x0476);
  master().lost();
  command(core::kReference1, 100);
  command(core::kControlWord, 0x047F);
  EXPECT_FALSE(rig.running());

  command(core::kControlWord, 0x0476);
  command(core::kReference1, 200);
  command(core::kControlWord, 0x047F);
  EXPECT_TRUE(rig.running());
}

TEST_F(MasterSession, StagedWordGoesWithTheNextTelegram) {
  master().stage(core::kReference2, 77);
  send(kReady);
  EXPECT_EQ(rig.drive().link().data()[2], 77);
}

TEST_F(MasterSession, ForcedFaultTripsTheDrive) {
  const core::Ticket ticket = master().force_fault();
  settle();
  EXPECT_TRUE(rig.core().process_data().taken(ticket));
  EXPECT_TRUE(rig.drive().faults().any());
}

TEST_F(MasterSession, RestartedAdapterSaysSoIfTheDriveHadAMaster) {
  rig.restart_adapter();
  settle(100ms);
  EXPECT_FALSE(stands(rig, condition::kAdapterRestarted));

  take_the_place_of_a_bus();
  start();
  rig.restart_adapter();
  settle(100ms);
  EXPECT_EQ(told(), MasterState::kLost);
  EXPECT_TRUE(stands(rig, condition::kAdapterRestarted));

  take_the_place_of_a_bus();
  send(kRun);
  EXPECT_FALSE(stands(rig, condition::kAdapterRestarted));
}

}  // namespace
}  // namespace slot51::testing
