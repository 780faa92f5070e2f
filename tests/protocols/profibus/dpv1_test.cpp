#include <gmock/gmock.h>

#include "protocols/profibus/conditions.hpp"
#include "tests/masters/profibus_master.hpp"
#include "tests/support/conditions.hpp"

namespace slot51::testing {
namespace {

const Octets kRead = hex("5E 01 2F F0");
const Octets kBusy = hex("DE 80 B5 00");
const Octets kAskFor1204 = hex("5F 01 2F 0A 05 01 01 01 10 01 00 04 00 B4");
const Octets kValueOf1204 = hex("5E 01 2F 08 05 01 01 01 42 01 03 84");
/// With a Send_Timeout of a second.
const Octets kInitiate = hex("57 00 00 00 00 64 01 00 00 00 00 00 00 02 00 02 00 00 00 00");

struct ProfibusDpv1 : ::testing::Test, DpBench {
  ProfibusDpv1() : DpBench({.configuration = hex("F1"), .dpv1 = true}) {}

  static bool refused(const Octets& reply) { return reply.size() == 6 && reply[3] == 0x03; }
  /// The answer to an Initiate, fetched from the access point that the resource manager names.
  Octets initiate(DpStation& from, uint8_t sap, const Octets& unit = kInitiate) {
    EXPECT_EQ(data_of(request(from, 49, 50, unit)), (Octets{0x56, sap, 0x00, 0x0A}));
    return data_of(request(from, sap, 50, {}));
  }

  DpStation tool{.address = 1};
};

TEST_F(ProfibusDpv1, AnswersB5UntilTheResponseIsThereAndAfterItHasGone) {
  connect();
  rig.drive().set_mailbox_delay(50);
  EXPECT_EQ(dpv1(kRead), kBusy);
  EXPECT_EQ(dpv1(kAskFor1204), hex("5F 01 2F 0A"));
  rig.run(40ms);
  EXPECT_EQ(dpv1(kRead), kBusy);
  rig.run(300ms);
  EXPECT_EQ(dpv1(kRead), kValueOf1204);
  EXPECT_EQ(dpv1(kRead), kBusy);
}

TEST_F(ProfibusDpv1, AcknowledgesPollsUntilItsLoopHasAnsweredAndRepeatsALostResponse) {
  connect();
  rig.adapter_frozen = true;
  EXPECT_EQ(request(plc, 51, 51, kRead), hex("E5"));
  EXPECT_EQ(request(plc, 51, 51, {}), hex("E5"));
  EXPECT_EQ(request(plc, 51, 51, kRead), hex("10 02 03 02 07 16"));
  rig.adapter_frozen = false;
  rig.poll();
  for (const DpStation before = plc; DpStation again : {before, before}) {
    EXPECT_EQ(request(again, 51, 51, {}), hex("68 09 09 68 82 83 08 33 33 DE 80 B5 00 86 16"));
  }
}

TEST_F(ProfibusDpv1, RefusesBadRecordsWithTheManualsCodes) {
  connect();
  EXPECT_EQ(dpv1(hex("5E 02 2F F0")), hex("DE 80 B2 00"));
  EXPECT_EQ(dpv1(hex("5E 01 30 F0")), hex("DE 80 B0 00"));
  EXPECT_EQ(dpv1(hex("5E 01")), hex("DE 80 B8 00"));
  EXPECT_EQ(dpv1(hex("5F 01 2F 0A 01 01")), hex("DF 80 B1 00"));
  EXPECT_EQ(dpv1(hex("5F 01 2F 04 01 01 01 01")), hex("DF 80 B8 00"));
  EXPECT_EQ(dpv1(hex("5F 01 2F 04 01 01 01 00")), hex("DF 80 B8 00"));
  EXPECT_EQ(dpv1(hex("5C 01 01 00")), hex("DC 80 A9 00"));
}

TEST_F(ProfibusDpv1, SendsNoMoreThanTheReadAsksFor) {
  connect();
  dpv1(kAskFor1204);
  rig.run(20ms);
  EXPECT_EQ(dpv1(hex("5E 01 2F 06")), hex("5E 01 2F 06 05 01 01 01 42 01"));
}

TEST_F(ProfibusDpv1, Class1IsForTheMasterInDataExchangeThatAskedForIt) {
  EXPECT_TRUE(refused(request(plc, 51, 51, kRead)));
  connect();
  EXPECT_TRUE(refused(request(tool, 51, 51, kRead)));

  dpv1(kAskFor1204);
  connect();
  rig.run(20ms);
  EXPECT_EQ(dpv1(kRead), kBusy) << "a response outlived its connection";

  Octets parameters = project.parameters();
  parameters[7] = 0x00;
  request(61, parameters);
  request(62, hex("F1"));
  EXPECT_EQ(diagnosis().at(0), 0);
  EXPECT_TRUE(refused(request(plc, 51, 51, kRead)));
}

TEST_F(ProfibusDpv1, RefusesAlarmsAndTheParametersOfDpV0) {
  Octets alarms = project.parameters();
  alarms[8] = 0x20;
  for (const auto& [parameters, why, got] :
       {std::tuple{alarms, &profibus::condition::kUnsupportedDpv1Status, 0x802000U},
        {DpProject{}.parameters(), &profibus::condition::kWrongParameterLength, 31U}}) {
    request(61, parameters);
    EXPECT_EQ(diagnosis(), hex("42 05 00 FF 08 12 05 81 00 00 00"));
    rig.run(20ms);
    EXPECT_EQ(arguments_of(rig, *why).value()[0], got);
  }
}

TEST(ProfibusDpv1WithPkw, ReadsAcyclicallyButWritesThroughPkwAlone) {
  DpBench bench({.dpv1 = true});
  bench.connect();
  EXPECT_EQ(bench.parameters("01 02 01 01 10 01 00 04 00 B2 42 01 00 64"),
            hex("01 82 01 01 44 01 00 0B"));
  EXPECT_EQ(bench.pkw("70 04 B2 00 00 00 00 65"), hex("40 04 B2 00 00 00 00 65"));
  EXPECT_EQ(bench.parameters("02 01 01 01 10 01 00 04 00 B2"), hex("02 01 01 01 42 01 00 65"));
}

TEST_F(ProfibusDpv1, Class2ReadsAndWritesWithNoClass1Master) {
  EXPECT_EQ(initiate(tool, 48), hex("57 F0 01 00 00 00 00 00 00 02 00 02 00 00 00 00"));
  EXPECT_EQ(dpv1(tool, 48, 50, hex("48")), hex("48"));
  EXPECT_EQ(dpv1(tool, 48, 50, hex("5F 01 2F 0E 07 02 01 01 10 01 00 04 00 B2 42 01 02 58")),
            hex("5F 01 2F 0E"));
  rig.run(20ms);
  EXPECT_EQ(dpv1(tool, 48, 50, kRead), hex("5E 01 2F 04 07 02 01 01"));
  EXPECT_EQ(rig.get(1202), 600);
  EXPECT_EQ(dpv1(tool, 48, 50, hex("51 01 2F 00")), hex("D1 80 A9 00"));

  EXPECT_EQ(request(tool, 48, 50, hex("58 00 20")), hex("E5"));
  EXPECT_TRUE(refused(request(tool, 48, 50, {})));
}

TEST_F(ProfibusDpv1, Class2TrafficFromTheMastersAddressDoesNotFeedItsWatchdog) {
  connect();
  command({0x0476, 0});
  fall_silent();
  for (int poll = 0; poll < 6; ++poll) {
    request(plc, 48, 50, {});
    rig.run(100ms);
  }
  EXPECT_TRUE(rig.drive().link().control_lost());
}

TEST(ProfibusReconnection, SamePkwWriteIsCarriedOutAgain) {
  DpBench bench;
  bench.connect();
  EXPECT_EQ(bench.pkw("70 04 B2 00 00 00 00 64"), hex("40 04 B2 00 00 00 00 64"));
  const Octets held = bench.outputs;
  bench.fall_silent();
  bench.rig.run(1s);
  bench.rig.set(1202, 555);
  bench.outputs = held;
  bench.connect();
  bench.rig.run(50ms);
  EXPECT_EQ(bench.rig.get(1202), 100);
}

TEST(ProfibusFailSafeWords, ApplyEvenWhile928DisablesTheOutputs) {
  DpBench bench({.header = 0x02, .fail_safe_words = {0x047D, 0}});
  bench.connect();
  bench.start(0x1000);
  EXPECT_EQ(bench.pkw("23 A0 00 00 00 00 00 00"), hex("13 A0 00 00 00 00 00 00"));
  ASSERT_TRUE(bench.rig.running());
  bench.fall_silent();
  bench.exchange({});
  bench.rig.run(20ms);
  EXPECT_FALSE(bench.rig.running());
}

TEST_F(ProfibusDpv1, InitiateResponseSwapsTheAddressesAndNamesProfidrive) {
  EXPECT_EQ(
      initiate(tool, 48, hex("57 00 00 00 00 64 01 00 00 00 3A 00 01 04 00 02 A1 A2 A3 A4 B1 B2")),
      hex("57 F0 01 00 00 00 3A 00 00 02 01 04 B1 B2 A1 A2 A3 A4"));
}

TEST_F(ProfibusDpv1, HasTwoClass2ConnectionsEachWithItsOwnResponse) {
  DpStation second{.address = 0};
  DpStation third{.address = 9};
  connect();
  initiate(tool, 48);
  initiate(second, 47);
  EXPECT_TRUE(refused(request(third, 49, 50, kInitiate)));
  EXPECT_TRUE(refused(request(second, 48, 50, kRead)));

  dpv1(second, 47, 50, kAskFor1204);
  rig.run(20ms);
  EXPECT_EQ(dpv1(tool, 48, 50, kRead), kBusy);
  EXPECT_EQ(dpv1(kRead), kBusy);
  EXPECT_EQ(dpv1(second, 47, 50, kRead), kValueOf1204);
}

TEST_F(ProfibusDpv1, IdleKeepsAClass2ConnectionAndSilenceEndsIt) {
  connect();
  initiate(tool, 48);
  for (int round = 0; round < 2; ++round) {
    rig.run(1900ms);
    EXPECT_EQ(dpv1(tool, 48, 50, hex("48")), hex("48"));
  }
  rig.run(2001ms);
  EXPECT_TRUE(refused(request(tool, 48, 50, hex("48"))));
  EXPECT_EQ(initiate(tool, 48).at(0), 0x57);
}

TEST_F(ProfibusDpv1, AbortsAClass2ConnectionThatGoesWrong) {
  Octets hasty = kInitiate;
  hasty[5] = 9;
  EXPECT_EQ(initiate(tool, 48, hasty), hex("58 00 16 00 0A"));
  EXPECT_EQ(initiate(tool, 48, hex("57 00")), hex("58 00 12"));
  EXPECT_EQ(initiate(tool, 48, kInitiate + hex("00")), hex("58 00 17"));
  initiate(tool, 48);
  EXPECT_EQ(dpv1(tool, 48, 50, kInitiate), hex("58 00 11"));
  initiate(tool, 48);
  EXPECT_EQ(dpv1(tool, 48, 50, hex("33")), hex("58 00 12"));
  EXPECT_TRUE(refused(request(tool, 48, 50, {})));
}

TEST_F(ProfibusDpv1, HasNoAcyclicServicesInDpV0) {
  initiate(tool, 48);
  rig.set(5121, 0);
  rig.refresh();
  project.dpv1 = false;
  connect();
  EXPECT_TRUE(refused(request(tool, 48, 50, {})));
  EXPECT_TRUE(refused(request(tool, 49, 50, kInitiate)));
  EXPECT_TRUE(refused(request(plc, 51, 51, kRead)));
}

}  // namespace
}  // namespace slot51::testing
