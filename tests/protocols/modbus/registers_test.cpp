#include <gtest/gtest.h>

#include "tests/masters/modbus_master.hpp"
#include "tests/support/conditions.hpp"

namespace slot51::testing {
namespace {

Octets counted_text(std::string_view letters) {
  return Octets{static_cast<uint8_t>(letters.size())} + text(letters);
}

struct ModbusRegisters : ::testing::Test, ModbusBench {
  ModbusClient master = connect();
};

TEST_F(ModbusRegisters, StartsTheMotorAndReadsSixDataWords) {
  EXPECT_EQ(master.ask("10 00 00 00 02 04 04 76 27 10"), hex("10 00 00 00 02"));
  EXPECT_EQ(master.ask("06 00 00 04 7F"), hex("06 00 00 04 7F"));
  rig.run(2s);
  const Octets torque = be16(rig.get(105));
  EXPECT_EQ(master.ask("03 00 00 00 06"), hex("03 0C 04 7F 27 10 00 00 13 37 27 10") + torque);
  EXPECT_EQ(master.ask("04 00 03 00 02"), hex("04 04 13 37 27 10"));
}

TEST_F(ModbusRegisters, ParametersAre4GGPP) {
  EXPECT_EQ(master.ask("03 04 B1 00 03"), hex("03 06 01 2C 02 58 03 84"));  // 12.02 to 12.04.
  EXPECT_EQ(master.write(2001, {-1000, 1000}), 0);
  EXPECT_EQ(rig.get(2001), -1000);
  EXPECT_EQ(master.read(2001), 0xFC18);
  EXPECT_EQ(master.read(9908), 1450);
}

TEST_F(ModbusRegisters, Function23WritesBeforeItReads) {
  EXPECT_EQ(master.ask("17 00 00 00 04 00 00 00 02 04 04 76 00 64"),
            hex("17 08 04 76 00 64 00 00 12 31"));
  EXPECT_EQ(master.ask("17 08 99 00 02 08 99 00 01 02 00 32"), hex("17 04 00 32 00 1E"));
}

TEST_F(ModbusRegisters, UnknownFunctionIsException01) {
  EXPECT_EQ(master.ask("01 00 00 00 01"), hex("81 01"));
  EXPECT_EQ(master.ask("08 00 00 12 34"), hex("88 01"));
  EXPECT_EQ(master.ask("00"), hex("80 01"));
  EXPECT_EQ(master.ask("2B 0D 01 00"), hex("AB 01"));
}

TEST_F(ModbusRegisters, AbsentWideOrLockedIsException02) {
  for (const unsigned number : {13, 96, 97, 100, 116, 200, 2207, 10000, 0x8001, 65536}) {
    EXPECT_EQ(master.read(number), -2) << number;
    EXPECT_EQ(master.write(number, {0}), 2) << number;
  }
  EXPECT_EQ(master.ask(ModbusClient::read_pdu(12, 2)), hex("83 02"));
  EXPECT_EQ(master.ask(ModbusClient::read_pdu(65536, 125)), hex("83 02"));
  rig.set(1602, 65535);
  EXPECT_EQ(master.write(2202, {50}), 2);
  EXPECT_EQ(master.read(2202), 30);
}

TEST_F(ModbusRegisters, OutOfRangeOrReadOnlyIsException03) {
  EXPECT_EQ(master.write(2202, {18001}), 3);
  EXPECT_EQ(master.write(102, {0}), 3);
  EXPECT_EQ(master.write(4, {0}), 3);
  master.write(1, {0x0476});
  master.write(1, {0x047F});
  EXPECT_EQ(master.write(9908, {1400}), 3);
}

TEST_F(ModbusRegisters, BadCountOrLengthIsException03AndComesBeforeTheAddress) {
  for (const char* request :
       {"03 FF 00 00 00", "03 FF 00 00 7E", "03 00 00 00", "03 00 00 00 01 00", "03", "06 00 00 04",
        "10 00 00 00 00 00", "10 00 00 00 01 04 00 00 00 00", "10 00 00 00 02 04 00 00",
        "17 00 00 00 00 00 00 00 01 02 00 00", "17 00 00 00 01 00 00 00 00 00", "2B", "2B 0E 05 00",
        "2B 0E 00 00", "2B 0E 01", "2B 0E 01 00 00"}) {
    const auto function = static_cast<uint8_t>(hex(request)[0] | 0x80);
    EXPECT_EQ(master.ask(request), (Octets{function, 3})) << request;
  }
}

TEST_F(ModbusRegisters, RefusedRequestChangesNothing) {
  EXPECT_EQ(master.write(2202, {50, 60, 18001}), 3);
  EXPECT_EQ(master.write(2205, {50, 60}), 2);
  EXPECT_EQ(master.write(1, {0x0476, 1, 2, 3}), 3);
  EXPECT_EQ(master.ask("17 1E 60 00 01 08 99 00 01 02 00 32"), hex("97 02"));
  EXPECT_EQ(master.ask("17 1E 60 00 01 00 00 00 01 02 04 76"), hex("97 02"));
  EXPECT_EQ(rig.get(2202), 30);
  EXPECT_EQ(rig.get(2205), 600);
  EXPECT_EQ(master.read(1), 0);
}

TEST_F(ModbusRegisters, SilentDriveIsException04) {
  rig.drive_frozen = true;
  EXPECT_EQ(master.write(1, {0x0476}), 4);
  EXPECT_EQ(master.read(2202), -4);
  EXPECT_EQ(master.read(4), -4);
  rig.drive_frozen = false;
  rig.run(20ms);
  EXPECT_EQ(master.read(2202), 30);
}

TEST_F(ModbusRegisters, IdentifiesTheDevice) {
  const Octets basic = hex("00") + counted_text("slot51") + hex("01") + counted_text("RETA-02") +
                       hex("02") + counted_text("0.1.0");
  EXPECT_EQ(master.ask("2B 0E 01 00"), hex("2B 0E 01 82 00 00 03") + basic);
  EXPECT_EQ(master.ask("2B 0E 01 77"), hex("2B 0E 01 82 00 00 03") + basic);
  EXPECT_EQ(master.ask("2B 0E 02 05"), hex("2B 0E 02 82 00 00 01 05") + counted_text("ACS800"));
  EXPECT_EQ(master.ask("2B 0E 04 01"), hex("2B 0E 04 82 00 00 01 01") + counted_text("RETA-02"));
  EXPECT_EQ(master.ask("2B 0E 04 03"), hex("AB 02"));
}

TEST_F(ModbusRegisters, CountsRequestsAndRefusals) {
  master.read(1);
  master.read(100);
  rig.run(200ms);
  EXPECT_EQ(rig.drive().link().report().counters, (link::Counters{.received = 2, .refused = 1}));
}

TEST_F(ModbusRegisters, MasterCanRefreshAndKeepsItsConnection) {
  EXPECT_EQ(master.write(5117, {3}), 0);
  EXPECT_EQ(master.write(5127, {1}), 0);
  rig.run(30ms);
  EXPECT_EQ(master.read(5127), 0);
  EXPECT_EQ(rig.core().group51()[17], 3);
}

TEST(ModbusRefresh, IsAnsweredBeforeTheAddressChanges) {
  ModbusBench bench({.settings = {{5103, 0}, {5104, 192}, {5105, 168}, {5107, 10}}});
  ModbusClient master = bench.connect();
  EXPECT_EQ(master.write(5107, {11}), 0);
  EXPECT_EQ(master.write(5127, {1}), 0);
  bench.rig.run(30ms);
  EXPECT_TRUE(master.tcp.reset);
}

TEST(ModbusOnAcs550, HasDataWordsOneToSix) {
  ModbusBench bench({.model = &sim::acs550(), .switches = 10});
  ModbusClient master = bench.connect();
  EXPECT_EQ(master.read(6), 0);
  EXPECT_EQ(master.read(7), -2);
}

/// The mailbox is slow, so only what is mapped can be quick.
struct ModbusFastMap : ::testing::Test, ModbusBench {
  ModbusFastMap()
      : ModbusBench({.switches = 10,
                     .settings = {{5118, 2202}, {5119, 2203}, {5120, 2}, {5122, 107}, {5125, 5}}}) {
    rig.drive().set_mailbox_delay(100);
  }

  ModbusClient master = connect();
  Instant began = rig.now();
};

TEST_F(ModbusFastMap, MappedRegistersBypassTheMailbox) {
  EXPECT_EQ(master.read(107), 540);
  EXPECT_EQ(master.read(2202), 30);
  EXPECT_EQ(rig.now(), began);
  EXPECT_EQ(master.write(2202, {55}), 0);
  EXPECT_EQ(rig.get(2202), 55);
  EXPECT_EQ(master.read(2202), 55);
  EXPECT_LE(rig.now() - began, 2ms);
  EXPECT_EQ(rig.get(2203), 30);
  EXPECT_EQ(master.read(108), 400);
  EXPECT_GE(rig.now() - began, 100ms);
}

TEST_F(ModbusFastMap, RefusedValueGetsItsExceptionAndIsNotAppliedLater) {
  EXPECT_EQ(master.write(2202, {18001}), 3);
  rig.set(1602, 65535);
  EXPECT_EQ(master.write(2202, {55}), 2);
  rig.set(1602, 0);
  rig.run(100ms);
  EXPECT_EQ(rig.get(2202), 30);
}

TEST_F(ModbusFastMap, TwoClientsAtOnceEachGetTheirOwnVerdict) {
  ModbusClient other = connect();
  master.send(ModbusClient::write_pdu(2202, {60000}));
  other.send(ModbusClient::write_pdu(2202, {20}));
  EXPECT_EQ(master.reply(), hex("90 03"));
  EXPECT_EQ(other.reply(), hex("10 08 99 00 01"));
  EXPECT_EQ(rig.get(2202), 20);
}

TEST_F(ModbusFastMap, NeighboursReachTheDriveInOneCycle) {
  master.send(ModbusClient::write_pdu(2202, {55, 66}));
  ASSERT_TRUE(rig.run_until([&] { return rig.get(2202) == 55; }));
  EXPECT_EQ(rig.get(2203), 66);
}

TEST_F(ModbusFastMap, EntryThatCannotBeMappedIsAConfigurationErrorButServiceGoesOn) {
  for (const auto& [id, value] : {std::pair{5121, 104}, {5121, 4}, {5123, 7777}, {5123, 10000}}) {
    rig.set(id, value);
    rig.refresh();
    rig.run(20ms);
    EXPECT_EQ(rig.get(5131), 3);
    EXPECT_EQ(arguments_of(rig, core::condition::kUnmappableSetting),
              (link::Arguments{static_cast<uint32_t>(id), static_cast<uint32_t>(value)}));
    EXPECT_EQ(master.write(id, {0}), 0);
  }
  rig.refresh();
  rig.run(20ms);
  EXPECT_EQ(rig.get(5131), 5);
  EXPECT_FALSE(stands(rig, core::condition::kUnmappableSetting));
}

TEST_F(ModbusFastMap, RegisterThatIsNamedTwiceIsStillFast) {
  rig.set(5121, 2202);
  rig.refresh();
  rig.run(200ms);
  began = rig.now();
  EXPECT_EQ(master.write(2202, {55}), 0);
  EXPECT_EQ(rig.get(2202), 55);
  EXPECT_LE(rig.now() - began, 2ms);
}

TEST_F(ModbusFastMap, WritingAParameterDoesNotMakeAClientTheMaster) {
  EXPECT_EQ(master.write(2202, {55}), 0);
  EXPECT_EQ(rig.drive().link().order().master, link::MasterState::kNoneYet);
}

}  // namespace
}  // namespace slot51::testing
