// What a real managing node has sent, played to the node in virtual time.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <fstream>

#include "tests/masters/powerlink_master.hpp"

namespace slot51::testing {
namespace {

using ::testing::ElementsAre;

/// What the node has said.
struct Transcript {
  void take(const Octets& reply) {
    if (!reply.empty() && reply[14] == PowerlinkMaster::kPres) {
      if (states.empty() || states.back() != reply[17]) {
        states.push_back(reply[17]);
      }
    } else if (!reply.empty() && reply[17] == PowerlinkMaster::kSdo && reply[24] == 0xC0) {
      aborts.push_back(load_le32(&reply[30]));
    }
  }

  Octets states;
  std::vector<uint32_t> aborts;
};

TEST(PowerlinkReplay, OpenPowerlinkRunsTheMotorAndComesBackWithoutStartingIt) {
  PowerlinkMaster mn({.settings = {{2202, 3}, {2203, 3}, {3019, 50}}});
  std::ifstream session(SLOT51_ROOT "/tests/protocols/powerlink/openpowerlink_session.txt");
  Transcript said;
  std::vector<int> references;
  for (std::string line; std::getline(session, line);) {
    if (line == "trip") {
      mn.rig.drive().trip(0x2310);
    } else if (line == "pull") {
      mn.rig.run(2s);
      EXPECT_EQ(mn.rig.drive().faults().latest(), 0x7510);
    }
    for (int cycles = std::atoi(line.c_str()); cycles > 0; --cycles) {
      std::istringstream words(line.substr(line.find(' ')));
      for (std::string word; words >> word;) {
        Octets bytes(300);
        for (size_t place = 0; place < word.size() / 2; ++place) {
          bytes[place] = std::stoi(word.substr(2 * place, 2), nullptr, 16);
        }
        said.take(mn.send(bytes[0], bytes[1], slice(bytes, 2)));
      }
      mn.rig.run(32ms);
      const auto rpm = static_cast<int>(mn.rig.drive().commands().speed_rpm);
      if (mn.rig.running() && rpm != 0 && (references.empty() || references.back() != rpm)) {
        references.push_back(rpm);
      }
    }
  }
  EXPECT_EQ(said.states, hex("5D 6D FD 5D 6D FD"));
  EXPECT_THAT(references, ElementsAre(750, -300, 600, 300));
  EXPECT_EQ(mn.rig.drive().starts(), 3U);
  EXPECT_FALSE(mn.rig.running());
  EXPECT_EQ(mn.rig.get(2202), 4);
  // It also wrote 18001 to 22.02, and then 600 bytes in segments.
  said.aborts.erase(std::unique(said.aborts.begin(), said.aborts.end()), said.aborts.end());
  EXPECT_THAT(said.aborts, ElementsAre(0x06090031, 0x06070012));
}

TEST(PowerlinkReplay, OpenPowerlinksDemoBootsItThoughItExpectsAnIoModule) {
  std::ifstream file(SLOT51_ROOT "/../shared/reference/openpowerlink-boot.pcap", std::ios::binary);
  if (!file) {
    GTEST_SKIP() << "the reference capture is not here";
  }
  const Octets capture{std::istreambuf_iterator<char>(file), {}};
  const bool nanoseconds = load_le32(capture.data()) == 0xA1B23C4D;
  PowerlinkMaster mn;
  Transcript said;
  std::optional<Duration> last;
  for (size_t place = 24; place < capture.size(); place += 16 + load_le32(&capture[place + 8])) {
    const Duration time = std::chrono::seconds{load_le32(&capture[place])} +
                          Duration{load_le32(&capture[place + 4]) / (nanoseconds ? 1000 : 1)};
    mn.rig.run(time - last.value_or(time));
    last = time;
    const Octets frame = slice(capture, place + 16, load_le32(&capture[place + 8]));
    if (load_be16(&frame[12]) == 0x88AB && frame[16] == 240) {
      said.take(mn.exchange(frame));
    }
  }
  EXPECT_EQ(said.states, hex("5D 6D FD"));
  EXPECT_THAT(said.aborts, ElementsAre(0x06020000, 0x06020000));  // Its 0x6200 and 0x6000.
}

}  // namespace
}  // namespace slot51::testing
