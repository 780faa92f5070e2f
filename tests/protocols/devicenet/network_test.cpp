// Network access, the connection set and explicit messages.

#include <gmock/gmock.h>

#include <random>
#include <set>

#include "protocols/devicenet/conditions.hpp"
#include "tests/masters/devicenet_master.hpp"
#include "tests/support/conditions.hpp"

namespace slot51::testing {
namespace {

namespace condition = devicenet::condition;
using hal::Colour;
using link::Arguments;
using link::Indication;
using link::Pattern;
using Mode = hal::Can::Mode;
using ::testing::ElementsAre;
using ::testing::IsEmpty;

// Port 0, vendor 46, and the rig's serial number.
const CanText kOwnCheck = "417#002E0001005100";
const CanText kOwnAnswer = "417#802E0001005100";

struct Joining : ::testing::Test, DeviceNetBench {
  void expect_silent_for_good(const core::Condition& why, const Arguments& arguments) {
    take();
    rig.run(3s);
    put("416#004B03010100");
    put("417#00010001000000");
    EXPECT_THAT(take(), IsEmpty());
    EXPECT_EQ(can.mode, Mode::kOff);
    EXPECT_EQ(arguments_of(rig, why), arguments);
    EXPECT_EQ(rig.leds().network, (Indication{Colour::kRed, Pattern::kSteady}));
  }
};

TEST_F(Joining, ChecksItsMacIdTwiceASecondApartBeforeAnythingElse) {
  ASSERT_TRUE(rig.run_until([&] { return !can.from_adapter.empty(); }));
  EXPECT_THAT(take(), ElementsAre(kOwnCheck));
  rig.run(998ms);
  EXPECT_THAT(exchange("416#004B03010100"), IsEmpty());
  rig.run(3ms);
  EXPECT_THAT(take(), ElementsAre(kOwnCheck));
  rig.run(997ms);
  EXPECT_THAT(exchange("416#004B03010100"), IsEmpty());
  EXPECT_EQ(rig.leds().network.colour, Colour::kOff);
  rig.run(5ms);
  EXPECT_EQ(rig.leds().network, (Indication{Colour::kGreen, Pattern::kFlashing}));
  EXPECT_EQ(rig.get(5131), 4);
  EXPECT_THAT(exchange("416#004B03010100"), ElementsAre("413#00CB00"));
  rig.run(5ms);
  EXPECT_EQ(rig.leds().network, (Indication{Colour::kGreen, Pattern::kSteady}));
  EXPECT_EQ(rig.get(5131), 5);
}

TEST_F(Joining, GivesWayToANodeThatAnswersAndTriesAgainAtRefresh) {
  rig.run(500ms);
  put("417#80010001000000");
  expect_silent_for_good(condition::kDuplicateMacId, {2});
  rig.refresh();
  EXPECT_THAT(standing(), ElementsAre("joining"));
  connect();
  EXPECT_THAT(standing(), ElementsAre("allocated"));
}

TEST_F(Joining, GivesWayToANodeThatChecksAtTheSameTime) {
  rig.run(1500ms);
  put("417#00010001000000");
  expect_silent_for_good(condition::kDuplicateMacId, {2});
}

TEST_F(Joining, DefendsItsMacIdAndIgnoresOthers) {
  connect();
  EXPECT_THAT(exchange("417#00010001000000"), ElementsAre(kOwnAnswer));
  for (const char* frame : {"41F#00010001000000", "417#8001", "41E#004B03010100", "015#00000000"}) {
    EXPECT_THAT(exchange(frame), IsEmpty()) << frame;
  }
  EXPECT_EQ(poll("00 00 00 00"), "00 00 00 00");
  put("417#80010001000000");
  expect_silent_for_good(condition::kDuplicateMacId, {2});
}

TEST_F(Joining, BusOffLosesTheMasterAndStaysOff) {
  connect();
  hold("00 00 00 00");
  can.state.bus_off = true;
  rig.poll();
  rig.run(2ms);
  EXPECT_TRUE(rig.drive().link().control_lost());
  expect_silent_for_good(condition::kBusOff, {});
  EXPECT_THAT(standing(), ElementsAre("bus_off"));
  can.state.bus_off = false;
  rig.refresh();
  connect();
  EXPECT_THAT(standing(), ElementsAre("allocated"));
}

TEST_F(Joining, OnlyListensWhileFramesArriveDamaged) {
  rig.run(50ms);
  ++can.state.errors;
  rig.run(5s);
  EXPECT_EQ(can.mode, Mode::kListen);
  EXPECT_THAT(standing(), ElementsAre("frames_damaged", "joining"));
  EXPECT_EQ(arguments_of(rig, condition::kFramesDamaged), Arguments{125'000});
  EXPECT_THAT(exchange("3C5#00"), ElementsAre(kOwnCheck));
  EXPECT_THAT(standing(), ElementsAre("joining"));
}

TEST_F(Joining, WaitsWhileNobodyAcknowledges) {
  can.state.unsent = true;
  rig.run(5s);
  EXPECT_THAT(take(), ElementsAre(kOwnCheck));
  EXPECT_EQ(rig.leds().network.colour, Colour::kOff);
  can.state.unsent = false;
  connect();
}

TEST(Address, ComesFromTheSwitchesAndIsShownReadOnly) {
  DeviceNetBench bench({.switches = 0b10'100001});
  bench.rig.run(200ms);
  EXPECT_EQ(bench.can.rate, 500'000U);
  EXPECT_THAT(bench.take(), ElementsAre("50F#002E0001005100"));
  EXPECT_EQ(bench.rig.get(5102), 33);
  EXPECT_EQ(bench.rig.get(5103), 2);
  EXPECT_EQ(bench.rig.drive().write(5102, 5), link::Error::kReadOnly);
}

TEST(Address, ComesFromGroup51IfThatIsChosen) {
  DeviceNetBench bench({.switches = 0xFF, .settings = {{5103, 1}, {5104, 1}}});
  bench.rig.run(200ms);
  EXPECT_EQ(bench.can.rate, 250'000U);
  EXPECT_THAT(bench.take(), ElementsAre("5FF#002E0001005100"));
}

TEST(Address, WithNoBaudRateKeepsOffTheBus) {
  DeviceNetBench bench({.switches = 0b11'000010});
  bench.rig.run(3s);
  EXPECT_EQ(bench.can.mode, Mode::kOff);
  EXPECT_EQ(bench.rig.get(5131), 3);
  EXPECT_THAT(bench.standing(), ElementsAre("no_baud_rate"));
  EXPECT_EQ(bench.rig.leds().module, (Indication{Colour::kRed, Pattern::kFlashing}));
  bench.rig.carrier().switches = 2;
  bench.rig.refresh();
  EXPECT_THAT(bench.standing(), ElementsAre("joining"));
  EXPECT_EQ(bench.rig.get(5131), 4);
}

struct OnLine : ::testing::Test, DeviceNetBench {
  OnLine() { wait_until_on_line(); }

  CanText unconnected(const std::string& data) { return exchange("416#" + data).at(0).substr(4); }
};

TEST_F(OnLine, HostLedFollowsTheDriveLink) {
  using Colours = std::set<Colour>;
  const auto shown = [&](size_t led) {
    Colours seen;
    rig.run(100ms);
    rig.run_until([&] { return seen.insert(rig.carrier().leds.at(led)), false; }, 1100ms);
    return seen;
  };
  EXPECT_EQ(shown(0), Colours{Colour::kGreen});
  EXPECT_EQ(shown(2), Colours{Colour::kGreen});
  rig.drive_frozen = true;
  EXPECT_EQ(shown(2), (Colours{Colour::kRed, Colour::kOff}));
  rig.run(link::kPermanentLoss);
  EXPECT_EQ(shown(2), Colours{Colour::kRed});
  EXPECT_EQ(shown(0), Colours{Colour::kRed});
}

TEST_F(OnLine, BelongsToOneMasterUntilReleased) {
  EXPECT_EQ(unconnected("454B03010305"), "45CB00");
  EXPECT_EQ(unconnected("074B03010107"), "07940C01");
  EXPECT_EQ(unconnected("074C030103"), "07940C01");
  EXPECT_THAT(exchange("414#070E030105"), IsEmpty());
  EXPECT_THAT(exchange("414#050E030105"), ElementsAre("413#058E0305"));
  EXPECT_EQ(unconnected("054C030102"), "05CC");
  EXPECT_THAT(exchange("414#050E030105"), ElementsAre("413#058E0105"));
  EXPECT_THAT(exchange("414#054C030101"), ElementsAre("413#05CC"));
  EXPECT_THAT(exchange("414#050E030105"), IsEmpty());
  EXPECT_THAT(standing(), ElementsAre("unallocated"));
  EXPECT_EQ(unconnected("074B03010107"), "07CB00");
  EXPECT_THAT(standing(), ElementsAre("allocated"));
  EXPECT_EQ(arguments_of(rig, condition::kAllocated), Arguments{7});
}

TEST_F(OnLine, TellsOfTheExplicitConnectionOnceItCommandsTheDrive) {
  allocate();
  EXPECT_EQ(request("10 2A 01 08 58 02"), "90");
  EXPECT_THAT(standing(), ElementsAre("allocated", "supervision_off"));
  EXPECT_EQ(arguments_of(rig, condition::kSupervisionOff), Arguments{1});
  set_packet_rate(1, 50);
  EXPECT_THAT(standing(), ElementsAre("allocated"));
  rig.run(200ms);
  EXPECT_THAT(standing(), ElementsAre("watchdog_expired", "unallocated"));
  EXPECT_EQ(arguments_of(rig, condition::kTimedOut), (Arguments{1, 200}));
}

TEST_F(OnLine, RefusesBadAllocations) {
  for (const auto& [data, answer] : std::vector<std::pair<std::string, std::string>>{
           {"004B03010000", "00940902"},    // Nothing.
           {"004B03010200", "00940902"},    // I/O without explicit messaging.
           {"004B03013100", "00940902"},    // Change of state and cyclic.
           {"004B03014300", "00940902"},    // No acknowledgements, of nothing.
           {"004B03010500", "00940202"},    // Bit strobe.
           {"004B03010140", "009420FF"},    // Master 64.
           {"004B030101", "009413FF"},      // Short.
           {"004B03", "009413FF"},          // Shorter.
           {"004B0301010000", "009415FF"},  // Long.
           {"004B03020100", "009416FF"},    // Instance 2.
           {"004B01010100", "009408FF"},    // Of the Identity object.
           {"004C030101", "00940B02"},      // A release of nothing.
           {"000E010101", "00940203"}}) {   // Another service.
    EXPECT_EQ(unconnected(data), answer) << data;
  }
  EXPECT_EQ(unconnected("004B03011300"), "00CB00");
  EXPECT_EQ(unconnected("004B03010200"), "00940B02");
  EXPECT_EQ(unconnected("004B03012000"), "00940C02");
  EXPECT_EQ(request("0E 03 01 05"), "8E 13 00");
}

TEST_F(OnLine, SilentExplicitConnectionIsDeletedAfterTenSeconds) {
  unconnected("004B03010300");
  EXPECT_EQ(request("0E 05 01 09"), "8E C4 09");
  rig.run(9999ms);
  EXPECT_EQ(unconnected("074B03010107"), "07940C01");
  rig.run(2ms);
  EXPECT_EQ(unconnected("074B03010107"), "07CB00");
}

TEST_F(OnLine, ExplicitTimeoutLeavesIoRunning) {
  connect();
  set_packet_rate(1, 10);
  rig.run(41ms);
  EXPECT_EQ(request("0E 05 01 01"), "no answer");
  EXPECT_THAT(standing(), ElementsAre("allocated"));
  EXPECT_EQ(poll("00 00 00 00"), "00 00 00 00");
  allocate();
  EXPECT_EQ(request("0E 05 02 01"), "8E 03");
}

TEST_F(OnLine, DeferredDeleteKeepsMessagingWhileIoRuns) {
  connect(100);
  EXPECT_EQ(request("10 05 01 0C 02"), "94 09 FF");
  EXPECT_EQ(request("10 05 01 0C 03"), "90");
  set_packet_rate(1, 10);
  hold("00 00 00 00", 100ms);
  EXPECT_EQ(request("0E 05 01 0C"), "8E 03");
  rig.run(401ms);
  EXPECT_EQ(unconnected("074B03010107"), "07CB00");
}

struct Allocated : OnLine {
  Allocated() { allocate(); }
};

TEST_F(Allocated, SendsEachFragmentOnceTheLastIsAcknowledged) {
  EXPECT_THAT(exchange("414#400E010107"), ElementsAre("413#C0008E1252444E41"));
  EXPECT_THAT(exchange("414#C0C500"), IsEmpty());
  EXPECT_THAT(exchange("414#C0C000"), ElementsAre("413#C0412D303120616E"));
  EXPECT_THAT(exchange("414#C0C100"), ElementsAre("413#C042642041435338"));
  EXPECT_THAT(exchange("414#C0C200"), ElementsAre("413#C0833030"));
  put("414#C0C300");
  rig.run(3s);
  EXPECT_THAT(take(), IsEmpty());
}

TEST_F(Allocated, RepeatsAFragmentOnceAndThenGivesUp) {
  const CanTexts first = exchange("414#000E010107");
  rig.run(999ms);
  EXPECT_THAT(take(), IsEmpty());
  rig.run(3s);
  EXPECT_EQ(take(), first);
  EXPECT_THAT(exchange("414#80C000"), IsEmpty());
}

TEST_F(Allocated, StopsSendingWhenTheMasterHasNoRoom) {
  exchange("414#000E010107");
  put("414#80C001");
  rig.run(3s);
  EXPECT_THAT(take(), IsEmpty());
}

TEST_F(Allocated, AcknowledgesRepeatedFragmentsAndTakesThemOnce) {
  EXPECT_THAT(exchange("414#80001090"), ElementsAre("413#80C000"));
  EXPECT_THAT(exchange("414#80411602"), ElementsAre("413#80C100"));
  EXPECT_THAT(exchange("414#80411602"), ElementsAre("413#80C100"));
  EXPECT_THAT(exchange("414#80823200"), ElementsAre("413#80C200"));
  EXPECT_THAT(exchange("414#80823200"), ElementsAre("413#80C200"));
  rig.run(10ms);
  EXPECT_THAT(take(), ElementsAre("413#0090"));
  EXPECT_EQ(rig.get(2202), 50);
}

TEST_F(Allocated, DropsAMessageThatLacksAFragment) {
  exchange("414#800010901602");
  EXPECT_THAT(exchange("414#80823200"), IsEmpty());
  EXPECT_THAT(exchange("414#80813200"), IsEmpty());
  EXPECT_THAT(exchange("414#803F0E010101"), ElementsAre("413#80FF00", "413#008E2E00"));
  EXPECT_EQ(rig.get(2202), 30);
}

TEST_F(Allocated, TakesRequestsOfUpTo512Bytes) {
  EXPECT_EQ(request("10 2B 01 02 " + spaced_hex(Octets(508))), "94 15 FF");
  put("414#8000102B01020000");
  for (unsigned count = 1; count < 85; ++count) {
    put("414#80" + spaced_hex({static_cast<uint8_t>(0x40 | count % 64)}) + "000000000000");
  }
  take();
  EXPECT_THAT(exchange("414#8095000000"), ElementsAre("413#80D501"));
}

TEST_F(Allocated, NewRequestTakesThePlaceOfASlowOne) {
  rig.drive().set_mailbox_delay(100);
  put("414#00109016023200");
  rig.run(20ms);
  EXPECT_THAT(exchange("414#400E010101"), ElementsAre("413#408E2E00"));
  rig.run(1s);
  EXPECT_THAT(take(), IsEmpty());
  EXPECT_EQ(rig.get(2202), 30);
}

TEST_F(Allocated, AnotherMastersAttemptDisturbsNoRequest) {
  put("414#000E901602");
  EXPECT_EQ(unconnected("074B03010107"), "07940C01");
  rig.run(10ms);
  EXPECT_THAT(take(), ElementsAre("413#008E1E00"));
}

TEST_F(Allocated, DropsAndCountsWhatIsNoRequest) {
  const auto expect_counted = [this](link::Counter counter, const char* frame) {
    link::CounterValues counters = rig.core().diagnostics().counters();
    ++counters.at(static_cast<size_t>(counter));
    EXPECT_THAT(exchange(frame), IsEmpty()) << frame;
    EXPECT_EQ(rig.core().diagnostics().counters(), counters) << frame;
  };
  for (const char* frame : {"414#", "414#00", "414#008E2E00", "414#80C0", "416#", "416#00",
                            "416#80004B03010100", "417#00"}) {
    expect_counted(link::Counter::kMalformedFrames, frame);
  }
  for (const char* frame : {"414#80C000", "414#070E010101", "414#804100", "415#00000000", "412#"}) {
    expect_counted(link::Counter::kUnexpectedFrames, frame);
  }
}

TEST_F(Allocated, OutlivesRandomFrames) {
  std::mt19937 random(51);
  const Octets likely = hex("00 00 00 01 01 02 03 04 05 09 0E 10 28 29 2A 2B 41 4B 80 81 C0");
  for (int count = 0; count < 20'000; ++count) {
    hal::CanFrame frame{.id = static_cast<uint16_t>(0x412 + random() % 5),
                        .size = static_cast<uint8_t>(random() % 9)};
    for (uint8_t& byte : frame.data) {
      byte = random() % 8 == 0 ? static_cast<uint8_t>(random()) : likely[random() % likely.size()];
    }
    can.to_adapter.push_back(frame);
    rig.run(100us);
  }
  rig.run(3s);
  take();
  put("416#004B03010100");
  take();
  EXPECT_EQ(request("0E 01 01 01"), "8E 2E 00");
}

}  // namespace
}  // namespace slot51::testing
