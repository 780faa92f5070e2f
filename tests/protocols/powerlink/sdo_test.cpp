// SDO over ASnd and the communication objects. Frames are shown from the sequence header on.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "protocols/cia301/conditions.hpp"
#include "protocols/powerlink/conditions.hpp"
#include "tests/masters/powerlink_master.hpp"
#include "tests/support/conditions.hpp"

namespace slot51::testing {
namespace {

using Master = PowerlinkMaster;
using link::Arguments;
namespace node = powerlink::condition;
namespace mapping = cia301::condition;

const Octets kReadDeviceType = hex("00 07 00 02 04 00 00 00 00 10 00 00");
const Octets kDeviceType = hex("00 07 80 02 04 00 00 00 92 01 01 00");

class PowerlinkSdo : public ::testing::Test {
 protected:
  PowerlinkSdo() { mn.join(); }

  /// The first bytes of the one frame that the node sends within `time`, or nothing.
  Octets next(size_t count, Duration time = 10ms) {
    mn.sdo_frames.clear();
    rig.run(time);
    EXPECT_LE(mn.sdo_frames.size(), 1U);
    return mn.sdo_frames.empty() ? Octets{} : slice(mn.sdo_frames.front(), 0, count);
  }
  std::string text(uint16_t index, uint8_t sub) {
    const Octets data = mn.read(index, sub).data;
    return {data.begin(), data.end()};
  }

  std::optional<Arguments> reported(const core::Condition& condition) {
    rig.run(20ms);
    return arguments_of(rig, condition);
  }

  Master mn;
  Rig& rig = mn.rig;
};

TEST_F(PowerlinkSdo, AsksForItsTurnAtGenericPriority) {
  mn.fetches_sdo = false;
  mn.send_sequence(0x02, 0x06, kReadDeviceType);
  rig.run(10ms);
  EXPECT_EQ(mn.pres[19], 0x19);
  mn.soc();
  EXPECT_TRUE(mn.soa(3).empty());  // An invitation for NMT requests is not for SDO.
  mn.soc();
  EXPECT_EQ(mn.soa(Master::kStatus)[19], 0x19);
  mn.fetches_sdo = true;
  EXPECT_EQ(next(16), hex("06 06 00 00") + kDeviceType);
  EXPECT_EQ(mn.pres[19], 0);
}

TEST_F(PowerlinkSdo, RepeatsItsAnswerOnRequestWithoutDoingTheCommandAgain) {
  const Octets write = hex("00 01 00 01 06 00 00 00 16 40 02 00 32 00");
  mn.send_sequence(0x02, 0x06, write);
  EXPECT_EQ(next(8), hex("06 06 00 00 00 01 80 01"));
  rig.set(2202, 40);
  mn.send_sequence(0x02, 0x07, write);
  EXPECT_EQ(next(8), hex("06 06 00 00 00 01 80 01"));
  mn.send_sequence(0x03, 0x06);
  EXPECT_EQ(next(8), hex("06 06 00 00 00 01 80 01"));
  mn.send_sequence(0x06, 0x06);
  EXPECT_EQ(next(8), Octets{});
  EXPECT_EQ(rig.get(2202), 40);
}

TEST_F(PowerlinkSdo, AsksForAFrameThatWasSkipped) {
  mn.send_sequence(0x02, 0x0A, kReadDeviceType);
  EXPECT_EQ(next(8), hex("03 02 00 00 00 00 00 00"));
  mn.send_sequence(0x02, 0x06, kReadDeviceType);
  EXPECT_EQ(next(16), hex("06 06 00 00") + kDeviceType);
}

TEST_F(PowerlinkSdo, AsksAgainForACommandThatCameWhileItWasBusy) {
  rig.drive().set_mailbox_delay(20);
  mn.send_sequence(0x02, 0x06, hex("00 01 00 02 04 00 00 00 16 40 02 00"));
  mn.send_sequence(0x02, 0x0A, kReadDeviceType);
  EXPECT_EQ(next(14, 100ms), hex("07 06 00 00 00 01 80 02 02 00 00 00 1E 00"));
  mn.send_sequence(0x06, 0x0A, kReadDeviceType);
  EXPECT_EQ(next(16), hex("0A 0A 00 00") + kDeviceType);
}

TEST_F(PowerlinkSdo, RepeatsAnUnacknowledgedAnswerAndThenCloses) {
  ASSERT_EQ(mn.write(0x1300, 0, le(300, 4)), 0U);
  mn.start();
  mn.send_sequence(0x02, 0x06, kReadDeviceType);
  EXPECT_EQ(next(2, 50ms), hex("06 06"));
  EXPECT_EQ(next(16, 100ms), hex("06 07 00 00") + kDeviceType);
  EXPECT_EQ(next(2, 100ms), hex("06 07"));
  EXPECT_EQ(next(2, 100ms), hex("04 04"));
  mn.send_sequence(0x06, 0x06);
  EXPECT_EQ(next(2), Octets{});
  mn.send_sequence(0x06, 0x0B, kReadDeviceType);
  EXPECT_EQ(next(2), hex("04 04"));
}

TEST_F(PowerlinkSdo, ANewConnectionGetsNothingLeftOverFromTheLast) {
  mn.send_sequence(0x02, 0x06, kReadDeviceType);
  mn.send_sequence(0x00, 0x01);
  EXPECT_EQ(next(2), hex("01 01"));
}

TEST_F(PowerlinkSdo, SequenceNumbersWrap) {
  for (int count = 0; count < 70; ++count) {
    ASSERT_EQ(mn.number(0x1F83, 0), 0x20U);
  }
}

TEST_F(PowerlinkSdo, AnotherClientWaitsForACommandInProgress) {
  rig.drive().set_mailbox_delay(20);
  mn.send_command(0, 2, hex("16 40 02 00"));
  mn.send(Master::kAsnd, 1, hex("05 00 01 00 00"), 253);
  EXPECT_EQ(slice(mn.await_response(), 8, 2), hex("1E 00"));
  mn.send(Master::kAsnd, 1, hex("05 00 01 00 00"), 253);
  mn.soc();
  EXPECT_EQ(slice(mn.soa(Master::kUnspecified), 15, 5), hex("FD 01 05 01 01"));
}

TEST_F(PowerlinkSdo, WritesInSegments) {
  mn.send_command(0x10, 1, hex("10 00 00 00 00 16 01 00 40 60"));
  EXPECT_EQ(next(2), hex("06 02"));
  mn.send_command(0x20, 1, hex("00 00 00 00"));
  mn.send_command(0x30, 1, hex("10 00"));
  EXPECT_EQ(mn.await_response(), hex("00 07 80 01 00 00 00 00"));
  EXPECT_EQ(mn.read(0x1600, 1).data, hex("40 60 00 00 00 00 10 00"));

  mn.send_command(0x10, 1, hex("08 02 00 00 16 40 02 00") + Octets(256));
  mn.send_command(0x30, 1, Octets(256));
  EXPECT_EQ(mn.await_response(), hex("00 07 C0 01 04 00 00 00 12 00 07 06"));
}

TEST_F(PowerlinkSdo, TakesSegmentsThatTheInterruptHasQueuedInOnePass) {
  mn.port.interrupts = true;
  rig.adapter_frozen = true;
  mn.send_command(0x10, 1, hex("0A 00 00 00 16 40 02 00"));
  mn.send_command(0x20, 1, hex("32"));
  mn.send_command(0x30, 1, hex("00"));
  rig.adapter_frozen = false;
  EXPECT_EQ(mn.await_response(), hex("00 07 80 01 00 00 00 00"));
  EXPECT_EQ(rig.get(2202), 50);
}

TEST_F(PowerlinkSdo, ReadsInSegmentsForAClientThatLimitsTheirSize) {
  mn.send_command(0, 0x70, hex("08 00 00 00"));
  EXPECT_EQ(slice(mn.await_response(), 0, 10), hex("00 07 80 70 04 00 00 00 08 00"));
  mn.send_command(0, 2, hex("08 10 00 00"));  // "REPL-02 and ACS800"
  EXPECT_EQ(mn.await_response(), hex("00 07 90 02 08 00 00 00 16 00 00 00 52 45 50 4C"));
  EXPECT_EQ(mn.await_response(), hex("00 07 A0 02 08 00 00 00 2D 30 32 20 61 6E 64 20"));
  EXPECT_EQ(mn.await_response(), hex("00 07 B0 02 06 00 00 00 41 43 53 38 30 30"));
}

TEST_F(PowerlinkSdo, RefusesASegmentLimitThatIsTooLowOrCutShort) {
  mn.send_command(0, 0x70, hex("07 00 00 00"));
  EXPECT_EQ(slice(mn.await_response(), 8, 4), le(0x06090032, 4));
  mn.send_command(0, 0x70, hex("08 00"));
  EXPECT_EQ(slice(mn.await_response(), 8, 4), le(0x06070010, 4));
}

TEST_F(PowerlinkSdo, AClientsAbortEndsTheTransfer) {
  mn.send_command(0x10, 1, hex("0A 00 00 00 16 40 02 00 32"));
  mn.send_command(0x40, 1, hex("00 00 04 05"));
  mn.send_command(0x30, 1, hex("00"));
  rig.drive().set_mailbox_delay(50);
  mn.send_command(0, 1, hex("16 40 02 00 32 00"));
  mn.send_command(0x40, 1, hex("00 00 04 05"));
  rig.run(200ms);
  EXPECT_FALSE(mn.take_response());
  EXPECT_EQ(mn.number(0x4016, 2), 30U);
}

TEST_F(PowerlinkSdo, RefusesWhatIsMalformedOrUnknown) {
  mn.send_command(0, 0x31, Octets(12));
  EXPECT_EQ(mn.await_response(), hex("00 07 C0 31 04 00 00 00 01 00 04 05"));
  mn.send_command(0, 2, hex("00 10"));
  EXPECT_EQ(slice(mn.await_response(), 8, 4), hex("10 00 07 06"));
  mn.send_sequence(0x0A, 0x0E, hex("00 01 00 01 00 01 00 00 16 40 02 00 32 00"));
  EXPECT_EQ(next(16), hex("0E 0E 00 00 00 01 C0 01 04 00 00 00 10 00 07 06"));
  EXPECT_EQ(rig.get(2202), 30);
}

TEST_F(PowerlinkSdo, ASlowParameterDelaysNoPres) {
  mn.boot();
  rig.drive().set_mailbox_delay(400);
  mn.send_command(0, 2, hex("16 40 02 00"));
  const Instant asked = rig.now();
  ASSERT_TRUE(rig.run_until([this] {
    EXPECT_EQ(slice(mn.pres, 17, 2), hex("FD 01"));
    return mn.take_response().has_value();
  }));
  EXPECT_GT(rig.now() - asked, 400ms);
}

TEST_F(PowerlinkSdo, TheCommunicationObjectsAreTheManuals) {
  EXPECT_EQ(text(0x1008, 0), "REPL-02 and ACS800");
  EXPECT_THAT(text(0x100A, 0), ::testing::MatchesRegex("v [0-9]\\.[0-9][0-9]"));
  EXPECT_EQ(text(0x1030, 2), "ABB REPL-02 HW 1.0");
  EXPECT_EQ(text(0x1030, 6), "eth0");
  EXPECT_EQ(mn.read(0x1030, 5).data, hex("02 51 00 00 00 01"));
  EXPECT_EQ(mn.read(0x1F82, 0).data, hex("45 00 00 00"));
  for (const auto& [index, count] : std::map<uint16_t, uint8_t>{{0x1010, 4},
                                                                {0x1011, 4},
                                                                {0x1018, 4},
                                                                {0x1020, 2},
                                                                {0x1030, 9},
                                                                {0x1400, 2},
                                                                {0x1800, 2},
                                                                {0x1C0B, 3},
                                                                {0x1C0D, 3},
                                                                {0x1C0F, 3},
                                                                {0x1F93, 2},
                                                                {0x1F98, 9}}) {
    EXPECT_EQ(mn.number(index, 0), count);
    for (uint8_t sub = 1; sub <= count; ++sub) {
      EXPECT_FALSE(mn.read(index, sub).data.empty()) << std::hex << index;
    }
    EXPECT_EQ(mn.read(index, count + 1).abort, 0x06090011U);
  }
  EXPECT_EQ(mn.write(0x1F82, 0, le(0, 4)), 0x06010002U);
  EXPECT_EQ(mn.write(0x1006, 0, le(199, 4)), 0x06090032U);
  EXPECT_EQ(mn.write(0x1F98, 4, le(129, 2)), 0x06090031U);
  EXPECT_EQ(mn.write(0x1030, 8, {0}), 0x06090030U);
}

TEST_F(PowerlinkSdo, TheModeIsStoredIn5102AndRestoreAllLeavesTheDriveAlone) {
  const Octets save = hex("73 61 76 65");
  ASSERT_EQ(mn.write(0x2004, 0, {1}), 0U);
  ASSERT_EQ(mn.write(0x604C, 2, le(10, 4)), 0U);
  EXPECT_EQ(rig.get(5102), 0);
  ASSERT_EQ(mn.write(0x1010, 1, save), 0U);
  EXPECT_EQ(rig.get(5102), 1);
  rig.restart_adapter();
  rig.run(20ms);
  mn.join();
  EXPECT_EQ(mn.number(0x604C, 2), 10U);

  ASSERT_EQ(mn.write(0x1011, 1, hex("6C 6F 61 64")), 0U);
  EXPECT_EQ(mn.number(0x604C, 2), 1U);
  EXPECT_EQ(mn.number(0x2004, 0), 1U);
  EXPECT_EQ(rig.get(1001), 10);
  ASSERT_EQ(mn.write(0x1011, 4, hex("6C 6F 61 64")), 0U);
  EXPECT_EQ(rig.get(1001), 3);
}

TEST_F(PowerlinkSdo, AMotorStartedBySdoIsSupervisedByTheConnection) {
  ASSERT_EQ(mn.write(0x6040, 0, le(0x06, 2)), 0U);
  ASSERT_EQ(mn.write(0x6040, 0, le(0x7F, 2)), 0U);
  mn.cycling = false;
  rig.run(10s);
  mn.cycling = true;
  EXPECT_EQ(mn.number(0x6041, 0) & 0x6F, 0x27U);
  mn.cycling = false;
  rig.run(14990ms);
  EXPECT_FALSE(rig.drive().link().control_lost());
  rig.run(12ms);
  EXPECT_TRUE(rig.drive().link().control_lost());
}

TEST_F(PowerlinkSdo, AStartThatWaitsForItsRunEnableIsSupervisedToo) {
  rig.set(1601, 8);
  ASSERT_EQ(mn.write(0x2004, 0, le(1, 1)), 0U);
  ASSERT_EQ(mn.write(0x2005, 0, le(0x0476, 2)), 0U);
  ASSERT_EQ(mn.write(0x2005, 0, le(0x047F, 2)), 0U);
  mn.cycling = false;
  rig.run(1s);
  ASSERT_TRUE(rig.running());
  rig.run(15s);
  EXPECT_TRUE(rig.drive().link().control_lost());
}

using PowerlinkPdo = PowerlinkSdo;

TEST_F(PowerlinkPdo, ObjectsLieAtTheirOffsetsInAnyOrder) {
  ASSERT_EQ(mn.write(0x1600, 1, hex("22 40 01 00 40 00 20 00")), 0U);
  ASSERT_EQ(mn.write(0x1600, 2, hex("0C 40 02 00 08 00 10 00")), 0U);
  ASSERT_EQ(mn.write(0x1600, 0, {2}), 0U);
  ASSERT_EQ(mn.write(0x1A00, 1, hex("22 40 01 00 18 00 20 00")), 0U);
  ASSERT_EQ(mn.write(0x1A00, 2, hex("61 60 00 00 00 00 08 00")), 0U);
  ASSERT_EQ(mn.write(0x1A00, 0, {2}), 0U);
  mn.outputs = hex("EE 64 00 EE EE EE EE EE 45 23 01 00");
  mn.start();
  rig.run(10ms);
  EXPECT_EQ(rig.get(1202), 100);
  EXPECT_EQ(slice(mn.pres, 22, 9), hex("07 00 02 00 00 45 23 01 00"));
  EXPECT_EQ(mn.write(0x1600, 0, {0}), 0x08000022U);
  EXPECT_EQ(mn.write(0x2004, 0, {1}), 0x08000022U);
}

TEST_F(PowerlinkPdo, EachEntryIsCheckedAsItIsWritten) {
  EXPECT_EQ(mn.map(0x1600, {0x60410010}), 0x06040041U);
  EXPECT_EQ(mn.map(0x1600, {0x40010210}), 0x06040041U);
  EXPECT_EQ(mn.map(0x1A00, {0x40220110}), 0x06040041U);
  EXPECT_EQ(mn.map(0x1A00, {0x10060020}), 0x06040041U);
  EXPECT_EQ(mn.map(0x1A00, {0x40050110}), 0x06020000U);
  EXPECT_EQ(mn.write(0x1A00, 1, hex("41 60 00 00 04 00 10 00")), 0x06040041U);
  EXPECT_EQ(mn.write(0x1A00, 0, {33}), 0x06090031U);
  EXPECT_EQ(mn.read(0x1A00, 1).data, Octets(8));
  ASSERT_EQ(mn.map(0x1A00, {0x60410010}), 0U);
  EXPECT_EQ(mn.write(0x1A00, 1, Octets(8)), 0x08000022U);
}

TEST_F(PowerlinkPdo, ARefusedEntryIsNamedThroughResetsUntilItIsPutRight) {
  ASSERT_EQ(mn.map(0x1600, {0x60400010, 0x60410010}), 0x06040041U);
  mn.join();
  ASSERT_EQ(mn.map(0x1A00, {0x60410010}), 0U);
  EXPECT_EQ(reported(mapping::kMappingRefused), (Arguments{0x6041, 0, 0x06040041}));
  EXPECT_EQ(reported(node::kSetupRefused), (Arguments{0x1600, 2, 0x06040041}));

  ASSERT_EQ(mn.map(0x1600, {0x60400010, 0x60420010}), 0U);
  EXPECT_FALSE(reported(mapping::kMappingRefused));
  EXPECT_FALSE(reported(node::kSetupRefused));
}

TEST_F(PowerlinkPdo, TheFirstObjectPastThePayloadIsNamedAndTheOldMappingStays) {
  std::vector<uint32_t> objects(18, 0x60410010);
  objects.push_back(0x60440010);
  objects.push_back(0x60430010);
  ASSERT_EQ(mn.map(0x1A00, objects), 0x06040042U);
  EXPECT_EQ(reported(mapping::kMappingRefused), (Arguments{0x6044, 0, 0x06040042}));
  ASSERT_EQ(mn.write(0x1A00, 0, {18}), 0U);
  EXPECT_FALSE(reported(mapping::kMappingRefused));

  EXPECT_EQ(mn.write(0x1A00, 0, {19}), 0x06040042U);
  mn.start();
  EXPECT_EQ(load_le16(&mn.pres[22]), 36);
  EXPECT_FALSE(reported(mapping::kMappingRefused));
  EXPECT_FALSE(reported(node::kSetupRefused));
}

TEST_F(PowerlinkSdo, OnlyARefusalOfTheNodesConfigurationIsACondition) {
  EXPECT_NE(mn.write(0x4016, 2, le(60000, 2)), 0U);
  EXPECT_FALSE(reported(node::kSetupRefused));
  EXPECT_NE(mn.write(0x1006, 0, le(199, 4)), 0U);
  EXPECT_EQ(reported(node::kSetupRefused), (Arguments{0x1006, 0, 0x06090032}));
  mn.start();
  EXPECT_NE(mn.write(0x1006, 0, le(199, 4)), 0U);
  EXPECT_FALSE(reported(node::kSetupRefused));
}

TEST_F(PowerlinkPdo, TheWholeIsHeldToThePayloadAndToTheDrive) {
  std::vector<uint32_t> objects;
  for (uint32_t sub = 1; sub <= 13; ++sub) {
    objects.push_back(0x40010010 | sub << 8);
  }
  EXPECT_EQ(mn.map(0x1A00, objects), 0x06040042U);  // The ACS800 carries twelve.
  EXPECT_EQ(mn.number(0x1A00, 0), 0U);
  objects.pop_back();
  objects.resize(32, 0x60410010);
  EXPECT_EQ(mn.map(0x1A00, objects), 0x06040042U);  // 64 bytes in 36.
  ASSERT_EQ(mn.write(0x1F98, 5, le(64, 2)), 0U);
  EXPECT_EQ(mn.write(0x1A00, 0, {32}), 0U);

  mn.command(0x24);  // The new limit is valid only after a reset.
  rig.run(10ms);
  EXPECT_EQ(mn.state(), 0x5D);
  EXPECT_EQ(rig.get(5131), 3);
  EXPECT_TRUE(stands(rig, node::kPdoTooLong));
  EXPECT_EQ(slice(mn.read(0x1003, 1).data, 2, 2), hex("30 63"));
  mn.start();
  EXPECT_EQ(mn.input_word(31), 0x0370);
  EXPECT_FALSE(reported(node::kPdoTooLong));
}

TEST_F(PowerlinkPdo, TheOtherProfilesControlWordDoesNothingAndThePanelSaysSo) {
  mn.boot(true);
  for (const int word : {0x0476, 0x047F}) {
    mn.set_words(word, 10000);
    rig.run(10ms);
  }
  EXPECT_FALSE(rig.running());
  EXPECT_TRUE(stands(rig, mapping::kOtherProfile));
}

TEST_F(PowerlinkPdo, AProfileThatIsChosenAfterTheMappingGetsItsWords) {
  ASSERT_EQ(mn.map(0x1600, {0x20050010, 0x20060010}), 0U);
  ASSERT_EQ(mn.map(0x1A00, {0x20070010, 0x60410010}), 0U);
  ASSERT_EQ(mn.write(0x2004, 0, {1}), 0U);
  mn.set_words(0, 0);
  mn.start();
  for (const int word : {0x047E, 0x047F}) {
    mn.set_words(word, 10000);
    rig.run(10ms);
  }
  rig.run(2s);
  EXPECT_EQ(mn.input_word(0), 0x1337);
  EXPECT_EQ(mn.input_word(1), 0);
}

TEST_F(PowerlinkPdo, TheQuickStartsWordsTurnTheMotor) {
  ASSERT_EQ(mn.write(0x2004, 0, {1}), 0U);
  mn.boot(true);
  for (const int word : {0x04FF, 0x047E, 0x047F}) {
    mn.set_words(word, 10000);
    rig.run(10ms);
  }
  rig.run(2s);
  EXPECT_EQ(mn.input_word(0), 0x1337);
  EXPECT_EQ(mn.input_word(1), 10000);
}

}  // namespace
}  // namespace slot51::testing
