// A board's serial ports: which of them gets the drive link, and the console on the others.

#include <gmock/gmock.h>

#include "hal/board.hpp"
#include "hal/health.hpp"
#include "profiles/core/identity.hpp"
#include "tests/support/fake_ethernet.hpp"
#include "tests/support/rig.hpp"

namespace slot51::testing {
namespace {

using hal::Trouble;
using ::testing::HasSubstr;
using ::testing::Not;

/// The rig's own drive is on the first port, or on the RAM. The second has a cable of its own.
struct Ports {
  explicit Ports(Rig::Options options = {.line = SerialCable::Options{}})
      : rig(plugged(std::move(options))) {
    rig.master = [this](Instant now) {
      clock = now;
      if (now >= next_cycle) {
        next_cycle = now + 1ms;
        second_cycle();
        rig.poll();
      }
      return next_cycle;
    };
  }

  Rig::Options plugged(Rig::Options options) {
    options.plug = [this, plug = options.plug](hal::Board& board) {
      board.ethernet = &ethernet;
      board.serial_ports[1] = &second.adapter_end();
      board.health = &health;
      if (plug) {
        plug(board);
      }
    };
    return options;
  }

  void attach_second_drive() {
    stream.emplace(second.drive_end(), link::Side::kDrive);
    drive.emplace(sim::acs550(), *stream, sim::Drive::Options{});
    second_cycle = [this] { drive->step(clock); };
  }

  static std::string take_all(hal::SerialPort& port) {
    Octets bytes(10'000);
    return {bytes.begin(), bytes.begin() + static_cast<ptrdiff_t>(port.read(bytes))};
  }

  /// The next whole text, as a terminal on that end of a cable sees it.
  std::string console(hal::SerialPort& terminal) {
    take_all(terminal);
    rig.run(2100ms);
    const std::string text = take_all(terminal);
    const size_t first = text.rfind("slot51 ", text.rfind("\r\n\r\n"));
    return first == std::string::npos
               ? ""
               : text.substr(first, text.find("\r\n\r\n", first) + 4 - first);
  }
  std::string console() { return console(second.drive_end()); }

  std::string drive_name() { return std::string(rig.core().link().identity().name.view()); }

  Instant clock{};
  Instant next_cycle{};
  SerialCable second{{}, clock};
  FakeEthernet ethernet;
  hal::Health health;
  std::optional<link::StreamTransport> stream;
  std::optional<sim::Drive> drive;
  std::function<void()> second_cycle = [] {};
  Rig rig;
};

TEST(Console, TellsOfABareBoardOnBothPortsAndPretendsNoDrive) {
  Ports ports;
  ports.rig.drive_frozen = true;
  const std::string expected =
      "slot51 " + std::string(identity::kVersion) +
      ", drive link version 1, 921600 bit/s\r\n"
      "strap: 0, Modbus/TCP or PROFINET, as RETA-02\r\n"
      "serial number: 5308417\r\n"
      "address switches: 0\r\n"
      "MAC address: 02:51:00:00:00:01\r\n"
      "IP address: none yet\r\n"
      "drive link: no drive has answered on a serial port, so no bus runs\r\n"
      "trouble: none\r\n"
      "\r\n";
  EXPECT_EQ(ports.console(), expected);
  EXPECT_EQ(ports.console(ports.rig.line()->drive_end()), expected);
  EXPECT_EQ(ports.rig.carrier().leds[0], hal::Colour::kRed);
  EXPECT_FALSE(ports.rig.core().link().up());
  EXPECT_LE(ports.second.adapter_end().most_unsent, 128U);
}

TEST(Console, ListsEveryTroubleUntilItEnds) {
  Ports ports;
  ports.health.set_restart({.cause = Trouble::kFault, .address = 0x08001234, .status = 0x8200});
  ports.health.report(Trouble::kEthernet);
  ports.health.report(Trouble::kFlash);
  EXPECT_THAT(ports.console(),
              HasSubstr("last restart: restarted by a fault at 08001234h, CFSR 8200h\r\n"
                        "trouble 6: the flash failed\r\n"
                        "trouble 8: the Ethernet MAC or PHY failed\r\n\r\n"));
  EXPECT_THAT(ports.rig.note(), HasSubstr("the flash failed"));

  ports.health.clear(Trouble::kFlash);
  EXPECT_THAT(ports.console(), Not(HasSubstr("flash")));
  EXPECT_THAT(ports.rig.note(), HasSubstr("the Ethernet MAC or PHY failed"));
}

TEST(Console, ShowsTheAddressAndTheLinkBesideADriveOnTheRam) {
  Ports ports({.switches = 10});
  ports.attach_second_drive();
  ports.rig.run(200ms);
  EXPECT_EQ(ports.drive_name(), "ACS800");
  EXPECT_EQ(ports.drive->adapter_starts(), 0U);

  ports.second_cycle = [] {};
  const std::string text = ports.console();
  EXPECT_THAT(text, HasSubstr("IP address: 192.168.0.10\r\n"));
  EXPECT_THAT(text, HasSubstr("drive link: on the dual-port RAM; up\r\n"));
  EXPECT_EQ(ports.rig.drive().pages().ip_address(), 0xC0A8000A);
}

TEST(Console, NamesEachStrap) {
  for (const auto& [strap, line] : {std::pair{1, "1, PROFIBUS DP, as RPBA-01\r\n"},
                                    {2, "2, DeviceNet, as RDNA-01\r\n"},
                                    {3, "3, EtherCAT, as RECA-01\r\n"},
                                    {4, "4, POWERLINK, as REPL-02\r\n"},
                                    {7, "7, no bus, which this image lacks\r\n"}}) {
    Ports ports({.strap = static_cast<hal::Strap>(strap), .line = SerialCable::Options{}});
    ports.rig.drive_frozen = true;
    EXPECT_THAT(ports.console(), HasSubstr(line));
  }
}

TEST(Console, StaysOffAPortWhileItsDriveTalksAndComesBackAfterwards) {
  Ports ports;
  ports.rig.run(200ms);
  ports.rig.line()->adapter_end().tap = [](Octets& bytes) { EXPECT_EQ(bytes.front(), 0); };
  EXPECT_THAT(ports.console(), HasSubstr("drive link: on the other serial port; up\r\n"));

  ports.rig.line()->adapter_end().tap = nullptr;
  ports.rig.drive_frozen = true;
  ports.rig.run(1100ms);
  EXPECT_THAT(ports.console(ports.rig.line()->drive_end()),
              HasSubstr("drive link: on this port; the drive is silent\r\n"));
  ports.rig.drive_frozen = false;
  EXPECT_TRUE(ports.rig.run_until([&] { return ports.rig.core().link().up(); }, 100ms));
}

TEST(DrivePorts, TerminalThatTypesOrEchoesNeverTakesTheLink) {
  Ports ports;
  ports.rig.drive_frozen = true;
  ports.second_cycle = [&] {
    ports.second.drive_end().write(text(Ports::take_all(ports.second.drive_end()) + "?\r") +
                                   hex("00"));
  };
  ports.rig.run(1500ms);
  ports.rig.drive_frozen = false;
  ports.rig.run(200ms);
  EXPECT_EQ(ports.drive_name(), "ACS800");
}

TEST(DrivePorts, FirstValidDriveKeepsTheLinkUntilAReset) {
  Ports ports;
  ports.rig.drive_frozen = true;
  ports.attach_second_drive();
  ports.rig.run(200ms);
  ports.rig.drive_frozen = false;
  ports.second_cycle = [] {};
  ports.rig.run(6s);
  EXPECT_EQ(ports.drive_name(), "ACS550");
  EXPECT_EQ(ports.rig.drive().adapter_starts(), 0U);

  ports.rig.restart_adapter();
  ports.rig.run(200ms);
  EXPECT_EQ(ports.drive_name(), "ACS800");
  EXPECT_EQ(ports.rig.drive().adapter_starts(), 1U);
}

TEST(DrivePorts, DriveThatCannotHearDoesNotTakeIt) {
  Ports ports;
  ports.rig.line()->adapter_end().cut = true;
  ports.rig.run(200ms);
  ports.attach_second_drive();
  ports.rig.run(200ms);
  EXPECT_EQ(ports.drive_name(), "ACS550");
}

TEST(DrivePorts, DriveOfAnotherVersionDoesNotKeepIt) {
  Ports ports;
  ports.rig.drive_frozen = true;
  link::StreamTransport& other = ports.stream.emplace(ports.second.drive_end(), link::Side::kDrive);
  other.write(link::kIdentity, {.version = 2});
  ports.second_cycle = [&] {
    other.receive(ports.clock, 1s);
    other.send(ports.clock);
  };
  EXPECT_THAT(ports.console(ports.rig.line()->drive_end()),
              HasSubstr("on the other serial port; the drive has another version of the link"));
  ports.rig.drive_frozen = false;
  ports.rig.run(200ms);
  EXPECT_TRUE(ports.rig.core().link().up());
}

TEST(DrivePorts, RateThatCannotCarryTheHeartbeatCarriesOnlyTheConsole) {
  Ports ports({.plug = [](hal::Board& board) { board.serial_bits_per_second = 115'200; },
               .line = SerialCable::Options{}});
  EXPECT_THAT(ports.console(), HasSubstr("drive link: the serial ports' rate cannot carry it"));
  EXPECT_EQ(ports.rig.drive().adapter_starts(), 0U);
}

}  // namespace
}  // namespace slot51::testing
