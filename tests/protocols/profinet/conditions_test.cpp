// Each condition stands for as long as its cause, and beside the others.

#include "protocols/profinet/conditions.hpp"

#include <gmock/gmock.h>

#include "tests/masters/profinet_controller.hpp"
#include "tests/support/conditions.hpp"

namespace slot51::testing::pn {
namespace {

using namespace profinet::condition;
using core::condition::kPlcStopped;
using link::Arguments;
using ::testing::UnorderedElementsAre;

constexpr uint32_t kPlc = ip(192, 168, 0, 200);

struct ProfinetConditions : ::testing::Test, Bench {
  explicit ProfinetConditions(Rig::Options options = {.switches = 10}) : Bench(std::move(options)) {
    name_station("pump");
  }

  /// All that the bus has raised, but for its name, once they have reached the drive.
  std::vector<const core::Condition*> standing() {
    rig.run(20ms);
    std::vector<const core::Condition*> found;
    for (const core::Condition* condition : kAll) {
      if (condition != &kStationName && stands(rig, *condition)) {
        found.push_back(condition);
      }
    }
    if (stands(rig, kPlcStopped)) {
      found.push_back(&kPlcStopped);
    }
    return found;
  }

  /// Only `ending` stands, and only until a controller connects.
  void expect_ending(const core::Condition& ending, uint32_t status) {
    plc.sending = false;
    EXPECT_THAT(standing(), UnorderedElementsAre(&ending));
    EXPECT_EQ(arguments_of(rig, ending), (Arguments{kPlc, status}));
    datagrams.clear();
    plc.start(Project::ppo(3));
    EXPECT_THAT(standing(), UnorderedElementsAre(&kConnectedVendor));
  }
};

TEST_F(ProfinetConditions, NoStationNameStandsWhateverElseHappens) {
  EXPECT_THAT(standing(), UnorderedElementsAre());
  EXPECT_TRUE(stands(rig, kStationName));
  name_station("");
  EXPECT_THAT(standing(), UnorderedElementsAre(&kNoStationName));
  EXPECT_FALSE(stands(rig, kStationName));
  rig.refresh();
  plc.start();
  EXPECT_THAT(standing(), UnorderedElementsAre(&kNoStationName, &kConnectedVendor));
  plc.release();
  EXPECT_THAT(standing(), UnorderedElementsAre(&kNoStationName, &kEndedByController));
  rig.restart_adapter();
  rig.run(100ms);
  EXPECT_THAT(standing(), UnorderedElementsAre(&kNoStationName));
  name_station("fan");
  EXPECT_THAT(standing(), UnorderedElementsAre());
}

TEST_F(ProfinetConditions, NoteHasTheName) {
  name_station("line-2.fan");
  rig.run(20ms);
  EXPECT_THAT(rig.note(), ::testing::HasSubstr("station name line-2.fan"));
}

TEST_F(ProfinetConditions, StartUpLastsUntilTheFirstOutputsThatCount) {
  plc.project = Project::telegram();
  plc.connect();
  EXPECT_THAT(standing(), UnorderedElementsAre(&kConnectedProfidrive, &kStartingUp));
  EXPECT_EQ(arguments_of(rig, kConnectedProfidrive), Arguments{kPlc});
  plc.end_parameters();
  plc.confirm_ready();
  EXPECT_THAT(standing(), UnorderedElementsAre(&kConnectedProfidrive, &kStartingUp));
  plc.sending = true;
  EXPECT_THAT(standing(), UnorderedElementsAre(&kConnectedProfidrive));
}

TEST_F(ProfinetConditions, StoppedPlcAndBadOutputsAreToldApart) {
  plc.data_status = 0x25;
  plc.start();
  for (const char* when : {"before it has had control", "afterwards"}) {
    SCOPED_TRACE(when);
    plc.data_status = 0x25;
    EXPECT_THAT(standing(), UnorderedElementsAre(&kConnectedVendor, &kPlcStopped));
    plc.data_status = 0x35;
    plc.bad_subslot = 1;
    EXPECT_THAT(standing(), UnorderedElementsAre(&kConnectedVendor, &kBadOutputs));
    plc.bad_subslot.reset();
    EXPECT_THAT(standing(), UnorderedElementsAre(&kConnectedVendor));
  }
}

TEST_F(ProfinetConditions, PlcThatStopsBeforeItHasHadControlIsForgottenWithItsConnection) {
  plc.data_status = 0x25;
  plc.start();
  plc.release();
  EXPECT_THAT(standing(), UnorderedElementsAre(&kEndedByController));
}

TEST_F(ProfinetConditions, WrongModuleEndsWithItsConnection) {
  plc.project.submodules[1].module = 0x400;
  plc.start();
  EXPECT_THAT(standing(), UnorderedElementsAre(&kConnectedVendor, &kWrongModule, &kBadOutputs));
  EXPECT_EQ(arguments_of(rig, kWrongModule), (Arguments{0x400, 0, 1, 1}));
  plc.release();
  EXPECT_THAT(standing(), UnorderedElementsAre(&kEndedByController));
  EXPECT_EQ(rig.get(5131), 4);
}

TEST_F(ProfinetConditions, UnmappableWordsEndOneByOneAsTheyAreMended) {
  rig.set(5119, 4);  // The status word is no output.
  rig.set(5122, 8888);
  rig.refresh();
  plc.start(Project::ppo(4));
  EXPECT_THAT(standing(),
              UnorderedElementsAre(&kConnectedVendor, &kUnmappableOutput, &kUnmappableInput));
  EXPECT_EQ(arguments_of(rig, kUnmappableOutput), (Arguments{4, 4}));
  EXPECT_EQ(arguments_of(rig, kUnmappableInput), (Arguments{3, 8888}));
  rig.set(5119, 0);
  rig.refresh();
  EXPECT_THAT(standing(), UnorderedElementsAre(&kConnectedVendor, &kUnmappableInput));
  rig.set(5122, 0);
  rig.refresh();
  EXPECT_THAT(standing(), UnorderedElementsAre(&kConnectedVendor));
  EXPECT_EQ(rig.get(5131), 5);
}

TEST_F(ProfinetConditions, RefusalStandsUntilAControllerConnects) {
  plc.project.send_clock = 5;
  plc.connect();
  Caller(*this, 2).connect_as_supervisor();
  rig.run(60s);
  EXPECT_THAT(standing(), UnorderedElementsAre(&kConnectionRefused));
  EXPECT_EQ(arguments_of(rig, kConnectionRefused), (Arguments{kPlc, 0xDB81020A}));
  EXPECT_EQ(count(link::Counter::kRefusedConfigurations), 1U);
  plc.start(Project::ppo(3));
  EXPECT_THAT(standing(), UnorderedElementsAre(&kConnectedVendor));
}

TEST_F(ProfinetConditions, RefusalBesideAControllerIsANoticeThatFades) {
  plc.start();
  Controller other(*this, 2);
  other.connect();
  EXPECT_THAT(standing(), UnorderedElementsAre(&kConnectedVendor, &kDeviceInUse));
  other.project.send_clock = 5;
  other.connect();
  rig.run(29s);
  EXPECT_THAT(standing(), UnorderedElementsAre(&kConnectedVendor, &kOtherRefused));
  rig.run(1s);
  EXPECT_THAT(standing(), UnorderedElementsAre(&kConnectedVendor));
  Controller(*this, 3).connect();
  plc.release();
  EXPECT_THAT(standing(), UnorderedElementsAre(&kEndedByController));
}

TEST_F(ProfinetConditions, RefusedSupervisorIsNoObstacle) {
  EXPECT_EQ(plc.call(kConnect, plc.ar_block(6, 0x110)).status, 0xDB810109);
  EXPECT_THAT(standing(), UnorderedElementsAre(&kOtherRefused));
  plc.connect_as_supervisor();
  EXPECT_THAT(standing(), UnorderedElementsAre());
}

TEST_F(ProfinetConditions, WatchdogOutlastsARefresh) {
  plc.start();
  plc.sending = false;
  rig.run(100ms);
  rig.refresh();
  expect_ending(kWatchdogExpired, 0xCF81FD05);
}

TEST_F(ProfinetConditions, StartUpThatStallsOrIsRefused) {
  plc.connect();
  rig.run(10s);
  expect_ending(kStartUpTimedOut, 0xCF81FD06);
  plc.release();
  plc.sending = false;
  plc.connect();
  plc.end_parameters();
  plc.confirm_ready(0xDD814006);
  expect_ending(kReadyRefused, 0xCF81FD0C);
}

TEST_F(ProfinetConditions, EndsThatComeFromTheController) {
  plc.start();
  plc.release();
  expect_ending(kEndedByController, 0xCF81FD0F);
  plc.send_alarm(hex("14 01"), 0xFFFF, 0xFFFE, hex("CF 81 FD 0D"));
  expect_ending(kEndedByController, 0xCF81FD0B);
  plc.send_alarm(hex("12 01"), 0xFFFF, 0xFFFE);
  expect_ending(kAborted, 0xCF81FD01);
}

TEST_F(ProfinetConditions, AlarmThatIsNotAcknowledged) {
  plc.start(Project::telegram());
  rig.drive().trip(0x2310);
  rig.run(500ms);
  expect_ending(kAlarmUnacknowledged, 0xCF81FD08);
}

struct ProfinetConditionsOfAStoredAddress : ProfinetConditions {
  ProfinetConditionsOfAStoredAddress()
      : ProfinetConditions(Rig::Options{
            .settings = {{5103, 0}, {5104, 192}, {5105, 168}, {5107, 10}, {5108, 255}}}) {}
};

TEST_F(ProfinetConditionsOfAStoredAddress, RefreshThatChangesIt) {
  plc.start();
  rig.set(5107, 11);
  rig.refresh();
  ++device;
  expect_ending(kAddressChanged, 0xCF81FD25);
}

}  // namespace
}  // namespace slot51::testing::pn
