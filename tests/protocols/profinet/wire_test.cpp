// The fields that are filled in after what they measure.

#include <gtest/gtest.h>

#include "protocols/profinet/block.hpp"
#include "tests/masters/profinet_controller.hpp"

namespace slot51::testing {
namespace {

using profinet::BlockType;
using profinet::write_block;

TEST(ProfinetWire, BlocksNestToAnyDepth) {
  Octets buffer(21);
  ByteWriter out(buffer);
  write_block(out, BlockType::kMultipleBlockHeader, [&] {
    write_block(out, BlockType::kPortDataCheck, [&] {
      write_block(out, BlockType::kCheckPeers, [&] { out.u8(0xAA); });
      out.u8(0xBB);
    });
    out.u8(0xCC);
  });
  EXPECT_TRUE(out.ok());
  EXPECT_EQ(buffer, hex("04 00 00 11 01 00  02 00 00 0A 01 00  02 0A 00 03 01 00  AA BB CC"));
}

TEST(ProfinetWire, BlockThatDoesNotFitFailsWithinItsBuffer) {
  for (size_t room = 0; room < 12; ++room) {
    Octets buffer(room);
    ByteWriter out(buffer);
    write_block(out, BlockType::kApiData, [&] {
      profinet::CountField count(out);
      count.increment();
      out.be32(0);
    });
    EXPECT_FALSE(out.ok()) << room;
  }
}

#ifdef SLOT51_ASSERTIONS
TEST(ProfinetWireDeathTest, LengthThatIsForgottenOrTooLargeIsCaught) {
  Octets buffer(70000);
  ByteWriter out(buffer);
  EXPECT_DEATH(profinet::LengthField{out}, "finished_");
  EXPECT_DEATH(write_block(out, BlockType::kApiData, [&] { out.fill(65534); }), "max");
}
#endif

}  // namespace
}  // namespace slot51::testing
