// The adapter's stored records as a master meets them: from an earlier release, through a power
// cut, and on flash that has gone bad.

#include <gmock/gmock.h>

#include "tests/masters/devicenet_master.hpp"
#include "tests/masters/ethercat_master.hpp"
#include "tests/masters/powerlink_master.hpp"
#include "tests/masters/profibus_master.hpp"
#include "tests/masters/profinet_controller.hpp"

namespace slot51::testing {
namespace {

using ::testing::HasSubstr;

/// Flash in format 1 with version 1 of every record. It is never to be changed: a new format or
/// version gets a sample of its own.
Octets format1() {
  const Octets seal = hex("53 35 31 52 01 00 00 00 01 00 00 00 C0 4E 8E C6");
  Octets maintenance = text("pump 7");
  maintenance.resize(178, ' ');
  return seal + seal +
         hex("10 01 0D 00 14 0A FA 84 01 01 01 02 00 00 00 00 00 00 00 00 03 FF FF FF") +
         hex("20 01 05 00 B4 AB 6F A1 64 72 69 76 65 FF FF FF") + hex("21 01 B2 00 BF C8 A9 AA") +
         maintenance + Octets(6, 0xFF) + hex("40 01 08 00 C0 03 E6 66 03 00 00 00 02 00 00 00") +
         hex("70 01 08 00 EC AD C3 C4 01 02 FE 00 00 00 00 00");
}

void power_up_with(Rig& rig, const Octets& flash) {
  rig.carrier().flash.fill(0xFF);
  std::ranges::copy(flash, rig.carrier().flash.begin());
  rig.restart_drive();
  rig.restart_adapter();
  rig.run(50ms);
}

/// DCP's Get or Set; returns the response's blocks.
Octets dcp(pn::Bench& bench, uint8_t service, const Octets& blocks) {
  bench.dcp.clear();
  bench.send(pn::dcp_request(service, blocks));
  EXPECT_TRUE(bench.rig.run_until([&] { return !bench.dcp.empty(); }));
  return slice(bench.dcp.at(0), 26);
}

std::string name_of(pn::Bench& bench) {
  const Octets block = dcp(bench, pn::kDcpGet, hex("02 02"));
  return {&block.at(6), &block.at(6) + load_be16(&block.at(2)) - 2};
}

TEST(StoredFormat1, ProfinetHasItsNameItsMaintenanceDataAndProfidrivesParameters) {
  pn::Bench bench;
  power_up_with(bench.rig, format1());
  EXPECT_EQ(name_of(bench), "drive");
  EXPECT_EQ(slice(bench.plc.read_implicit({}, 0xAFF1).record(), 6, 8), text("pump 7  "));
  bench.plc.start(pn::Project::telegram());
  EXPECT_EQ(bench.plc.ask("01 01 01 01 10 01 03 A2 00 00"),
            hex("01 01 01 01 42 01 80 01"));  // 930.
}

TEST(StoredFormat1, ProfibusHasProfidrivesParameters) {
  DpBench bench({.dpv1 = true});
  power_up_with(bench.rig, format1());
  bench.connect();
  EXPECT_EQ(bench.parameters("01 01 01 01 10 01 03 A2 00 00"),
            hex("01 01 01 01 42 01 80 01"));  // 930.
}

TEST(StoredFormat1, PowerlinkHasDsp402sDimensionFactor) {
  PowerlinkMaster master;
  power_up_with(master.rig, format1());
  master.join();
  EXPECT_EQ(master.number(0x604C, 1), 3U);
  EXPECT_EQ(master.number(0x604C, 2), 2U);
}

TEST(StoredFormat1, EtherCatHasDsp402sDimensionFactor) {
  ethercat::Master master;
  power_up_with(master.rig, format1());
  master.to_pre_op();
  EXPECT_EQ(master.upload(0x604C, 1) + master.upload(0x604C, 2), hex("03 00 00 00 02 00 00 00"));
}

TEST(StoredFormat1, DeviceNetHasItsIdleActionsAndScales) {
  DeviceNetBench bench;
  power_up_with(bench.rig, format1());
  bench.connect();
  EXPECT_EQ(bench.request("0E 91 01 07"), "8E 01");
  EXPECT_EQ(bench.request("0E 29 01 14"), "8E 02");
  EXPECT_EQ(bench.request("0E 2A 01 16"), "8E FE");
}

TEST(PowerCut, AtEveryFlashOperationOfANewNameLeavesTheOldOrTheNewAndTheOtherRecords) {
  // A stray byte in the free part makes the save a move, with an erase and a copy of each record.
  for (const Octets& before : {format1(), format1() + Octets{0}}) {
    pn::Bench bench;
    power_up_with(bench.rig, before);
    const auto& flash = bench.rig.carrier().flash;
    std::vector<Octets> moments{{flash.begin(), flash.end()}};
    bench.rig.master = [&, plc = bench.rig.master](Instant now) {
      if (std::memcmp(flash.data(), moments.back().data(), flash.size()) != 0) {
        moments.emplace_back(flash.begin(), flash.end());
      }
      return plc(now);
    };
    ASSERT_EQ(dcp(bench, pn::kDcpSet, pn::option(0x0202, be16(1) + text("conveyor-2"))).at(6), 0);
    ASSERT_GE(moments.size(), 4U);

    std::string names;
    for (const Octets& moment : std::vector(moments)) {
      power_up_with(bench.rig, moment);
      names += name_of(bench) + " ";
      EXPECT_EQ(bench.plc.read_implicit({}, 0xAFF1).record().at(6), 'p');
      ++bench.plc.sequence;
    }
    EXPECT_THAT(names, ::testing::MatchesRegex("(drive )+(conveyor-2 )+"));
  }
}

TEST(BadFlash, DamageIsShownOnThePanelAndTheRestIsKept) {
  pn::Bench bench;
  Octets flash = format1();
  flash.at(32 + 8) ^= 1;
  power_up_with(bench.rig, flash);
  bench.rig.run(1s);
  EXPECT_THAT(bench.rig.note(), HasSubstr("flash: a damaged place"));
  EXPECT_EQ(name_of(bench), "drive");
}

TEST(BadFlash, DoesNotHideTheCauseOfAConfigurationError) {
  pn::Bench bench({.switches = 255});
  power_up_with(bench.rig, Octets(64));
  bench.rig.run(1100ms);
  EXPECT_THAT(bench.rig.note(), HasSubstr("DIP switch"));
}

}  // namespace
}  // namespace slot51::testing
