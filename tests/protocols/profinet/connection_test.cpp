// DCE/RPC, and a connection's beginning and end.

#include <gmock/gmock.h>

#include <random>

#include "tests/masters/profinet_controller.hpp"

namespace slot51::testing::pn {
namespace {

Octets joined(const std::vector<Octets>& blocks) {
  Octets all;
  for (const Octets& one : blocks) {
    all = all + one;
  }
  return all;
}

struct ProfinetRpc : ::testing::Test, Bench {
  Octets read_request(uint16_t index = 0xAFF0) {
    ++plc.sequence;
    return plc.arguments(plc.record_block(kReadImplicit, {}, index));
  }

  Octets exchange_packet(const Octets& datagram) {
    plc.send(datagram);
    return plc.receive();
  }
};

TEST_F(ProfinetRpc, AnswersInTheCallersByteOrder) {
  for (const bool little : {false, true}) {
    plc.little_endian = little;
    const Octets request = plc.packet(0, 0x20, kReadImplicit, read_request());
    const Octets response = exchange_packet(request);
    EXPECT_EQ(slice(response, 0, 5), (Octets{4, 2, 0x0A, 0, request[4]}));
    EXPECT_EQ(slice(response, 8, 48), slice(request, 8, 48));
    EXPECT_EQ(slice(response, 60, 10), slice(request, 60, 10));
    EXPECT_EQ(plc.parse(slice(response, 80)).record().size(), 60U);
  }
}

TEST_F(ProfinetRpc, RepeatAndPingGetTheSameResponseWithoutASecondRun) {
  const Octets request = plc.packet(0, 0x20, kConnect, plc.arguments(joined(plc.connect_blocks())));
  const Octets response = exchange_packet(request);
  EXPECT_EQ(plc.parse(slice(response, 80)).status, 0U);
  for (uint8_t id = 2; id < 12; ++id) {
    EXPECT_EQ(Caller(*this, id).read_implicit({}, 0xAFF0).status, 0U);
  }
  EXPECT_EQ(exchange_packet(request), response);
  EXPECT_EQ(exchange_packet(plc.packet(1, 0, kConnect, {})), response);

  ++plc.sequence;
  EXPECT_EQ(exchange_packet(plc.packet(1, 0, kControl, {})).at(1), 5);  // No such call.
  EXPECT_EQ(plc.end_parameters().status, 0U);
  EXPECT_TRUE(exchange_packet(request).empty());  // Too old by now.
}

TEST_F(ProfinetRpc, SilentCallerIsForgottenAndMayNumberItsCallsAnew) {
  plc.sequence = 100;
  EXPECT_EQ(plc.connect_as_supervisor().status, 0U);
  plc.sequence = 0;
  const Octets request = plc.packet(0, 0x20, kReadImplicit, read_request());
  rig.run(27s);
  EXPECT_TRUE(exchange_packet(request).empty());  // That waits for 2 s.
  rig.run(1s);
  EXPECT_EQ(plc.parse(slice(exchange_packet(request), 80)).record().size(), 60U);
}

TEST_F(ProfinetRpc, CallsThatArriveDuringAConnectAreServedAfterIt) {
  plc.project = Project::telegram(8);
  Caller tool(*this, 2);
  const auto queue = [this](const Caller& caller, Operation operation, const Octets& blocks) {
    host.send_frame(host.udp_frame(device, caller.port, 0x8894,
                                   caller.packet(0, 0x20, operation, caller.arguments(blocks))));
  };
  EXPECT_TRUE(host.ping(device));  // The device learns our MAC address.
  queue(plc, kConnect, joined(plc.connect_blocks()));
  queue(tool, kReadImplicit, tool.record_block(kReadImplicit, {}, 0xF821));
  EXPECT_EQ(plc.parse(slice(plc.receive(), 80)).status, 0U);
  EXPECT_EQ(tool.parse(slice(tool.receive(), 80)).record(),
            block(0x001A, hex("00 02 00 00 00 00 00 00 3A 00")));
}

TEST_F(ProfinetRpc, PingsFromHostsThatAnswerNoArpDoNotStopReception) {
  plc.start();
  const uint32_t own = host.address;
  for (uint8_t stranger = 20; stranger < 24; ++stranger) {
    host.address = ip(192, 168, 0, stranger);
    const Octets ping = host.ping_frame(device);
    host.address = own;
    send(ping);
  }
  rig.run(100ms);
  EXPECT_EQ(rig.get(5131), 5);
  EXPECT_TRUE(alarms.empty());
}

TEST_F(ProfinetRpc, PingDuringAFlashWriteIsAnsweredWithWorking) {
  plc.connect_as_supervisor();
  ++plc.sequence;
  const Octets record = plc.record_block(kWrite, {}, 0xAFF3, block(0x0023, Octets(54, 'x')));
  plc.send(plc.packet(0, 0x20, kWrite, plc.arguments(record)));
  EXPECT_EQ(exchange_packet(plc.packet(1, 0, kWrite, {})).at(1), 4);
  EXPECT_EQ(plc.parse(slice(plc.receive(), 80)).status, 0U);
}

TEST_F(ProfinetRpc, FrameThatMeetsAStepOfAFlashWriteIsNotLost) {
  plc.connect_as_supervisor();
  ++plc.sequence;
  const Octets record = plc.record_block(kWrite, {}, 0xAFF3, block(0x0023, Octets(54, 'x')));
  plc.send(plc.packet(0, 0x20, kWrite, plc.arguments(record)));
  for (int round = 0; round < 100; ++round) {
    rig.run(100us);
    ASSERT_TRUE(host.ping(device)) << "round " << round;
  }
  EXPECT_EQ(plc.parse(slice(plc.receive(), 80)).status, 0U);
}

TEST_F(ProfinetRpc, FragmentsAreTakenInOrderWhateverIsLostOrRepeated) {
  const Octets body = read_request();
  const auto fragment = [&](uint16_t number, uint8_t flags) {
    return exchange_packet(
        plc.packet(0, flags, kReadImplicit, slice(body, 32U * number, 32), number));
  };
  const auto acknowledges = [](const Octets& datagram) {
    return datagram.at(1) == 9 ? load_le16(&datagram[76]) : -1;
  };
  EXPECT_EQ(acknowledges(fragment(1, 0x24)), 0xFFFF);
  EXPECT_EQ(acknowledges(fragment(0, 0x24)), 0);
  EXPECT_EQ(acknowledges(fragment(2, 0x2E)), 0);
  EXPECT_EQ(acknowledges(fragment(1, 0x24)), 1);
  EXPECT_EQ(acknowledges(fragment(1, 0x24)), 1);
  EXPECT_EQ(plc.parse(slice(fragment(2, 0x2E), 80)).record().size(), 60U);
}

TEST_F(ProfinetRpc, LongMultipleWriteTravelsInFragmentsBothWays) {
  plc.connect();
  const Octets one = plc.record_block(kWrite, {0, 1, 1}, 1, Octets(6)) + Octets(2);
  const Reply reply = plc.call(kWrite, plc.record_block(kWrite, {UINT32_MAX, 0xFFFF, 0xFFFF},
                                                        0xE040, joined(std::vector(28, one))));
  EXPECT_EQ(reply.status, 0U);
  ASSERT_EQ(reply.blocks.size(), 29U * 64);
  EXPECT_EQ(slice(reply.blocks, 28 * 64, 8), hex("80 08 00 3C 01 00 00 07"));
}

TEST_F(ProfinetRpc, WhatTheDeviceLacksIsRejected) {
  const auto rejection = [this](const Octets& datagram) {
    const Octets response = exchange_packet(datagram);
    ++plc.sequence;
    return response.at(1) == 6 ? load_le32(&response[80]) : 0;
  };
  EXPECT_EQ(rejection(plc.packet(0, 0x20, 6, {})), 0x1C010002U);
  plc.send(plc.packet(0, 0x2C, kWrite, Octets(1392), 0));
  plc.send(plc.packet(0, 0x2C, kWrite, Octets(1392), 1));
  EXPECT_EQ(rejection(plc.packet(0, 0x2C, kWrite, Octets(1392), 2)), 0x1C00001BU);
  plc.interface[3] = 3;
  EXPECT_EQ(rejection(plc.packet(0, 0x20, kRead, {})), 0x1C010003U);
}

TEST_F(ProfinetRpc, ArgumentsWhoseLengthsDisagreeAreRefused) {
  Octets body = read_request();
  body.pop_back();
  EXPECT_EQ(plc.parse(slice(exchange_packet(plc.packet(0, 0x20, kRead, body)), 80)).status,
            0xDE814000);
  plc.capacity = 40;
  EXPECT_EQ(plc.connect().status, 0xDB814000);
  EXPECT_EQ(plc.input_count, 0U);
}

TEST_F(ProfinetRpc, EndpointMapperListsTheDeviceAndThenItself) {
  plc.interface = hex("E1 AF 83 08 5D 1F 11 C9 91 A4 08 00 2B 14 A0 FA");
  Octets handle(20);
  const auto look_up = [&] {
    ++plc.sequence;
    const Octets request = Octets(12) + plc.number(1) + handle + plc.number(1);
    const Octets body = slice(exchange_packet(plc.packet(0, 0x20, 2, request)), 80);
    handle = slice(body, 0, 20);
    return body;
  };
  const Octets first = look_up();
  EXPECT_EQ(slice(first, 36, 16), hex("00 00 A0 DE 97 6C D1 11 82 71 00 01 00 01 00 1A"));
  EXPECT_EQ(slice(first, 64, 8), text("RETA-02 "));
  EXPECT_EQ(slice(first, 141, 4), hex("01 00 A0 DE"));
  EXPECT_EQ(slice(first, 195),
            hex("01 00 08 02 00 88 94 01 00 09 04 00 C0 A8 00 0A 00 00 00 00 00"));
  EXPECT_EQ(slice(look_up(), 141, 4), hex("08 83 AF E1"));
  EXPECT_EQ(slice(look_up(), 36), hex("D6 A0 C9 16"));
}

struct ProfinetConnection : ::testing::Test, Bench {
  void run_motor() {
    plc.set({0x0476, 10000});
    plc.set({0x047F, 10000});
    ASSERT_TRUE(rig.run_until([this] { return rig.rpm() > 749.9; }));
  }

  Octets differences() { return slice(find_block(plc.connect().blocks, 0x8104), 6); }
};

TEST_F(ProfinetConnection, ConnectResponseChoosesTheOutputFrameId) {
  const Octets common =
      block(0x8101, be16(1) + plc.relation + hex("00 01 02 51 00 00 00 01 88 92"));
  const Octets alarms = block(0x8103, words({1, 1, 200}));
  EXPECT_EQ(plc.connect().blocks, common + block(0x8102, words({1, 1, 0x8000})) +
                                      block(0x8102, words({2, 2, 0x8001})) + alarms +
                                      block(0x8106, be16(0)));
  EXPECT_EQ(plc.release(), 0U);
  plc.project.advanced = false;
  plc.project.rt_class = 1;
  EXPECT_EQ(plc.connect().blocks, common + block(0x8102, words({1, 1, 0xC000})) +
                                      block(0x8102, words({2, 2, 0xC001})) + alarms);
}

TEST_F(ProfinetConnection, EachWrongFieldGetsItsOwnStatus) {
  struct Case {
    size_t block;
    size_t offset;
    const char* bytes;
    uint32_t status;
  };
  // The blocks are the AR, two IOCRs, two expected submodules and the alarm CR.
  for (const Case& wrong : std::vector<Case>{
           {0, 0, "01 02", 0x0100},  {0, 4, "02", 0x0102},     {0, 5, "01", 0x0103},
           {0, 6, "00 10", 0x0104},  {0, 26, "03", 0x0107},    {0, 32, "00", 0x0108},
           {0, 51, "10", 0x0109},    {0, 50, "01", 0x0109},    {0, 52, "03 E9", 0x010A},
           {0, 56, "00 00", 0x010C}, {0, 58, "07", 0x010D},    {1, 6, "00 03", 0x0204},
           {2, 8, "00 01", 0x0205},  {1, 10, "08 00", 0x0206}, {1, 15, "03", 0x0207},
           {1, 16, "00 27", 0x0208}, {1, 18, "C0 00", 0x0209}, {1, 20, "00 04", 0x020A},
           {1, 22, "00 00", 0x020B}, {1, 24, "00 09", 0x020C}, {1, 28, "7F", 0x020E},
           {1, 34, "00 F1", 0x0210}, {1, 44, "00 00", 0x0213}, {1, 49, "07", 0x0214},
           {1, 53, "07", 0x0216},    {1, 55, "07", 0x0217},    {1, 56, "00 64", 0x0218},
           {1, 56, "00 03", 0x0218}, {1, 67, "07", 0x021A},    {1, 71, "02", 0x021C},
           {3, 6, "00 00", 0x0304},  {3, 12, "80", 0x0306},    {3, 21, "00", 0x0309},
           {3, 23, "00", 0x030A},    {3, 29, "04", 0x030C},    {3, 31, "02", 0x030D},
           {4, 32, "06", 0x030E},    {3, 35, "02", 0x030F},    {3, 34, "02", 0x0310},
           {5, 2, "7F", 0x0401},     {5, 7, "02", 0x0404},     {5, 8, "08 00", 0x0405},
           {5, 13, "02", 0x0406},    {5, 15, "00", 0x0407},    {5, 17, "02", 0x0408},
           {5, 21, "C7", 0x040A},    {5, 0, "01 09", 0x4001}}) {
    std::vector<Octets> blocks = plc.connect_blocks();
    std::ranges::copy(hex(wrong.bytes), &blocks.at(wrong.block).at(wrong.offset));
    EXPECT_EQ(plc.call(kConnect, joined(blocks)).status, 0xDB810000 | wrong.status)
        << "block " << wrong.block << " at " << wrong.offset;
  }
  EXPECT_EQ(plc.input_count, 0U);
}

TEST_F(ProfinetConnection, MissingAndSurplusBlocksAreRefused) {
  const std::vector<Octets> all = plc.connect_blocks();
  const Octets head = all[0] + all[1] + all[3] + all[4];
  EXPECT_EQ(plc.call(kConnect, head + all[5]).status, 0xDB814002);
  EXPECT_EQ(plc.call(kConnect, head + all[2]).status, 0xDB814003);
  EXPECT_EQ(plc.call(kConnect, joined(all) + all[5]).status, 0xDB814003);
  EXPECT_EQ(plc.call(kConnect, joined(all) + all[2]).status, 0xDB814007);
  EXPECT_EQ(plc.call(kConnect, {}).status, 0xDB814000);
  EXPECT_EQ(plc.call(kConnect, joined(all) + hex("01 09 00 20")).status, 0xDB814000);
  EXPECT_EQ(plc.call(kConnect, joined(all) + all[0]).status, 0xDB810100);
  EXPECT_EQ(plc.call(kConnect, joined(all) + all[4]).status, 0xDB81030A);
  EXPECT_EQ(plc.call(kConnect, plc.ar_block(6, 0x111) + all[5]).status, 0xDB814001);
}

TEST_F(ProfinetConnection, BlockThatEndsEarlyOrLateHasAWrongLength) {
  const std::vector<Octets> all = plc.connect_blocks();
  for (const auto& [index, status] :
       {std::pair{0, 0xDB810101}, {1, 0xDB810201}, {4, 0xDB810301}, {5, 0xDB810401}}) {
    const auto connect_with = [&, at = index](const Octets& body) {
      std::vector<Octets> blocks = all;
      blocks[at] = block(load_be16(all[at].data()), body);
      return plc.call(kConnect, joined(blocks)).status;
    };
    const Octets body = slice(all[index], 6);
    EXPECT_EQ(connect_with(body + Octets(4)), status) << "block " << index;
    for (size_t size = 2; size < body.size(); ++size) {
      // An IOCR that ends before its number of APIs has none.
      const bool lacks_apis = index == 1 && (size == 38 || size == 39);
      EXPECT_EQ(connect_with(slice(body, 0, size)), lacks_apis ? 0xDB810213 : status)
          << "block " << index << " with " << size;
    }
  }
  plc.call(kConnect, block(0x0101, slice(all[0], 6, 30)));
  EXPECT_EQ(slice(plc.read_implicit({}, 0xF830).record(), 24, 20),
            plc.relation + hex("DB 81 01 01"));
}

TEST_F(ProfinetConnection, ControllerMayNameItsRpcPortAboveTheWellKnownOnes) {
  const Octets request = joined(plc.connect_blocks());
  EXPECT_EQ(plc.call(kConnect, request + block(0x0107, be16(0x03FF))).status, 0xDB810704);
  EXPECT_EQ(plc.call(kConnect, request + block(0x0107, be32(0xC002))).status, 0xDB810701);
  EXPECT_EQ(find_block(plc.call(kConnect, request + block(0x0107, be16(0xC002))).blocks, 0x8107),
            block(0x8107, be16(0x8894)));
  plc.end_parameters();
  EXPECT_EQ(find_block(slice(Caller(*this, 2).receive(), 100), 0x0112),
            plc.control_block(0x0112, 2));
}

TEST_F(ProfinetConnection, ProjectMayHave32SubmodulesButOneModuleInASlot) {
  for (uint16_t subslot = 2; subslot < 32; ++subslot) {
    plc.project.submodules.push_back({{0, 0, subslot}, 1, 9});
  }
  plc.project.data_length = 200;
  EXPECT_EQ(plc.connect().status, 0U);
  plc.release();
  plc.project.submodules.push_back({{0, 0, 40}, 1, 9});
  EXPECT_EQ(plc.connect().status, 0xDB814008);
  plc.project.submodules.back().module = 2;
  EXPECT_EQ(plc.connect().status, 0xDB810307);
}

TEST_F(ProfinetConnection, WrongModuleIsNamedAndMovesNothing) {
  plc.project.submodules[1].module = 0x400;
  plc.project.submodules.push_back({{0, 2, 1}, 0x100, 0, 4, 4});
  EXPECT_EQ(differences(), hex("00 01 00 00 00 00 00 02"
                               " 00 01 00 00 01 00 00 01 00 01 00 01 00 00 00 00 90 00"
                               " 00 02 00 00 00 00 00 00 00 00"));
  plc.start();
  plc.set({0x0476, 10000});
  plc.set({0x047F, 10000});
  rig.run(50ms);
  EXPECT_FALSE(rig.running());
  EXPECT_EQ(plc.input_statuses(), hex("80 00 00 00 00"));
  EXPECT_EQ(rig.get(5131), 3);
  EXPECT_EQ(rig.leds().module, (link::Indication{hal::Colour::kRed, link::Pattern::kOneFlash}));
}

TEST_F(ProfinetConnection, WrongSubmodulesAreNamed) {
  plc.project = Project::telegram(1);
  plc.project.submodules[4].ident = 2;
  plc.project.submodules[5].ident = 0x69;
  plc.project.submodules[6].output = 4;
  EXPECT_EQ(differences(), hex("00 01 00 00 3A 00 00 01 00 01 00 00 00 10 00 02 00 03"
                               " 00 02 00 00 00 01 90 00  00 03 00 00 00 00 98 00"
                               " 00 04 00 00 00 67 90 00"));
}

TEST_F(ProfinetConnection, SecondControllerIsRefusedAndTheFirstRunsOn) {
  plc.start();
  run_motor();
  Controller other(*this, 2);
  other.project = Project::telegram(8);
  EXPECT_EQ(other.connect().status, 0xDB814004);
  EXPECT_EQ(other.release(), 0xDC814005);
  other.relation = plc.relation;
  other.session_key = plc.session_key;
  EXPECT_EQ(other.connect().status, 0xDB814006);
  rig.run(4s);
  EXPECT_EQ(plc.inputs(), (std::vector{0x1337, 10000}));
  EXPECT_TRUE(alarms.empty());
}

TEST_F(ProfinetConnection, RestartedControllerTakesOverFromItself) {
  plc.project.hold_factor = 200;
  plc.start();
  run_motor();
  plc.start();
  rig.run(4s);
  EXPECT_EQ(plc.inputs(), (std::vector{0x1337, 10000}));
}

TEST_F(ProfinetConnection, SupervisorWorksBesideTheControllerUntilItFallsSilent) {
  plc.start();
  Caller tool(*this, 2);
  EXPECT_EQ(tool.connect_as_supervisor().blocks,
            block(0x8101, be16(6) + tool.relation + hex("00 01 02 51 00 00 00 01 88 92")));
  EXPECT_EQ(Caller(*this, 3).connect_as_supervisor().status, 0xDB814004);

  EXPECT_EQ(plc.write({0, 1, 1}, 0xB02E, hex("01 01 01 01 10 01 00 04 00 B2")), 0U);
  EXPECT_EQ(tool.ask("02 02 01 01 10 01 00 08 00 9A 42 01 00 32"), hex("02 02 01 01"));
  EXPECT_EQ(rig.get(2202), 50);
  EXPECT_EQ(plc.read({0, 1, 1}, 0xB02E).record(), hex("01 01 01 01 42 01 01 2C"));
  EXPECT_EQ(tool.write({0, 1, 1}, 1, Octets(6)), 0xDF80B600);

  rig.run(9s);
  EXPECT_EQ(tool.read({}, 0xFBFF).status, 0U);
  rig.run(10s + 1ms);
  EXPECT_EQ(tool.read({}, 0xFBFF).status, 0xDE814005);
  EXPECT_EQ(rig.get(5131), 5);
}

TEST_F(ProfinetConnection, ControlIsChecked) {
  EXPECT_EQ(plc.end_parameters().status, 0xDD814005);
  plc.connect();
  EXPECT_EQ(plc.call(kControl, plc.control_block(0x0118, 0x40)).status, 0xDD811400);
  EXPECT_EQ(plc.call(kControl, plc.control_block(0x0110, 2)).status, 0xDD811408);
  ++plc.session_key;
  EXPECT_EQ(plc.release(), 0xDC812806);
  --plc.session_key;
  EXPECT_EQ(plc.end_parameters().blocks, plc.control_block(0x8110, 8));
  EXPECT_EQ(plc.end_parameters().status, 0xDD814006);
}

TEST_F(ProfinetConnection, OutputsCountOnlyOnceApplicationReadyIsConfirmed) {
  plc.connect();
  plc.sending = true;
  plc.set({0x0476, 0});
  rig.run(20ms);
  EXPECT_EQ(plc.input_statuses(), hex("00 00 00"));
  plc.end_parameters();
  rig.run(2500ms);
  EXPECT_EQ(datagrams.size(), 3U);  // One a second.
  EXPECT_EQ(plc.input_statuses(), hex("80 80 80"));
  EXPECT_EQ(plc.inputs()[0] & 1, 0);
  EXPECT_EQ(rig.get(5131), 4);
  EXPECT_EQ(plc.confirm_ready(), plc.control_block(0x0112, 2));
  rig.run(20ms);
  EXPECT_EQ(plc.inputs()[0], 0x1231);
  EXPECT_EQ(rig.get(5131), 5);
}

TEST_F(ProfinetConnection, StartUpThatStallsOrIsRefusedEnds) {
  plc.connect();
  rig.run(9990ms);
  EXPECT_TRUE(alarms.empty());
  EXPECT_EQ(plc.take_alarm(), hex("CF 81 FD 06"));
  plc.connect();
  plc.end_parameters();
  plc.confirm_ready(0xDD814006);
  EXPECT_EQ(plc.take_alarm(), hex("CF 81 FD 0C"));

  const Octets log = plc.read_implicit({}, 0xF830).record();
  EXPECT_EQ(slice(log, 14, 2), be16(2));
  EXPECT_EQ(slice(log, 24, 20), plc.relation + hex("CF 81 FD 0C"));
}

TEST_F(ProfinetConnection, ReleaseAndAbortTellTheDriveAndStopTheInputs) {
  for (const bool releases : {true, false}) {
    plc.start();
    EXPECT_FALSE(rig.drive().link().control_lost());
    if (releases) {
      EXPECT_EQ(plc.release(), 0U);
    } else {
      plc.send_alarm(hex("14 01"), 0xFFFF, 0xFFFE, hex("CF 81 FD 0D"));
    }
    const size_t count = plc.input_count;
    rig.run(20ms);
    EXPECT_TRUE(rig.drive().link().control_lost());
    EXPECT_EQ(plc.input_count, count);
  }
}

TEST_F(ProfinetConnection, DamagedRequestsLeaveARunningControllerAlone) {
  plc.start(Project::ppo(6));
  run_motor();
  Controller other(*this, 2);
  other.project = Project::telegram(2);
  const std::vector<std::pair<Operation, Octets>> requests{
      {kConnect, joined(other.connect_blocks())},
      {kReadImplicit, other.record_block(kReadImplicit, {0, 1, 1}, 0x8029)},
      {kWrite, other.record_block(kWrite, {}, 0xE040, other.record_block(kWrite, {}, 1, {1}))},
      {kRelease, other.control_block(0x0114, 4)}};
  std::mt19937 random(51);
  for (int round = 0; round < 2000; ++round) {
    auto [operation, blocks] = requests[random() % requests.size()];
    blocks[random() % blocks.size()] = static_cast<uint8_t>(random());
    blocks.resize(random() % 4 == 0 ? random() % blocks.size() : blocks.size());
    ASSERT_NE(other.call(operation, blocks).status, UINT32_MAX) << "no response in round " << round;
  }
  rig.run(20ms);
  EXPECT_EQ(plc.inputs().at(0), 0x1337);
}

}  // namespace
}  // namespace slot51::testing::pn
