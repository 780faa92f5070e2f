// DCP and LLDP.

#include <gmock/gmock.h>

#include <random>

#include "hal/support/crc.hpp"
#include "tests/masters/profinet_controller.hpp"

namespace slot51::testing::pn {
namespace {

using hal::Colour;
using link::Indication;
using link::Pattern;

bool contains(const Octets& bytes, const Octets& part) {
  return std::search(bytes.begin(), bytes.end(), part.begin(), part.end()) != bytes.end();
}

Octets tlv(unsigned type, const Octets& value) { return be16(type << 9 | value.size()) + value; }

struct ProfinetDiscovery : ::testing::Test, Bench {
  explicit ProfinetDiscovery(Rig::Options options = {}) : Bench(std::move(options)) {}

  Octets response(Duration limit = 1s) {
    if (!rig.run_until([this] { return !dcp.empty(); }, limit)) {
      return {};
    }
    const Octets frame = dcp.front();
    dcp.pop_front();
    return frame;
  }

  Octets identify(const Octets& filter = option(0xFFFF)) {
    send(identify_request(filter));
    return response(20ms);
  }

  /// The response's blocks.
  Octets request(uint8_t service, const Octets& data) {
    send(dcp_request(service, data));
    const Octets frame = response();
    return frame.empty() ? frame : slice(frame, 26, load_be16(&frame[24]));
  }

  /// The block error.
  int set(uint16_t number, uint16_t qualifier, const Octets& value = {}) {
    const Octets blocks = request(kDcpSet, option(number, be16(qualifier) + value));
    EXPECT_EQ(slice(blocks, 0, 6), hex("05 04 00 03") + be16(number));
    return blocks.at(6);
  }

  int set_name(const std::string& name, bool permanent = true) {
    return set(0x0202, permanent, text(name));
  }
  int set_address(bool permanent, const char* suite = "C0 A8 00 0A FF FF FF 00 00 00 00 00") {
    return set(0x0102, permanent, hex(suite));
  }
  Octets name() {
    const Octets got = request(kDcpGet, hex("02 02"));
    return slice(got, 6, load_be16(&got.at(2)) - 2U);
  }

  void power_cut() {
    rig.restart_drive();
    rig.restart_adapter();
    rig.run(100ms);
  }

  void neighbour(const std::string& chassis, const std::string& port, unsigned life_s = 20) {
    send(hex("01 80 C2 00 00 0E 02 00 00 00 00 77 88 CC") + tlv(1, hex("07") + text(chassis)) +
         tlv(2, hex("07") + text(port)) + tlv(3, be16(life_s)) + tlv(0, {}));
  }

  Indication module_led() {
    rig.run(5ms);
    return rig.leds().module;
  }
};

TEST_F(ProfinetDiscovery, DropsAnIdentifyOrAGetThatAsksTooMuch) {
  Octets filters;
  for (int count = 0; count < 12; ++count) {
    filters = filters + option(0xFFFF);
  }
  EXPECT_FALSE(identify(filters).empty());
  EXPECT_TRUE(identify(filters + option(0xFFFF)).empty());
  EXPECT_EQ(request(kDcpGet, words(std::vector(32, 0x0204))).size(), 32U * 8);
  EXPECT_TRUE(request(kDcpGet, words(std::vector(33, 0x0204))).empty());
}

TEST_F(ProfinetDiscovery, IdentifyAllDescribesAFactoryNewDevice) {
  const Octets frame = identify();
  EXPECT_EQ(slice(frame, 0, 22),
            hex("02 00 00 00 00 99 02 51 00 00 00 01 88 92 FE FF 05 01 00 00 12 34"));
  EXPECT_TRUE(contains(frame, option(0x0201, be16(0) + text("RETA-02"))));
  EXPECT_TRUE(contains(frame, hex("02 02 00 02 00 00")));
  EXPECT_TRUE(contains(frame, hex("02 03 00 06 00 00 00 1A 00 01")));
  EXPECT_TRUE(contains(frame, hex("02 04 00 04 00 00 01 00")));
  EXPECT_TRUE(contains(frame, option(0x0102, Octets(14))));
}

TEST_F(ProfinetDiscovery, EveryFilterHasToMatch) {
  set_name("pump");
  const Octets ids = option(0x0203, hex("00 1A 00 01"));
  EXPECT_FALSE(identify(option(0x0202, text("pump")) + ids).empty());
  EXPECT_TRUE(identify(option(0x0202, text("pum")) + ids).empty());
  EXPECT_TRUE(identify(option(0x0202, text("pump")) + option(0x0203, hex("00 2A 00 01"))).empty());
  EXPECT_TRUE(identify(option(0x0202)).empty());
  EXPECT_TRUE(identify(option(0x8001, hex("01 02"))).empty());
}

TEST_F(ProfinetDiscovery, ResponseDelayFollowsTheMacAddress) {
  // The address ends in 0001, so it waits one step of 10 ms.
  send(identify_request(option(0xFFFF), 100));
  EXPECT_TRUE(response(9ms).empty());
  EXPECT_FALSE(response(2ms).empty());
}

TEST_F(ProfinetDiscovery, TaggedRequestGetsATaggedResponse) {
  send(identify_request(option(0xFFFF), 1, "81 00 00 00"));
  EXPECT_EQ(slice(response(), 12, 8), hex("81 00 00 00 88 92 FE FF"));
}

TEST_F(ProfinetDiscovery, GetAnswersEachOptionOrSaysWhyNot) {
  set_address(false);
  EXPECT_EQ(request(kDcpGet, hex("01 01 01 02 02 77 80 01")),
            hex("01 01 00 08 00 00 02 51 00 00 00 01"
                " 01 02 00 0E 00 01 C0 A8 00 0A FF FF FF 00 00 00 00 00"
                " 05 04 00 03 02 77 02 00  05 04 00 03 80 01 01 00"));
}

TEST_F(ProfinetDiscovery, NamesAreChecked) {
  const std::string label(63, 'a');
  const std::string longest = label + "." + label + "." + label + "." + std::string(48, 'b');
  for (const std::string& good :
       std::vector<std::string>{"", "a", "1", "xn--mhle-0ra.line-2", "1.2.3", "1.2.3.4444",
                                "port-01", "a.port-001", "port-001x", label, longest}) {
    EXPECT_EQ(set_name(good), 0) << good;
    EXPECT_EQ(name(), text(good));
  }
  for (const std::string& bad : std::vector<std::string>{
           "Pump", "a_b", "a b", "-a", "a-", "a-.b", "a..b", ".a", "a.", "192.168.0.1", "port-001",
           "port-001.a", "port-001-00002", "m\xC3\xBChle", label + "a", longest + "b"}) {
    EXPECT_EQ(set_name(bad), 3) << bad;
  }
  EXPECT_EQ(name(), text(longest));
}

TEST_F(ProfinetDiscovery, PermanentValuesSurviveAPowerCutRightAfterTheResponse) {
  set_address(true);
  set_name("pump");
  power_cut();
  EXPECT_EQ(name(), text("pump"));
  EXPECT_TRUE(host.ping(kDevice));
  EXPECT_EQ(rig.get(5103), 0);
  EXPECT_EQ(rig.get(5107), 10);
}

TEST_F(ProfinetDiscovery, PermanentAddressThatTheDriveWillNotStoreIsAnError) {
  rig.set(1602, 1);
  EXPECT_EQ(set_address(true), 4);
  EXPECT_EQ(set_address(false), 0);
  EXPECT_EQ(set_name("pump"), 0);
}

TEST_F(ProfinetDiscovery, TemporaryValuesOutliveARefreshButEraseTheStoredOnes) {
  set_address(true, "C0 A8 00 0B FF FF FF 00 00 00 00 00");
  set_name("old");
  set_address(false);
  set_name("new", false);
  rig.refresh();
  EXPECT_TRUE(host.ping(kDevice));
  EXPECT_EQ(name(), text("new"));
  power_cut();
  EXPECT_EQ(name(), text(""));
  EXPECT_TRUE(contains(identify(), option(0x0102, Octets(14))));
}

TEST_F(ProfinetDiscovery, UnusableAddressesAreRefused) {
  for (const char* suite :
       {"C0 A8 00 FF FF FF FF 00 00 00 00 00", "C0 A8 00 0A FF 00 FF 00 00 00 00 00",
        "E0 00 00 01 FF FF FF 00 00 00 00 00", "C0 A8 00 0A FF FF FF 00 0A 00 00 01",
        "C0 A8 00 0A 00 00 00 00 00 00 00 00", "C0 A8 00 0A"}) {
    EXPECT_EQ(set_address(true, suite), 3) << suite;
  }
  EXPECT_FALSE(host.ping(kDevice));
}

TEST_F(ProfinetDiscovery, SetIsRefusedDuringAConnectionButSignalIsNot) {
  set_name("pump");
  set_address(false);
  plc.start();
  EXPECT_EQ(set_name("fan"), 6);
  EXPECT_EQ(set_address(true), 6);
  EXPECT_EQ(set(0x0506, 0x0004), 6);
  EXPECT_EQ(name(), text("pump"));
  EXPECT_EQ(set(0x0503, 0, hex("01 00")), 0);
  EXPECT_EQ(module_led(), (Indication{Colour::kGreen, Pattern::kTwoFlashes}));
  rig.run(3s);
  EXPECT_EQ(module_led(), (Indication{Colour::kGreen, Pattern::kSteady}));
}

TEST_F(ProfinetDiscovery, ResetToFactoryClearsWhatItsModeNames) {
  const Octets date = block(0x0022, text("2007-02-28 13:30"));
  set_name("pump");
  set_address(true);
  plc.connect_as_supervisor();
  plc.write({}, 0xAFF2, date);
  plc.release();
  EXPECT_EQ(set(0x0506, 0x0012), 2);
  EXPECT_EQ(set(0x0506, 0x0004), 0);
  power_cut();
  EXPECT_EQ(name(), text(""));
  EXPECT_FALSE(host.ping(kDevice));
  set_address(true);
  EXPECT_EQ(plc.read_implicit({}, 0xAFF2).record(), date);
  EXPECT_EQ(set(0x0506, 0x0002), 0);
  EXPECT_EQ(plc.read_implicit({}, 0xAFF2).record(), block(0x0022, Octets(16, ' ')));
  EXPECT_EQ(set(0x0505, 0), 0);
  EXPECT_FALSE(host.ping(kDevice));
}

TEST_F(ProfinetDiscovery, MalformedSetIsDroppedWholeAndCounted) {
  EXPECT_TRUE(
      request(kDcpSet, option(0x0202, be16(1) + text("pump")) + hex("01 02 00 0E 00")).empty());
  EXPECT_EQ(name(), text(""));
  EXPECT_EQ(count(link::Counter::kMalformedFrames), 1U);
}

TEST_F(ProfinetDiscovery, ModuleLedTellsWhatIsMissing) {
  EXPECT_EQ(module_led(), (Indication{Colour::kRed, Pattern::kThreeFlashes}));
  set_name("pump");
  EXPECT_EQ(module_led(), (Indication{Colour::kRed, Pattern::kTwoFlashes}));
  set_address(false);
  EXPECT_EQ(module_led(), (Indication{Colour::kGreen, Pattern::kSteady}));
  EXPECT_EQ(rig.leds().network, Indication{});

  plc.start(Project::telegram());
  rig.drive().trip(0x2310);
  EXPECT_EQ(module_led(), (Indication{Colour::kGreen, Pattern::kOneFlash}));
}

// The drive cannot be told of its own absence, so this watches the LED itself.
TEST_F(ProfinetDiscovery, ModuleLedFlashesFiveTimesForALostDriveAndThenStaysRed) {
  const auto flashes = [this](Duration time) {
    int count = 0;
    Colour last = rig.carrier().leds[0];
    const auto watch = [&] {
      const Colour colour = rig.carrier().leds[0];
      count += std::exchange(last, colour) != colour && colour == Colour::kRed ? 1 : 0;
      return false;
    };
    rig.run_until(watch, time);
    return count;
  };
  rig.drive_frozen = true;
  rig.run(100ms);
  EXPECT_EQ(flashes(2800ms), 5);
  rig.run(15s);
  EXPECT_EQ(flashes(2800ms), 0);
  EXPECT_EQ(rig.carrier().leds[0], Colour::kRed);
}

TEST_F(ProfinetDiscovery, GleanedAddressWaitsForARefresh) {
  rig.run(6s);
  EXPECT_FALSE(host.ping(kDevice));
  rig.run(100ms);
  rig.refresh();
  EXPECT_TRUE(host.ping(kDevice));
}

TEST_F(ProfinetDiscovery, RefreshSwitchesTheProtocolBothWays) {
  set_name("pump");
  set_address(true);
  plc.start();
  rig.set(5116, 0);
  rig.refresh();
  EXPECT_EQ(plc.take_alarm(), hex("CF 81 FD 02"));
  plc.sending = false;
  rig.run(600ms);
  EXPECT_TRUE(identify().empty());
  EXPECT_TRUE(host.connect(kDevice, 502).is_open());
  rig.set(5116, 1);
  rig.refresh();
  EXPECT_EQ(name(), text("pump"));
  plc.start();
  EXPECT_EQ(rig.get(5131), 5);
}

TEST_F(ProfinetDiscovery, LldpGoesOutEveryFiveSecondsAndAtEachChange) {
  EXPECT_TRUE(contains(lldp.back(), tlv(2, hex("07") + text("port-001.02-51-00-00-00-01"))));
  set_name("pump");
  set_address(false);
  EXPECT_EQ(slice(lldp.back(), 0, 6), hex("01 80 C2 00 00 0E"));
  EXPECT_TRUE(contains(lldp.back(), tlv(2, hex("07") + text("port-001.pump")) + tlv(3, be16(20))));
  EXPECT_TRUE(contains(lldp.back(), hex("10 0C 05 01 C0 A8 00 0A")));
  lldp.clear();
  rig.run(10100ms);
  EXPECT_EQ(lldp.size(), 2U);

  plc.project.advanced = false;
  plc.start();
  EXPECT_TRUE(contains(lldp.back(),
                       tlv(1, hex("07") + text("pump")) + tlv(2, hex("07") + text("port-001"))));
}

TEST_F(ProfinetDiscovery, ReplacementIsFoundByItsNeighboursPort) {
  const Octets alias = option(0x0206, text("port-003.switch"));
  EXPECT_TRUE(identify(alias).empty());
  neighbour("switch", "port-003");
  EXPECT_TRUE(contains(identify(alias), option(0x0206, be16(0) + text("port-003.switch"))));
  neighbour("Some switch, V1", "port-004.switch", 2);
  EXPECT_TRUE(identify(alias).empty());
  EXPECT_FALSE(identify(option(0x0206, text("port-004.switch"))).empty());
  rig.run(2s);
  EXPECT_TRUE(identify(option(0x0206, text("port-004.switch"))).empty());
}

TEST_F(ProfinetDiscovery, PortRecordShowsTheNeighbour) {
  set_address(false);
  neighbour("sw", "port-003");
  EXPECT_EQ(plc.read_implicit({0, 0, 0x8001}, 0x802A).record(),
            block(0x020F, hex("00 00 00 00 80 01 08") + text("port-001") + hex("01 00 00 08") +
                              text("port-003") + hex("02") + text("sw") +
                              hex("00 00 00 00 02 00 00 00 00 77 00 00 00 10 00 00") + Octets(8) +
                              hex("00 01 00 00 00 00 00 01")));
}

TEST_F(ProfinetDiscovery, WrongNeighbourIsADiagnosisOfThePort) {
  const Octets check =
      block(0x0200, hex("00 00 00 00 80 01") +
                        block(0x020A, hex("01 08") + text("port-003") + hex("02") + text("sw")));
  set_address(false);
  neighbour("sw", "port-003");
  plc.start(Project::telegram());
  EXPECT_EQ(plc.write({0, 0, 0x8001}, 0x802B, check), 0U);
  EXPECT_EQ(plc.read({0, 0, 0x8001}, 0x802B).record(), check);
  EXPECT_TRUE(plc.take_alarm().empty());
  neighbour("sw", "port-004");
  EXPECT_EQ(plc.take_alarm(),
            block(0x0002, hex("00 0E 00 00 00 00 00 00 80 01 00 00 00 01 00 00 00 02 A8 00"
                              " 80 02 80 00 08 00 80 01 80 01 00 00 00 00")));
  neighbour("sw", "port-003");
  EXPECT_EQ(slice(plc.take_alarm(), 24, 8), hex("00 01 80 02 80 00 10 00"));
}

TEST_F(ProfinetDiscovery, ControllerCanFixTheRateAndSilenceLldp) {
  const auto adjust = [this](const Octets& inner) {
    return plc.write({0, 0, 0x8001}, 0x802F, block(0x0202, hex("00 00 00 00 80 01") + inner));
  };
  set_address(false);
  plc.start(Project::telegram());
  EXPECT_EQ(adjust(block(0x020E, words({0, 11, 0}))), 0xDF80B800);
  EXPECT_EQ(adjust(block(0x020E, words({0, 16, 0})) + block(0x0224, words({0, 0, 1, 0, 0}))), 0U);
  EXPECT_EQ(wire.rate, hal::LinkRate::k100Full);
  rig.refresh();
  EXPECT_EQ(wire.rate, hal::LinkRate::k100Full);
  lldp.clear();
  rig.run(6s);
  EXPECT_TRUE(lldp.empty());
  plc.release();
  EXPECT_EQ(wire.rate, hal::LinkRate::kAuto);
  EXPECT_FALSE(lldp.empty());
}

TEST_F(ProfinetDiscovery, MalformedPortRecordsAreRefusedAndNotKept) {
  constexpr uint32_t kLength = 0xDF80B100;
  constexpr uint32_t kValue = 0xDF80B800;
  const Octets place = hex("00 00 00 00 80 01");
  const Octets too_long = hex("02 0A 00 09 01 00");
  set_address(false);
  plc.start(Project::telegram());
  for (const auto& [index, record, status] : std::vector<std::tuple<uint16_t, Octets, uint32_t>>{
           {0x802B, block(0x0200, Octets(323)), kLength},
           {0x802B, block(0x0200, place) + Octets(1), kValue},
           {0x802B, block(0x0200, Octets(5)), kValue},
           {0x802B, block(0x0202, place), kValue},
           {0x802B, block(0x0200, place + too_long), kValue},
           {0x802B, block(0x0200, place + block(0x020A, hex("01 08") + text("port"))), kValue},
           {0x802F, block(0x0202, Octets(91)), kLength},
           {0x802F, too_long, kValue},
           {0x802F, block(0x0202, place + too_long), kValue},
           {0x802F, block(0x0202, place + block(0x020E, words({0, 16}))), kValue},
           {0x802F, block(0x0202, place + block(0x021B, words({0, 2, 0}))), kValue},
           {0x8071, block(0x0250, words({0, 0})), kLength},
           {0x8071, block(0x0251, words({0, 0, 1})), kValue}}) {
    const At at{0, 0, static_cast<uint16_t>(index == 0x8071 ? 0x8000 : 0x8001)};
    EXPECT_EQ(plc.write(at, index, record), status) << ::testing::PrintToString(record);
  }
  EXPECT_EQ(plc.read({}, 0xF842).record(), Octets{});
}

TEST_F(ProfinetDiscovery, NeighbourThatGivesMacAddressesHasThemInTheAlias) {
  const Octets head = hex("01 80 C2 00 00 0E 02 00 00 00 00 77 88 CC");
  const Octets chassis = tlv(1, hex("04 02 00 00 00 00 70"));
  const Octets port = tlv(2, hex("03 02 00 00 00 00 7A"));
  send(head + chassis + port + tlv(3, be16(20)));
  for (const Octets& malformed :
       {port + chassis + tlv(3, be16(20)), chassis + tlv(2, hex("07")) + tlv(3, be16(20)),
        chassis + port + tlv(3, be32(20)),
        tlv(1, hex("04") + Octets(90)) + port + tlv(3, be16(20))}) {
    send(head + malformed);
  }
  EXPECT_EQ(count(link::Counter::kMalformedFrames), 4U);
  EXPECT_FALSE(identify(option(0x0206, text("02-00-00-00-00-7A.02-00-00-00-00-70"))).empty());
}

TEST_F(ProfinetDiscovery, FlashOfALaterFirmwareFailsEveryStore) {
  set_name("pump");
  for (size_t seal = 0; seal < 32;
       seal += 16) {  // The store's format is in its first sector's seals.
    const MutableBytes bytes = MutableBytes(rig.carrier().flash).subspan(seal, 16);
    bytes[4] = 2;
    store_le32(&bytes[12], crc32(bytes.first(12)));
  }
  rig.restart_adapter();
  rig.run(100ms);
  EXPECT_EQ(module_led(), (Indication{Colour::kRed, Pattern::kFourFlashes}));
  EXPECT_EQ(set_name("fan"), 4);
  set_address(false);
  plc.connect_as_supervisor();
  EXPECT_EQ(plc.write({}, 0xAFF2, block(0x0022, Octets(16, '1'))), 0xDF80A100);
  const Octets inner = plc.record_block(kWrite, {}, 0xAFF2, block(0x0022, Octets(16, '2')));
  EXPECT_EQ(plc.write({UINT32_MAX, 0xFFFF, 0xFFFF}, 0xE040, inner), 0xDF80A100);
}

TEST_F(ProfinetDiscovery, AddressThatChangesDuringAConnectLeavesNoConnectionBehind) {
  set_name("pump");
  set_address(false);
  rig.run(100ms);
  const Octets connect = plc.packet(0, 0x20, kConnect, plc.arguments(plc.ar_block(6, 0x111)));
  host.send_frame(host.udp_frame(device, plc.port, 0x8894, connect));
  // Either the Set or the Connect wins. A connection refuses every later Set.
  const int first = set_address(false, "C0 A8 00 0B FF FF FF 00 00 00 00 00");
  rig.run(100ms);
  EXPECT_EQ(set_address(false), first);
}

TEST_F(ProfinetDiscovery, DamagedFramesOfEveryKindChangeNothingInAConnection) {
  set_name("pump");
  set_address(false);
  plc.start(Project::telegram());
  const Octets rename = option(0x0202, be16(1) + text("fan"));
  const Octets filter = option(0x0206, text("port-001.sw"));
  const std::vector<Octets> frames{
      dcp_request(kDcpSet, rename), dcp_request(kDcpGet, hex("FF FF 02 06 01 02")),
      dcp_request(kDcpIdentify, filter),
      hex("01 80 C2 00 00 0E 02 00 00 00 00 77 88 CC") + tlv(1, hex("04") + Octets(90, 1)) +
          tlv(2, hex("07") + text("port-001")) + tlv(3, be16(20)),
      host.udp_frame(kDevice, 0xC002, 0x8894, Caller(*this, 2).packet(0, 0x24, kRead, Octets(90)))};
  std::mt19937 random(51);
  for (int round = 0; round < 5000; ++round) {
    Octets frame = frames[random() % frames.size()];
    frame[14 + random() % (frame.size() - 14)] = static_cast<uint8_t>(random());
    frame.resize(random() % 4 == 0 ? 1 + random() % frame.size() : frame.size());
    send(frame);
  }
  rig.run(10ms);
  dcp.clear();
  EXPECT_EQ(name(), text("pump"));
  EXPECT_EQ(plc.read({}, 0xF841).status, 0U);
}

struct ProfinetDipSwitch : ProfinetDiscovery {
  ProfinetDipSwitch() : ProfinetDiscovery({.switches = 10}) {}
};

TEST_F(ProfinetDipSwitch, APingForAnotherAddressStoresNothing) {
  rig.run(6s);
  EXPECT_FALSE(host.ping(kDevice + 1));
  rig.run(100ms);
  EXPECT_EQ(rig.get(5107), 0);
}

TEST_F(ProfinetDipSwitch, DcpCannotOverrideIt) {
  EXPECT_EQ(set_address(false, "C0 A8 00 0B FF FF FF 00 00 00 00 00"), 5);
  EXPECT_EQ(set_address(false), 0);
  EXPECT_TRUE(host.ping(kDevice));
}

}  // namespace
}  // namespace slot51::testing::pn
