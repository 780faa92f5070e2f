#include "protocols/ip/receive_queue.hpp"

#include <gtest/gtest.h>

#include "tests/support/fake_ethernet.hpp"

namespace slot51::testing {
namespace {

class ReceiveQueue : public ::testing::Test {
 protected:
  static Octets unicast(uint8_t mark, size_t size = 61) {
    return octets(FakeEthernet::kMac) + Octets(size - 6, mark);
  }
  void storm(size_t frames) { port.to_adapter.insert(port.to_adapter.end(), frames, kUseless); }
  Octets next() {
    queue.advance(0xC0A8000A);
    return {queue.frame().begin(), queue.frame().end()};
  }

  const Octets kUseless = hex("33 33 00 00 00 01 02 00 00 00 00 77 86 DD") + Octets(46);
  FakeEthernet port;
  slot51::ip::Demultiplexer demultiplexer;
  core::Diagnostics diagnostics;
  slot51::ip::ReceiveQueue queue{port, demultiplexer, diagnostics};
};

TEST_F(ReceiveQueue, TakesOneFrameInAPassWhileThereIsNoStorm) {
  port.to_adapter = {unicast(1), unicast(2)};
  EXPECT_EQ(next(), unicast(1));
  EXPECT_EQ(port.to_adapter.size(), 1U);
}

TEST_F(ReceiveQueue, EmptiesThePortBehindABurstInAStormAndKeepsItsOrder) {
  storm(3);
  port.to_adapter.insert(port.to_adapter.end(), {unicast(1), unicast(2), unicast(3), unicast(4)});
  for (uint8_t mark = 1; mark <= 4; ++mark) {
    storm(19);  // What arrives during the longest pass.
    EXPECT_EQ(next(), unicast(mark));
    EXPECT_TRUE(port.to_adapter.empty());
  }
  EXPECT_EQ(next(), Octets{});
}

TEST_F(ReceiveQueue, LeavesInThePortWhatItHasNoRoomFor) {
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

TEST_F(ReceiveQueue, ShedsAndCountsWantedBroadcastsPastABurstOfSixteen) {
  const Octets who_has_us = hex("FF FF FF FF FF FF 02 00 00 00 00 77 08 06") +
                            hex("00 01 08 00 06 04 00 01 02 00 00 00 00 77 C0 A8 00 4D") +
                            hex("00 00 00 00 00 00 C0 A8 00 0A");
  storm(5);
  port.to_adapter.insert(port.to_adapter.end(), 20, who_has_us);
  for (int count = 0; count < 16; ++count) {
    EXPECT_EQ(next(), who_has_us);
  }
  EXPECT_EQ(next(), Octets{});
  EXPECT_EQ(diagnostics.counters()[static_cast<size_t>(core::Counter::kShedBroadcasts)], 4U);

  next();  // A quiet pass brings a token.
  port.to_adapter = {who_has_us};
  EXPECT_EQ(next(), who_has_us);
}

TEST_F(ReceiveQueue, DoesBoundedWorkInAPass) {
  storm(1000);
  next();
  EXPECT_GE(port.to_adapter.size(), 1000U - 33);
}

}  // namespace
}  // namespace slot51::testing
