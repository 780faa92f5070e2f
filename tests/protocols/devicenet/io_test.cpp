// Assemblies, and the I/O connections that carry them.

#include <gmock/gmock.h>

#include "protocols/devicenet/conditions.hpp"
#include "tests/masters/devicenet_master.hpp"
#include "tests/support/conditions.hpp"

namespace slot51::testing {
namespace {

namespace condition = devicenet::condition;
using link::Arguments;
using ::testing::AllOf;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::EndsWith;
using ::testing::IsEmpty;
using ::testing::SizeIs;
using ::testing::StartsWith;

using Settings = std::vector<std::pair<link::ParameterId, int32_t>>;

struct Polled : DeviceNetBench {
  explicit Polled(Settings settings = {}, uint16_t packet_rate_ms = 0)
      : DeviceNetBench({.settings = std::move(settings)}) {
    connect(packet_rate_ms);
  }
  bool master_lost() { return rig.drive().link().control_lost(); }
};

TEST(PolledIo, BeginsOnceThePacketRateIsSet) {
  DeviceNetBench bench;
  bench.wait_until_on_line();
  bench.allocate(0x02);
  EXPECT_EQ(bench.request("0E 05 02 01"), "8E 01");
  EXPECT_THAT(bench.exchange("415#00000000"), IsEmpty());
  bench.set_packet_rate(2, 10);
  bench.rig.run(9s);  // The first poll may be late.
  EXPECT_THAT(bench.exchange("415#00000000"), ElementsAre("3C2#00000000"));
}

TEST(PolledIo, TimesOutAfterFourTimesTheRateAndMayBeAllocatedAgain) {
  Polled bench({}, 50);
  EXPECT_EQ(bench.hold("00 00 00 00", 199ms), "00 00 00 00");
  bench.rig.run(203ms);
  EXPECT_EQ(bench.poll("00 00 00 00"), "no answer");
  EXPECT_EQ(bench.request("0E 05 02 01"), "8E 04");
  EXPECT_EQ(bench.request("10 05 02 09 32 00"), "94 0C FF");
  EXPECT_EQ(bench.rig.leds().network,
            (link::Indication{hal::Colour::kRed, link::Pattern::kFlashing}));
  EXPECT_EQ(bench.rig.get(5131), 4);
  EXPECT_THAT(bench.standing(), ElementsAre("watchdog_expired", "allocated"));
  EXPECT_EQ(arguments_of(bench.rig, condition::kTimedOut), (Arguments{2, 200}));
  EXPECT_EQ(bench.request("4B 03 01 02 00"), "CB 00");
  EXPECT_THAT(bench.standing(), ElementsAre("allocated"));
  bench.set_packet_rate(2, 50);
  EXPECT_EQ(bench.hold("00 00 00 00"), "00 00 00 00");
  EXPECT_FALSE(bench.master_lost());
}

TEST(PolledIo, ReleaseIsALossToTheDrive) {
  Polled bench;
  bench.hold("00 00 00 00");
  EXPECT_EQ(bench.request("4C 03 01 02"), "CC");
  bench.rig.run(2ms);
  EXPECT_TRUE(bench.master_lost());
  EXPECT_THAT(bench.standing(), ElementsAre("released", "allocated"));
  EXPECT_EQ(bench.request("4B 03 01 02 00"), "CB 00");
  EXPECT_THAT(bench.standing(), ElementsAre("allocated"));
}

TEST(PolledIo, ReleaseIsForgottenWhenTheMasterTakesControlByExplicitMessages) {
  Polled bench;
  bench.hold("00 00 00 00");
  EXPECT_EQ(bench.request("4C 03 01 02"), "CC");
  EXPECT_EQ(bench.request("10 2A 01 08 64 00"), "90");
  bench.rig.run(50ms);
  EXPECT_FALSE(bench.master_lost());
  EXPECT_FALSE(stands(bench.rig, condition::kReleased));
}

TEST(PolledIo, TellsWhileItHasNoWatchdogAndWhileTheScannerIsIdle) {
  Polled bench;
  bench.hold("");
  EXPECT_THAT(bench.standing(), ElementsAre("plc_stopped", "allocated", "supervision_off"));
  bench.hold("00 00 00 00");
  EXPECT_THAT(bench.standing(), ElementsAre("allocated", "supervision_off"));
  EXPECT_EQ(arguments_of(bench.rig, condition::kSupervisionOff), Arguments{2});
  bench.set_packet_rate(2, 100);
  EXPECT_THAT(bench.standing(), ElementsAre("allocated"));
}

TEST(PolledIo, WrongSizeIsDroppedAndDoesNotFeedTheWatchdog) {
  Polled bench({}, 50);
  bench.hold("00 00 58 02");
  EXPECT_EQ(bench.hold("01 00 58", 110ms), "no answer");
  EXPECT_EQ(bench.hold("01 00 58 02 00", 110ms), "no answer");
  EXPECT_FALSE(bench.rig.running());
  EXPECT_TRUE(bench.master_lost());
  EXPECT_THAT(bench.standing(), ElementsAre("watchdog_expired", "wrong_size", "allocated"));
  EXPECT_EQ(arguments_of(bench.rig, condition::kWrongSize), (Arguments{20, 4}));
  EXPECT_EQ(bench.request("4C 03 01 02"), "CC");
  EXPECT_THAT(bench.standing(), ElementsAre("allocated"));
}

TEST(PolledIo, InputsAreIdleWhileTheDriveIsSilent) {
  Polled bench;
  bench.rig.drive_frozen = true;
  EXPECT_EQ(bench.hold("00 00 00 00", 100ms), "");
}

TEST(PolledIo, OutlastsARefreshUnlessItsWordsChange) {
  Polled bench;
  EXPECT_EQ(bench.request("10 90 33 1B 01 00"), "90");
  EXPECT_EQ(bench.hold("00 00 00 00"), "00 00 00 00");
  EXPECT_EQ(bench.request("10 91 01 05 15"), "90");
  EXPECT_EQ(bench.request("0E 05 02 10"), "8E 62 31 34");
  EXPECT_EQ(bench.request("10 90 33 1B 01 00"), "90");
  EXPECT_EQ(bench.hold("00 00 00 00"), "no answer");
  EXPECT_EQ(bench.request("0E 04 15 04"), "8E 04 00");
}

const Settings kTwoMappedWords{{5106, 121},  {5107, 171}, {5108, 1202}, {5109, 1203},
                               {5112, 1203}, {5113, 108}, {5126, 3}};

TEST(IoFragments, CarrySevenBytesEach) {
  Polled bench(kTwoMappedWords);
  EXPECT_THAT(bench.exchange("415#00000000006400C8"), IsEmpty());
  EXPECT_THAT(bench.exchange("415#8100FFFF"), ElementsAre("3C2#0070030000580290", "3C2#81010000"));
  bench.rig.run(5ms);
  EXPECT_EQ(bench.rig.get(1202), 100);
  EXPECT_EQ(bench.rig.get(1203), 200);
  EXPECT_THAT(bench.exchange("415#"), SizeIs(2));
}

TEST(IoFragments, OutOfOrderChangeNothing) {
  Polled bench(kTwoMappedWords);
  for (const char* frame : {"415#8100FFFF", "415#00000000006400C8", "415#8200FFFF", "415#8100FFFF",
                            "415#00000000006400C8", "415#8100FFFFFF"}) {
    EXPECT_THAT(bench.exchange(frame), IsEmpty()) << frame;
  }
  bench.rig.run(5ms);
  EXPECT_EQ(bench.rig.get(1202), 300);
}

TEST(IoFragments, TellAWrongSizeFromALostFragment) {
  for (const char* frame : {"415#61000000", "415#00000000"}) {
    Polled bench(kTwoMappedWords);
    bench.put(frame);
    bench.rig.run(20ms);
    EXPECT_EQ(arguments_of(bench.rig, condition::kWrongSize), (Arguments{121, 10})) << frame;
    bench.hold(spaced_hex(Octets(10)));
    EXPECT_FALSE(stands(bench.rig, condition::kWrongSize));
    bench.put("415#8200FFFF");
    bench.rig.run(20ms);
    EXPECT_FALSE(stands(bench.rig, condition::kWrongSize));
    bench.hold(spaced_hex(Octets(24)));
    EXPECT_TRUE(stands(bench.rig, condition::kWrongSize));
  }
}

TEST(IoFragments, OfTwoPollsAreAnsweredButNotJoined) {
  Polled bench(kTwoMappedWords);
  for (int scan = 0; scan < 3; ++scan) {
    bench.poll("00 00 00 00 FF 00 FF 00 00 00");
    bench.rig.run(10ms);
  }
  bench.put("415#0000000000FF00FF");
  bench.rig.run(10ms);  // Its last fragment is lost, and the first of a poll that says 0100h.
  EXPECT_THAT(bench.exchange("415#81010000"), SizeIs(2));
  bench.rig.run(10ms);
  EXPECT_EQ(bench.rig.get(1203), 0xFF);
  bench.hold("00 00 00 00 FF 00 00 01 00 00");
  EXPECT_EQ(bench.rig.get(1203), 0x100);
}

TEST(IoFragments, OfAMasterThatHasSlowedDownAreTakenFromItsSecondPoll) {
  Polled bench(kTwoMappedWords);
  bench.hold("00 00 00 00 64 00 64 00 00 00", 10ms);
  for (const int expected : {100, 200, 200}) {
    bench.put("415#00000000006400C8");
    bench.rig.run(20ms);
    EXPECT_THAT(bench.exchange("415#81000000"), SizeIs(2));
    bench.rig.run(3ms);
    EXPECT_EQ(bench.rig.get(1203), expected);
  }
}

TEST(Assemblies, NineWordsFollowTheirSettingsInOrder) {
  Settings settings{{5106, 121}, {5107, 171}, {5126, 9}};
  const std::array outputs{8, 9, 10, 11, 16, 17, 18, 19, 20};
  const std::array inputs{12, 13, 14, 15, 21, 22, 23, 24, 25};
  for (int word = 0; word < 9; ++word) {
    settings.emplace_back(5100 + outputs.at(word), 1202 + word);
    settings.emplace_back(5100 + inputs.at(word), 1210 - word);
  }
  Polled bench(settings);
  EXPECT_EQ(bench.hold("00 00 00 00 01 00 02 00 03 00 04 00 05 00 06 00 07 00 08 00 09 00"),
            "70 03 00 00 09 00 08 00 07 00 06 00 05 00 04 00 03 00 02 00 01 00");
}

TEST(Assemblies, AbbDrivesWordsAreUnscaled) {
  Polled bench({{5106, 100}, {5107, 101}});
  EXPECT_EQ(bench.hold("76 04 10 27"), "31 12 00 00");
  EXPECT_EQ(bench.hold("7F 04 10 27", 2s), "37 13 10 27");
  EXPECT_NEAR(bench.rig.rpm(), 750, 0.1);
}

TEST(Assemblies, UserSpecificOnesAreMappedWordsAlone) {
  Polled bench({{5106, 102},
                {5107, 103},
                {5108, 1},
                {5109, 2},
                {5110, 1202},
                {5112, 4},
                {5113, 5},
                {5115, 1202}});
  bench.hold("76 04 F0 D8 64 00 00 00");
  EXPECT_EQ(bench.hold("7F 04 F0 D8 64 00 00 00", 2s), "37 13 F0 D8 00 00 64 00");
}

TEST(Assemblies, InvalidPairsFallBackAndAreWrittenBack) {
  for (const auto& [output, input, good_output, good_input] :
       std::vector<std::array<int, 4>>{{20, 171, 20, 171},
                                       {121, 70, 121, 70},
                                       {21, 103, 21, 103},
                                       {100, 103, 100, 103},
                                       {102, 101, 102, 101},
                                       {22, 71, 20, 71},
                                       {99, 101, 20, 70},
                                       {21, 101, 21, 71},
                                       {100, 70, 100, 101},
                                       {102, 171, 102, 103},
                                       {121, 72, 121, 171}}) {
    DeviceNetBench bench({.settings = {{5106, output}, {5107, input}}});
    bench.rig.run(50ms);
    EXPECT_EQ(bench.rig.get(5106), good_output);
    EXPECT_EQ(bench.rig.get(5107), good_input);
    EXPECT_EQ(stands(bench.rig, condition::kAssembliesReplaced),
              output != good_output || input != good_input);
    bench.rig.refresh();
    EXPECT_THAT(bench.standing(), ElementsAre("joining"));
  }
}

TEST(Assemblies, UnusableMappingIsAConfigurationErrorAndTheRestWorks) {
  for (const auto& [setting, target] :
       Settings{{5108, 10001}, {5109, 4}, {5110, 104}, {5112, 9998}, {5113, 3401}, {5114, 99}}) {
    Polled bench({{5106, 121}, {5107, 171}, {setting, target}});
    EXPECT_EQ(bench.hold(spaced_hex(Octets(12))), "70 03 00 00 00 00 00 00 00 00 00 00");
    EXPECT_EQ(bench.rig.get(5131), 3);
    EXPECT_EQ(arguments_of(bench.rig, core::condition::kUnmappableSetting),
              (Arguments{setting, static_cast<uint32_t>(target)}));
    bench.rig.set(setting, 0);
    bench.rig.refresh();
    bench.rig.run(50ms);
    EXPECT_FALSE(stands(bench.rig, core::condition::kUnmappableSetting));
    EXPECT_EQ(bench.rig.get(5131), 5);
  }
}

TEST(Assemblies, OfTwoOutputsToOneTargetTheFirstCounts) {
  Polled bench({{5106, 121}, {5107, 171}, {5108, 1202}, {5109, 1202}, {5110, 2}, {5126, 3}});
  bench.hold("00 00 58 02 64 00 C8 00 2C 01");
  EXPECT_EQ(bench.rig.get(1202), 100);
  EXPECT_EQ(bench.request("0E 2A 01 08"), "8E 58 02");
  EXPECT_TRUE(stands(bench.rig, core::condition::kMappedTwice));
  EXPECT_EQ(bench.rig.get(5131), 5);
}

TEST(AbbIdle, IsALossUnlessSetToFreeze) {
  for (const bool freeze : {false, true}) {
    Polled bench({{5106, 100}, {5107, 101}});
    EXPECT_EQ(bench.request(freeze ? "10 91 01 07 01" : "10 91 01 07 00"), "90");
    bench.hold("76 04 10 27");
    bench.hold("7F 04 10 27");
    EXPECT_THAT(hex(bench.hold("", 4s)), SizeIs(4));
    EXPECT_EQ(bench.rig.running(), freeze);
    EXPECT_EQ(bench.rig.drive().faults().latest(), freeze ? 0 : 0x7510);
  }
}

TEST(AbbIdle, ReferenceWriteNeitherEndsItNorRevivesTheControlWord) {
  Polled bench({{5106, 100}, {5107, 101}});
  bench.hold("76 04 10 27");
  bench.hold("");
  EXPECT_EQ(bench.request("10 90 64 02 10 27"), "90");
  bench.rig.run(2ms);
  EXPECT_TRUE(bench.rig.drive().link().control_lost());
  bench.hold("7F 04 10 27");
  EXPECT_EQ(bench.rig.drive().starts(), 0U);
}

struct Producing : DeviceNetBench {
  Producing(uint8_t choice, uint16_t packet_rate_ms, const char* setting = nullptr) {
    wait_until_on_line();
    allocate(choice);
    if (setting != nullptr) {
      EXPECT_THAT(request(setting), StartsWith("90"));
    }
    set_packet_rate(2, 0);
    set_packet_rate(4, packet_rate_ms);
  }
  CanTexts during(Duration time) {
    rig.run(time);
    return take();
  }
};

TEST(ChangeOfState, ProducesAtOnceThenOnChangesAndHeartbeats) {
  Producing bench(0x10, 250);
  EXPECT_THAT(bench.exchange("412#"), ElementsAre("342#00000000"));
  EXPECT_THAT(bench.during(249ms), IsEmpty());
  EXPECT_THAT(bench.during(2ms), ElementsAre("342#00000000"));
  bench.put("412#");
  bench.rig.drive().trip(0x2310);
  EXPECT_THAT(bench.during(3ms), ElementsAre("342#01000000"));
}

TEST(ChangeOfState, OutputsGetAnEmptyAcknowledgement) {
  Producing bench(0x10, 0);
  bench.exchange("412#");
  EXPECT_THAT(bench.exchange("415#00005802"), ElementsAre("3C2#"));
  EXPECT_THAT(bench.exchange("415#01005802"), ElementsAre("3C2#"));
  EXPECT_THAT(bench.during(2s).back(), EndsWith("#04005802"));
}

TEST(ChangeOfState, RetriesAsTheAcknowledgeHandlerSays) {
  Producing bench(0x10, 0);
  EXPECT_THAT(bench.during(15ms), SizeIs(1));
  EXPECT_THAT(bench.during(2ms), ElementsAre("342#00000000"));
  EXPECT_THAT(bench.during(1s), IsEmpty());
  EXPECT_EQ(bench.request("10 2B 01 01 64 00"), "90 64 00");
  EXPECT_EQ(bench.request("10 2B 01 02 03"), "90");
  bench.rig.drive().trip(0x2310);
  EXPECT_THAT(bench.during(250ms), SizeIs(3));
  EXPECT_THAT(bench.during(1s), SizeIs(1));
}

TEST(ChangeOfState, InhibitTimeHoldsChangesBack) {
  Producing bench(0x50, 1000, "10 05 04 11 64 00");
  bench.take();
  EXPECT_THAT(bench.exchange("415#00005802"), IsEmpty());
  bench.put("415#01005802");
  EXPECT_THAT(bench.during(99ms), IsEmpty());
  EXPECT_THAT(bench.during(902ms), SizeIs(10));
  EXPECT_EQ(bench.request("10 05 04 11 E9 03"), "94 09 FF");
  EXPECT_EQ(bench.request("10 05 04 09 63 00"), "94 09 FF");
}

TEST(ChangeOfState, MissingAcknowledgementsLoseTheMaster) {
  Producing bench(0x10, 100);
  bench.put("415#00000000");
  bench.put("412#");
  bench.rig.run(399ms);
  EXPECT_FALSE(stands(bench.rig, condition::kSupervisionOff)) << "instance 4 watches for both";
  EXPECT_FALSE(bench.rig.drive().link().control_lost());
  bench.during(3ms);
  EXPECT_TRUE(bench.rig.drive().link().control_lost());
  EXPECT_THAT(bench.exchange("415#00000000"), IsEmpty());
  EXPECT_THAT(bench.during(1s), IsEmpty());
  EXPECT_EQ(bench.request("0E 05 04 01"), "8E 04");
}

TEST(ChangeOfState, RunsBesidePolls) {
  Producing bench(0x12, 100);
  EXPECT_THAT(bench.exchange("412#"), SizeIs(1));
  EXPECT_THAT(bench.exchange("415#00000000"), ElementsAre("3C2#00000000"));
  bench.during(1s);
  EXPECT_EQ(bench.request("0E 05 04 01"), "8E 04");
  EXPECT_FALSE(bench.rig.drive().link().control_lost());
  EXPECT_EQ(bench.request("4C 03 01 10"), "CC");
  EXPECT_THAT(bench.exchange("415#00000000"), ElementsAre("3C2#00000000"));
}

TEST(Cyclic, ProducesAtItsRateWhateverChanges) {
  Producing bench(0x60, 50);
  bench.take();
  bench.rig.drive().trip(0x2310);
  EXPECT_THAT(bench.during(49ms), IsEmpty());
  EXPECT_THAT(bench.during(14'952ms), AllOf(SizeIs(300), Each("342#01000000")));
}

}  // namespace
}  // namespace slot51::testing
