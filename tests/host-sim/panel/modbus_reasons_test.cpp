// What keeps a Modbus client from control. Each cure that is named is carried out.

#include "tests/host-sim/panel/asking.hpp"
#include "tests/masters/modbus_master.hpp"

namespace slot51::testing {
namespace {

/// 192.168.0.10/24 from group 51, and then `more`.
Rig::Options stored(const std::vector<std::pair<link::ParameterId, int32_t>>& more = {}) {
  Rig::Options options{
      .settings = {
          {5103, 0}, {5104, 192}, {5105, 168}, {5107, 10}, {5108, 255}, {5109, 255}, {5110, 255}}};
  options.settings.insert(options.settings.end(), more.begin(), more.end());
  return options;
}

struct Cell : ModbusBench {
  using ModbusBench::ModbusBench;

  std::string after_setting(link::ParameterId id, int32_t value) {
    rig.set(id, value);
    rig.refresh();
    return why(600ms);
  }

  Asking why{rig, "modbus"};
};

TEST(ModbusReasons, FromNoClientToATurningMotor) {
  Cell cell;
  EXPECT_THAT(cell.why(), Is("no_master", "register 40001"));
  ModbusClient client = cell.connect();
  EXPECT_THAT(cell.why(), Is("no_command", "0x0476"));
  client.write(1, {0x0476, 10000});
  client.write(1, {0x047F});
  EXPECT_EQ(cell.why(), "");
  EXPECT_THAT(cell.why.notices(), ::testing::Contains(Is("supervision_off", "51.17")));
}

TEST(ModbusReasons, NoLinkComesBeforeNoAddress) {
  Cell cell(Rig::Options{});
  EXPECT_THAT(cell.why(), Is("no_address", "waiting for DHCP"));
  cell.wire.plugged = false;
  EXPECT_THAT(cell.why(200ms), Is("no_link"));
  cell.wire.plugged = true;
  EXPECT_THAT(cell.after_setting(5103, 0), Is("no_address", "DHCP is off"));
}

TEST(ModbusReasons, AddressThatIsBeingChecked) {
  Cell cell(stored());
  cell.rig.set(5107, 11);
  cell.rig.refresh();
  EXPECT_THAT(cell.why(), Is("no_address", "192.168.0.11 is free; wait"));
  EXPECT_THAT(cell.why(600ms), Is("no_master"));
}

TEST(ModbusReasons, EachBadSettingIsNamed) {
  EXPECT_THAT(Cell({.switches = 255}).why(), Is("configuration_error", "DIP switch"));
  struct Case {
    link::ParameterId id;
    int32_t bad;
    int32_t good;
    const char* cure;
  };
  for (const Case& one : {Case{5109, 0, 255, "correct 51.08-11"},
                          {5107, 255, 10, "correct 51.04-07"},
                          {5112, 10, 0, "correct 51.12-15"},
                          {5122, 7777, 0, "set 51.22=0"}}) {
    Cell cell(stored({{one.id, one.bad}}));
    EXPECT_THAT(cell.why(), Is("configuration_error", one.cure));
    EXPECT_THAT(cell.after_setting(one.id, one.good), Is("no_master"));
  }
}

TEST(ModbusReasons, WrongProtocol) {
  Cell cell(stored({{5116, 1}}));
  EXPECT_THAT(cell.why(), Is("wrong_protocol", "set 51.16=0"));
  EXPECT_THAT(cell.after_setting(5116, 0), Is("no_master"));
}

TEST(ModbusReasons, DuplicateAddress) {
  Cell cell;
  cell.host.squatting = ModbusBench::kAdapter;
  cell.rig.restart_adapter();
  EXPECT_THAT(cell.why(600ms), Is("duplicate_address", "192.168.0.10"));
  cell.host.squatting = 0;
  EXPECT_THAT(cell.why(6s), Is("no_master"));
}

TEST(ModbusReasons, NoFreeConnection) {
  Cell cell;
  for (int count = 0; count < 9; ++count) {
    cell.connect();
  }
  EXPECT_THAT(cell.why(), Is("connection_refused", "all 8 connections"));
  EXPECT_THAT(cell.why(5s), Is("no_command"));
}

TEST(ModbusReasons, LostClientIsBlamedOn5117OnlyIfThatHasExpired) {
  Cell cell(stored({{3018, 2}, {5117, 2}}));
  cell.connect().write(1, {0x0476});
  EXPECT_THAT(cell.why(250ms), Is("master_lost", "51.17"));

  cell.after_setting(5117, 0);
  cell.connect().write(1, {0x0476});
  cell.rig.restart_adapter();
  EXPECT_THAT(cell.why(100ms), Is("no_address", "wait a moment"));
  EXPECT_THAT(cell.why(1s), Is("master_lost", "restarted"));
  cell.why(600ms);

  cell.connect().write(1, {0x0476});
  cell.after_setting(5116, 1);
  EXPECT_THAT(cell.after_setting(5116, 0), Is("master_lost", "no request since"));
}

}  // namespace
}  // namespace slot51::testing
