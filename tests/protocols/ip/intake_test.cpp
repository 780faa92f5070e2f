#include "protocols/ip/intake.hpp"

#include <gtest/gtest.h>

#include "tests/support/fake_ethernet.hpp"

namespace slot51::testing {
namespace {

class Intake : public ::testing::Test {
 protected:
  static Octets unicast(uint8_t mark, size_t size = 61) {
    return octets(FakeEthernet::kMac) + Octets(size - 6, mark);
  }
  void storm(size_t frames) { port.to_adapter.insert(port.to_adapter.end(), frames, kUseless); }
  Octets next() {
    intake.advance(0x0A00A8C0);
    return {intake.frame().begin(), intake.frame().end()};
  }

  const Octets kUseless = hex("33 33 00 00 00 01 02 00 00 00 00 77 86 DD") + Octets(46);
  FakeEthernet port;
  slot51::ip::Intake intake{port};
};

TEST_F(Intake, TakesOneFrameInAPassWhileThereIsNoStorm) {
  port.to_adapter = {unicast(1), unicast(2)};
  EXPECT_EQ(next(), unicast(1));
  EXPECT_EQ(port.to_adapter.size(), 1U);
}

TEST_F(Intake, EmptiesThePortBehindABurstInAStormAndKeepsItsOrder) {
  storm(3);
  port.to_adapter.insert(port.to_adapter.end(), {unicast(1), unicast(2), unicast(3), unicast(4)});
  for (uint8_t mark = 1; mark <= 4; ++mark) {
    storm(19);  // What arrives during the longest pass.
    EXPECT_EQ(next(), unicast(mark));
    EXPECT_TRUE(port.to_adapter.empty());
  }
  EXPECT_EQ(next(), Octets{});
}

TEST_F(Intake, LeavesInThePortWhatItHasNoRoomFor) {
  for (const size_t size : {14, 61, 1023, 1024, 1025, 1518}) {
    for (uint8_t mark = 0; mark < 40; ++mark) {
      storm(1);
      port.to_adapter.push_back(unicast(mark, size));
    }
    for (uint8_t mark = 0; mark < 40; ++mark) {
      ASSERT_EQ(next(), unicast(mark, size));
    }
  }
}

TEST_F(Intake, DoesBoundedWorkInAPass) {
  storm(1000);
  next();
  EXPECT_GE(port.to_adapter.size(), 1000U - 33);
}

}  // namespace
}  // namespace slot51::testing
