// The encoding is that of CIP volume 1, appendix C-1.4.2, as OpENer and Wireshark decode it.

#include "protocols/cip/path.hpp"

#include <gtest/gtest.h>

#include "tests/support/hex.hpp"

namespace slot51::testing {
namespace {

Result<cip::Path, cip::Status> parse(const char* text) {
  const Octets bytes = hex(text);
  return cip::parse_padded_path(ByteReader(bytes));
}

TEST(CipPath, TakesEachSegmentInEightOrSixteenBits) {
  for (const auto& [text, path] : std::vector<std::pair<const char*, cip::Path>>{
           {"20 01 24 01 30 07", {0x01, 1, 7}},
           {"20 06 24 01", {0x06, 1, 0}},
           {"20 F5 24 00 30 01", {0xF5, 0, 1}},
           {"21 00 04 03 24 64 30 03", {0x0304, 100, 3}},
           {"20 04 25 00 14 01 30 03", {0x04, 0x0114, 3}},
           {"20 90 24 16 31 00 02 01", {0x90, 22, 0x0102}},
           {"21 00 01 00 25 00 01 00 31 00 01 00", {1, 1, 1}},
           {"21 00 FF FF 25 00 FE FF", {0xFFFF, 0xFFFE, 0}}}) {
    ASSERT_TRUE(parse(text)) << text;
    EXPECT_EQ(*parse(text), path) << text;
  }
}

TEST(CipPath, OneThatEndsTooSoonGets26) {
  for (const char* text : {"", "20", "20 01", "21 00 01", "20 01 24", "20 01 25 00",
                           "20 01 24 01 30", "20 01 24 01 31 00 07"}) {
    ASSERT_FALSE(parse(text)) << text;
    EXPECT_EQ(static_cast<int>(parse(text).error()), 0x26) << text;
  }
}

TEST(CipPath, AnyOtherSegmentGets04) {
  for (const char* text : {
           "24 01 20 01",              // The instance first.
           "20 01 20 01",              // Two classes.
           "20 01 30 07",              // No instance.
           "21 01 00 24 01 30",        // Packed, so without the pad.
           "20 01 26 00 01 00 00 00",  // An instance of 32 bits.
           "20 04 24 01 2C 64",        // A connection point.
           "20 01 24 01 30 07 28 00",  // A member.
           "01 00 20 01 24 01",        // A port.
           "91 02 41 42",              // A symbol.
       }) {
    ASSERT_FALSE(parse(text)) << text;
    EXPECT_EQ(static_cast<int>(parse(text).error()), 0x04) << text;
  }
}

}  // namespace
}  // namespace slot51::testing
