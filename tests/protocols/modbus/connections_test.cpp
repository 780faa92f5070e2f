#include <gtest/gtest.h>

#include "protocols/modbus/conditions.hpp"
#include "tests/masters/modbus_master.hpp"
#include "tests/support/conditions.hpp"

namespace slot51::testing {
namespace {

namespace condition = modbus::condition;
using hal::Colour;
using link::Indication;
using link::Pattern;

struct ModbusConnections : ::testing::Test, ModbusBench {
  std::vector<ModbusClient> fill_all_slots() {
    std::vector<ModbusClient> clients;
    for (int slot = 0; slot < 8; ++slot) {
      EXPECT_EQ(clients.emplace_back(connect()).read(1105), 1500);
    }
    return clients;
  }

  static Octets reads(int count, unsigned first = 1, unsigned registers = 1) {
    Octets stream;
    for (int number = 0; number < count; ++number) {
      stream =
          std::move(stream) + ModbusClient::frame(ModbusClient::read_pdu(first, registers), number);
    }
    return stream;
  }

  /// It asks for more than its buffer and the adapter's can hold, and acknowledges what fits.
  static void fill_window(ModbusClient& client) {
    client.tcp.buffer_size = 50;
    client.tcp.send(reads(200, 1105));
  }
};

TEST_F(ModbusConnections, EchoesAnyUnitAndTransaction) {
  TcpClient& tcp = connect().tcp;
  for (const uint8_t unit : {0, 1, 247, 255}) {
    tcp.send(ModbusClient::frame(hex("03 00 00 00 01"), 0xBEEF, unit));
    EXPECT_EQ(tcp.take(), hex("BE EF 00 00 00 05") + Octets{unit} + hex("03 02 00 00"));
  }
}

TEST_F(ModbusConnections, RequestsMayBeCutAnywhere) {
  ModbusClient master = connect();
  const Octets two = ModbusClient::frame(hex("06 00 01 12 34")) + reads(1, 2);
  for (auto cut = two.begin() + 1; cut != two.end(); ++cut) {
    master.tcp.send({two.begin(), cut});
    master.tcp.send({cut, two.end()});
    EXPECT_EQ(master.reply(), hex("06 00 01 12 34"));
    EXPECT_EQ(master.reply(), hex("03 02 12 34"));
  }
}

TEST_F(ModbusConnections, LongPipelineIsAnsweredWholeAndInOrder) {
  ModbusClient master = connect();
  const Octets longest = ModbusClient::frame(ModbusClient::write_pdu(9001, std::vector(123, 0)));
  master.tcp.send(reads(200, 1105) + longest + longest + longest + reads(1, 1105));
  for (int number = 0; number < 200; ++number) {
    ASSERT_TRUE(rig.run_until([&] { return master.has_reply(); }));
    ASSERT_EQ(master.tcp.take(11), ModbusClient::frame(hex("03 02 05 DC"), number));
  }
  for (int number = 0; number < 3; ++number) {
    EXPECT_EQ(master.reply(), hex("90 03"));
  }
  EXPECT_EQ(master.reply(), hex("03 02 05 DC"));
}

TEST_F(ModbusConnections, WindowHasRoomForAWholeSegmentWhilePartOfAFrameWaits) {
  ModbusClient master = connect();
  const Octets longest = ModbusClient::frame(ModbusClient::write_pdu(9001, std::vector(123, 0)));
  Octets stream;
  for (int segment = 0; segment < 30; ++segment) {
    stream = stream + longest + longest + longest;
    master.tcp.send({stream.begin(), stream.begin() + 536});
    stream.erase(stream.begin(), stream.begin() + 536);
    rig.run(20ms);
    ASSERT_GE(master.tcp.window(), 536U) << segment;
  }
}

TEST_F(ModbusConnections, WindowHasRoomForAWholeSegmentOnceAllIsAnswered) {
  ModbusClient master = connect();
  for (int count = 1; count < 100; ++count) {
    master.tcp.send(reads(count));
    EXPECT_EQ(master.tcp.take().size(), 11U * count);
    ASSERT_GE(master.tcp.window(), 536U) << count;
  }
}

TEST_F(ModbusConnections, WrongHeaderClosesThatConnectionAlone) {
  ModbusClient bystander = connect();
  for (const char* header : {"00 01 00 01 00 06", "00 01 00 00 00 01", "00 01 00 00 00 FF"}) {
    ModbusClient master = connect();
    master.tcp.send(reads(1) + hex(header) + hex("01 06 00 01 00 01"));
    EXPECT_EQ(master.reply(), hex("03 02 00 00"));
    rig.run(20ms);
    EXPECT_FALSE(master.tcp.is_open()) << header;
    EXPECT_EQ(bystander.read(2), 0);
  }
  rig.run(200ms);
  EXPECT_EQ(rig.drive().pages().count(link::Counter::kMalformedFrames), 3U);
}

TEST_F(ModbusConnections, HalfClosedClientStillGetsItsReply) {
  ModbusClient master = connect();
  master.send(ModbusClient::read_pdu(1105));
  master.tcp.shut_down();
  EXPECT_EQ(master.reply(), hex("03 02 05 DC"));
  rig.run(20ms);
  EXPECT_TRUE(master.tcp.finished);
}

TEST_F(ModbusConnections, NinthClientIsRefusedWhileAllEightAreInUse) {
  std::vector<ModbusClient> clients = fill_all_slots();
  rig.run(4s);
  EXPECT_TRUE(connect().tcp.reset);
  for (ModbusClient& client : clients) {
    EXPECT_EQ(client.read(1), 0);
  }
}

TEST_F(ModbusConnections, RefusalIsToldUntilThereIsRoomAgain) {
  std::vector<ModbusClient> clients = fill_all_slots();
  const auto refusal_stands = [this] {
    rig.run(300ms);
    return stands(rig, condition::kNoFreeConnection);
  };
  EXPECT_FALSE(refusal_stands());
  connect();
  EXPECT_TRUE(refusal_stands());
  EXPECT_TRUE(stands(rig, condition::kClientConnected));
  EXPECT_EQ(rig.drive().pages().count(link::Counter::kTurnedAwayClients), 1U);
  clients[3].tcp.shut_down();
  EXPECT_FALSE(refusal_stands());

  connect();
  connect();
  EXPECT_TRUE(refusal_stands());
  rig.run(5s);  // An idle connection would now give way.
  EXPECT_FALSE(refusal_stands());
}

TEST_F(ModbusConnections, ClientIsToldOfUntilTheLastHasGone) {
  std::array clients{connect(), connect()};
  for (ModbusClient& client : clients) {
    rig.run(20ms);
    EXPECT_TRUE(stands(rig, condition::kClientConnected));
    client.tcp.shut_down();
  }
  rig.run(20ms);
  EXPECT_FALSE(stands(rig, condition::kClientConnected));
}

TEST_F(ModbusConnections, NewClientTakesTheLongestIdleSlotButNeverTheOneInControl) {
  std::vector<ModbusClient> clients = fill_all_slots();
  clients[0].write(1, {0x0476});
  clients[7].write(2, {100});
  for (const size_t index : {5, 1, 2, 3, 4, 6, 7}) {
    rig.run(10ms);
    clients[index].read(1);
  }
  rig.run(6s);
  EXPECT_EQ(connect().read(1), 0x0476);
  EXPECT_TRUE(clients[5].tcp.reset);
  EXPECT_TRUE(clients[1].tcp.is_open());
  for (int more = 0; more < 6; ++more) {
    EXPECT_TRUE(connect().tcp.is_open());
  }
  EXPECT_TRUE(connect().tcp.reset);
  EXPECT_EQ(clients[0].read(1), 0x0476);
}

TEST_F(ModbusConnections, VanishedClientIsDroppedButAnIdleOneIsKept) {
  ModbusClient gone = connect();
  gone.write(1, {0x0476});
  gone.tcp.vanished = true;
  rig.run(65s);
  EXPECT_EQ(rig.leds().network, (Indication{Colour::kGreen, Pattern::kFlashing}));
  ModbusClient idle = connect();
  rig.run(65s);
  EXPECT_EQ(idle.read(1), 0x0476);
}

TEST_F(ModbusConnections, SlowParameterReadDoesNotHoldUpAnothersDataSets) {
  ModbusClient slow = connect();
  ModbusClient quick = connect();
  rig.drive().set_mailbox_delay(100);
  slow.send(ModbusClient::read_pdu(1202, 10));
  const Instant began = rig.now();
  EXPECT_EQ(quick.write(1, {0x0476}), 0);
  EXPECT_EQ(quick.read(4), 0x1231);
  EXPECT_LE(rig.now() - began, 2ms);
  EXPECT_EQ(slow.reply().size(), 22U);
}

TEST_F(ModbusConnections, SevenClientsThatNeverAcknowledgeDoNotStarveTheEighth) {
  std::vector<ModbusClient> clients = fill_all_slots();
  for (size_t index = 1; index < 8; ++index) {
    clients[index].tcp.stalled = true;
    clients[index].tcp.send(reads(100, 1, 12));
  }
  rig.run(100ms);
  EXPECT_EQ(clients[0].read(1105), 1500);

  clients[1].tcp.stalled = false;
  clients[1].tcp.acknowledge();
  EXPECT_TRUE(rig.run_until([&] { return clients[1].tcp.received.size() == size_t{100} * 33; }));
}

TEST_F(ModbusConnections, SevenClientsWithFullWindowsStarveNobodyAndLoseNoReply) {
  std::vector<ModbusClient> clients = fill_all_slots();
  const auto full = std::span(clients).subspan(1);
  std::ranges::for_each(full, fill_window);
  rig.run(70s);  // Longer than a client that has vanished is kept.
  EXPECT_EQ(clients[0].read(1105), 1500);

  Octets replies;
  for (int number = 0; number < 200; ++number) {
    replies = std::move(replies) + ModbusClient::frame(hex("03 02 05 DC"), number);
  }
  for (const ModbusClient& client : full) {
    EXPECT_GT(client.tcp.probes, 0);
    EXPECT_EQ(client.tcp.received.size(), 50U);
    // The adapter is not told, as if the window update were lost. Its next probe finds out.
    client.tcp.buffer_size = SIZE_MAX;
  }
  for (const ModbusClient& client : full) {
    rig.run_until([&] { return client.tcp.received.size() >= replies.size(); }, 20s);
    EXPECT_EQ(client.tcp.received, replies);
  }
}

TEST_F(ModbusConnections, ClientWithAFullWindowCountsAsIdle) {
  std::vector<ModbusClient> clients = fill_all_slots();
  fill_window(clients[3]);
  const auto others_ask = [&] {
    for (const size_t index : {0, 1, 2, 4, 5, 6, 7}) {
      EXPECT_EQ(clients[index].read(1), 0);
    }
  };
  rig.run(4900ms);
  others_ask();
  EXPECT_TRUE(connect().tcp.reset);
  rig.run(1s);
  EXPECT_EQ(connect().read(1105), 1500);
  EXPECT_TRUE(clients[3].tcp.reset);
  others_ask();
}

TEST_F(ModbusConnections, ClientThatVanishesWithAFullWindowIsDropped) {
  ModbusClient gone = connect();
  fill_window(gone);
  ASSERT_TRUE(rig.run_until([&] { return gone.tcp.probes != 0; }));
  gone.tcp.vanished = true;
  EXPECT_EQ(rig.leds().network, (Indication{Colour::kGreen, Pattern::kSteady}));
  rig.run(65s);
  EXPECT_EQ(rig.leds().network, (Indication{Colour::kGreen, Pattern::kFlashing}));
}

TEST_F(ModbusConnections, ClientThatLeavesInMidRequestFreesItsSlot) {
  for (int round = 0; round < 100; ++round) {
    ModbusClient master = connect();
    ASSERT_TRUE(master.tcp.is_open()) << round;
    master.tcp.send(hex("00 01 00 00 00 06 01 03"));
    master.tcp.shut_down();
  }
  fill_all_slots();
}

TEST_F(ModbusConnections, StatusAndLedsFollowTheConnection) {
  EXPECT_EQ(rig.get(5131), 4);
  EXPECT_EQ(rig.leds().module, (Indication{Colour::kGreen, Pattern::kSteady}));
  EXPECT_EQ(rig.leds().network, (Indication{Colour::kGreen, Pattern::kFlashing}));
  connect();
  rig.run(20ms);
  EXPECT_EQ(rig.get(5131), 5);
  EXPECT_EQ(rig.leds().network, (Indication{Colour::kGreen, Pattern::kSteady}));
  EXPECT_EQ(rig.leds().link, (Indication{Colour::kGreen, Pattern::kFlickering}));
  rig.run(1s);
  EXPECT_EQ(rig.leds().link, (Indication{Colour::kGreen, Pattern::kSteady}));
  wire.plugged = false;
  rig.run(200ms);
  EXPECT_EQ(rig.leds().link, Indication{});
  EXPECT_EQ(rig.get(5131), 4);
}

TEST_F(ModbusConnections, ModuleLedFlashesRedForALostDriveAndThenStaysRed) {
  const auto share_red = [&] {
    int red = 0;
    for (int sample = 0; sample < 100; ++sample) {
      rig.run(10ms);
      red += rig.carrier().leds[0] == Colour::kRed ? 1 : 0;
    }
    return red;
  };
  rig.drive_frozen = true;
  rig.run(100ms);
  EXPECT_NEAR(share_red(), 50, 1);
  rig.run(5s);
  EXPECT_EQ(share_red(), 100);
}

TEST_F(ModbusConnections, TimeoutIsInTenthsOfASecondAndAnyRequestRestartsIt) {
  rig.set(5117, 22);
  rig.refresh();
  ModbusClient reader = connect();
  reader.read(4);
  rig.run(3s);
  EXPECT_FALSE(rig.drive().link().control_lost()) << "reads alone must not arm it";

  connect().write(1, {0x0476});
  rig.run(2s);
  reader.read(1105);
  rig.run(2190ms);
  EXPECT_FALSE(rig.drive().link().control_lost());
  rig.run(20ms);
  EXPECT_TRUE(rig.drive().link().control_lost());
  EXPECT_EQ(rig.leds().network, (Indication{Colour::kRed, Pattern::kFlashing}));
  EXPECT_EQ(rig.get(5131), 4);
  EXPECT_EQ(rig.get(302) & 0x8000, 0x8000);
  EXPECT_EQ(arguments_of(rig, core::condition::kMasterSilent), link::Arguments{2200});

  EXPECT_EQ(reader.read(4) & 0x8000, 0);
  rig.run(20ms);
  EXPECT_EQ(rig.get(5131), 5);
  EXPECT_FALSE(stands(rig, core::condition::kMasterSilent));
}

TEST_F(ModbusConnections, TimeoutOfZeroLetsTheMotorRunOn) {
  ModbusClient master = connect();
  master.write(1, {0x0476, 10000});
  master.write(1, {0x047F});
  master.tcp.shut_down();
  rig.run(10s);
  EXPECT_NEAR(rig.rpm(), 750, 0.01);
  EXPECT_TRUE(stands(rig, condition::kSupervisionOff));

  rig.set(5117, 10);
  rig.refresh();
  rig.run(20ms);
  EXPECT_FALSE(stands(rig, condition::kSupervisionOff));
  rig.run(1s);
  EXPECT_TRUE(rig.drive().link().control_lost());
}

TEST(ModbusSupervision, MasterIsLostWhenARefreshTakesTheAddressAway) {
  ModbusBench bench({.settings = {{5103, 0}, {5104, 192}, {5105, 168}, {5107, 10}}});
  bench.connect().write(1, {0x0476});
  bench.rig.set(5104, 224);
  bench.rig.refresh();
  bench.rig.run(20ms);
  EXPECT_TRUE(bench.rig.drive().link().control_lost());
}

TEST_F(ModbusConnections, RefreshLeavesATurningMotorAlone) {
  ModbusClient master = connect();
  master.write(1, {0x0476, 10000});
  master.write(1, {0x047F});
  rig.refresh();
  rig.run(5s);
  EXPECT_EQ(master.read(4), 0x1337);
  EXPECT_EQ(rig.drive().starts(), 1U);
}

}  // namespace
}  // namespace slot51::testing
