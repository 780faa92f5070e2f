#include "host-sim/os/serial_line.hpp"

#include <fcntl.h>
#include <gmock/gmock.h>
#include <termios.h>
#include <unistd.h>

#include <fstream>

#include "host-sim/user_error.hpp"
#include "tests/support/hex.hpp"

namespace slot51::testing {
namespace {

namespace fs = std::filesystem;
using sim::Character;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

class SerialLine : public ::testing::Test {
 protected:
  SerialLine() { fs::create_directory(folder); }
  ~SerialLine() override { fs::remove_all(folder); }

  sim::File open_master() const { return sim::File(open(path.c_str(), O_RDWR | O_NOCTTY)); }

  static Octets take(sim::SerialLine& line, size_t count) {
    Octets bytes;
    for (int tries = 0; bytes.size() < count && tries < 10'000; ++tries, usleep(1000)) {
      for (const Character character : line.receive()) {
        bytes.push_back(character.value);
      }
    }
    return bytes;
  }

  static uint8_t take_one(const sim::File& master) {
    uint8_t byte = 0;
    EXPECT_EQ(read(master.fd(), &byte, 1), 1);
    return byte;
  }

  fs::path folder = fs::temp_directory_path() / ("slot51-line-" + std::to_string(getpid()));
  std::string path = folder / "line";
};

TEST_F(SerialLine, PtyIsRawAndOutlivesItsMasters) {
  const auto line = sim::open_pty(path);
  for (const uint8_t round : {0x0D, 0x0A, 0x03}) {
    line->write(hex("EE"));  // To nobody.
    {
      const sim::File master = open_master();
      ASSERT_TRUE(master.write_all(hex("0A 0D FF 11 13")));
      EXPECT_EQ(take(*line, 5), hex("0A 0D FF 11 13"));
      line->write(Octets{round, 0xEE});  // The master leaves the second unread.
      EXPECT_EQ(take_one(master), round);
    }
    line->receive();
    EXPECT_FALSE(line->connected());
  }
}

TEST_F(SerialLine, EachMasterOfAPtyMayAskForParity) {
  const auto line = sim::open_pty(path);
  for (int round = 0; round < 2; ++round) {
    {
      const sim::File master = open_master();
      termios settings{};
      tcgetattr(master.fd(), &settings);
      cfsetspeed(&settings, B19200);
      settings.c_cflag |= PARENB;
      EXPECT_EQ(tcsetattr(master.fd(), TCSANOW, &settings), 0);
      line->receive();
    }
    line->receive();
  }
}

TEST_F(SerialLine, MasterMayAskForParityAgainBeforeThePtyHasSeenItGo) {
  const auto line = sim::open_pty(path);
  for (int round = 0; round < 2; ++round) {
    const sim::File master = open_master();
    termios settings{};
    tcgetattr(master.fd(), &settings);
    EXPECT_NE(cfgetospeed(&settings), speed_t{B19200});
    cfsetspeed(&settings, B19200);
    settings.c_cflag |= PARENB;
    EXPECT_EQ(tcsetattr(master.fd(), TCSANOW, &settings), 0);
    ASSERT_TRUE(master.write_all(hex("10")));
    EXPECT_EQ(take(*line, 1), hex("10"));
  }
}

TEST_F(SerialLine, PtyRemovesItsLinkAndReplacesAStaleOne) {
  fs::create_symlink("/dev/pts/1048575", path);
  auto line = sim::open_pty(path);
  EXPECT_TRUE(fs::is_character_file(path));
  line.reset();
  EXPECT_FALSE(fs::is_symlink(path));
}

TEST_F(SerialLine, PtyReplacesNothingElse) {
  const auto refused = [&] {
    EXPECT_THAT([&] { sim::open_pty(path); }, ThrowsMessage<sim::UserError>(HasSubstr("exists")));
    EXPECT_TRUE(fs::remove(path));
  };
  std::ofstream(path) << "notes";
  refused();
  fs::create_symlink(folder / "absent", path);
  refused();
  const auto first = sim::open_pty(path);
  refused();
}

TEST_F(SerialLine, PortRunsAtAnyRateUntilItGoes) {
  auto far_end = sim::open_pty(path);
  const auto port = sim::open_serial(path, 187'500, sim::Parity::kEven);
  EXPECT_TRUE(port->set_baud_rate(45'450));
  port->write(hex("FF 00"));
  EXPECT_EQ(take(*far_end, 2), hex("FF 00"));
  far_end->write(hex("FF 00 FF 16"));
  EXPECT_EQ(take(*port, 4), hex("FF 00 FF 16"));
  EXPECT_THAT([&] { sim::open_serial(path, 9600, sim::Parity::kNone); },
              ThrowsMessage<sim::UserError>(HasSubstr("in use")));
  far_end.reset();
  EXPECT_THAT([&] { port->receive(); }, ThrowsMessage<sim::UserError>(HasSubstr("has gone")));
}

TEST_F(SerialLine, AFileIsNotAPort) {
  std::ofstream(path) << "notes";
  EXPECT_THAT([&] { sim::open_serial(path, 9600, sim::Parity::kNone); },
              ThrowsMessage<sim::UserError>(HasSubstr("not a serial port")));
}

TEST(ErrorMarks, ReportDamagedCharactersEvenWhenSplit) {
  sim::ErrorMarks marks;
  EXPECT_THAT(marks.decode(hex("00 FF FF FF")), ElementsAre(Character{0x00}, Character{0xFF}));
  EXPECT_THAT(marks.decode(hex("00 FF 00")), ElementsAre(Character{0xFF, true}, Character{0x00}));
}

}  // namespace
}  // namespace slot51::testing
