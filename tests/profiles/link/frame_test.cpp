// The frames of a serial line. The bytes are those of docs/drive-link.md, and were worked out with
// zlib's CRC-32.

#include <gtest/gtest.h>

#include <numeric>

#include "profiles/link/bit_rate.hpp"
#include "tests/support/frames.hpp"

namespace slot51::testing {
namespace {

using link::Frame;
using link::FrameError;
using link::Handshake;
using link::Side;

const Octets kFirstFrame = hex("00 05 01 01 E8 03 01 01 01 01 01 01 01 01 05 89 2A 86 3F 00");
const Octets kCommandFrame =
    hex("00 05 01 0C 88 13 01 03 A0 0F 01 06 09 03 08 24 01 02 07 01 01 02 01 02 03 01 03 01 01 01 "
        "01 01 01 04 B0 71 0B 01 01 01 01 08 33 12 03 7F 04 10 27 01 01 01 05 22 C4 FC DA 00");
const Octets kRequestFrame =
    hex("00 05 01 14 88 13 01 03 A0 0F 01 07 09 03 08 04 06 0A 09 0A 01 01 02 02 9A 08 32 01 01 05 "
        "F6 89 E9 D6 00");

Octets emitted(const Frame& frame) {
  Octets line(1000);
  ByteWriter out(line);
  link::emit_frame(frame, out);
  return octets(out.written());
}

/// The outcome for each packet in these bytes: its stamp, or the error.
std::vector<std::string> found_in(const Octets& line) {
  link::Deframer deframer;
  std::vector<std::string> found;
  for (Bytes input = line; deframer.collect(input);) {
    const auto frame = deframer.finish();
    if (frame) {
      found.push_back(std::to_string(frame->stamp));
    } else {
      found.emplace_back(frame.error() == FrameError::kDamaged ? "damaged" : "other version");
    }
  }
  return found;
}

using Found = std::vector<std::string>;

Octets counting(uint8_t first, size_t count) {
  Octets bytes(count);
  std::iota(bytes.begin(), bytes.end(), first);
  return bytes;
}

TEST(Cobs, FollowsItsRulesAtZerosAndAtTheLongestPart) {
  const std::vector<std::pair<Octets, Octets>> cases{
      {hex("00"), hex("01 01")},
      {hex("00 00"), hex("01 01 01")},
      {hex("11 22 00 33"), hex("03 11 22 02 33")},
      {hex("11 00 00 00"), hex("02 11 01 01 01")},
      {counting(1, 254), hex("FF") + counting(1, 254)},
      {counting(0, 255), hex("01 FF") + counting(1, 254)},
      {counting(1, 255), hex("FF") + counting(1, 254) + hex("02 FF")},
      {counting(2, 255), hex("FF") + counting(2, 254) + hex("01 01")},
      {counting(3, 255), hex("FE") + counting(3, 253) + hex("02 01")},
  };
  for (auto [packet, encoded] : cases) {
    Octets line(cobs::longest_encoding(packet.size()));
    ByteWriter out(line);
    cobs::encode(packet, out);
    EXPECT_EQ(octets(out.written()), encoded);
    EXPECT_EQ(octets(cobs::decode(encoded)), packet);
  }
}

TEST(Cobs, RefusesAPartThatRunsPastTheEnd) {
  Octets encoded = hex("02 11 04 22 33");
  EXPECT_TRUE(cobs::decode(encoded).empty());
}

TEST(LinkFrame, WritesTheExamplesOfTheSpecification) {
  EXPECT_EQ(emitted({.sender = Side::kDrive, .stamp = 1000}), kFirstFrame);

  const Octets command =
      hex("01 00 07 00 00 00 01 00 03 00 00 01 01 00 00 00 00 00 B0 71 0B 00 00 00 00 00 33 12 "
          "03 7F 04 10 27 00 00 00");
  Frame frame{.handshake = Handshake::kUp,
              .content = Frame::Content::kCyclic,
              .stamp = 5000,
              .echo = 4000,
              .cycle = 9,
              .acknowledgement = {.number = 3, .size = 8},
              .cyclic = command};
  EXPECT_EQ(emitted(frame), kCommandFrame);

  const Octets request = hex("01 01 02 02 9A 08 32 00 00 00");
  frame.content = Frame::Content::kPiece;
  frame.piece = {.topic = 4, .number = 6, .total = 10, .offset = 0, .bytes = request};
  EXPECT_EQ(emitted(frame), kRequestFrame);
}

TEST(LinkFrame, ReadsWhatItWrites) {
  int frames = 0;
  for (const Octets& line : {kFirstFrame, kCommandFrame, kRequestFrame}) {
    for_each_frame(line, [&](const Frame& frame, Bytes) {
      EXPECT_EQ(emitted(frame), line);
      ++frames;
    });
  }
  EXPECT_EQ(frames, 3);
}

TEST(LinkFrame, NoOneOrTwoFlippedBitsLeaveAFrameOrCostTheNext) {
  const size_t bits = 8 * kRequestFrame.size();
  for (size_t first = 8; first < bits - 8; ++first) {
    for (size_t second = first; second < bits - 8; ++second) {
      Octets line = kRequestFrame + kFirstFrame;
      line[first / 8] ^= 1 << first % 8;
      line[second / 8] ^= second != first ? 1 << second % 8 : 0;
      Found found = found_in(line);
      std::erase(found, "damaged");
      ASSERT_EQ(found, Found{"1000"}) << first << ", " << second;
    }
  }
}

TEST(LinkFrame, IsFoundBehindTextACutOffFrameAndEndlessNoise) {
  for (const Octets& before :
       {text("slot51 0.1.0\r\n"), slice(kCommandFrame, 0, 30), Octets(5000, 0x55)}) {
    EXPECT_EQ(found_in(before + kCommandFrame), (Found{"damaged", "5000"}));
  }
}

TEST(LinkFrame, MayGrowButNotLackFieldsOrHaveAnotherVersion) {
  const Octets header = hex("01 0C 07 00 00 00 00 00 00 00 01 00 00");
  EXPECT_EQ(found_in(sealed(header + hex("01 AA 00 BB CC"))), Found{"7"});
  EXPECT_EQ(found_in(sealed(header + hex("02 AA"))), Found{"damaged"});
  EXPECT_EQ(found_in(sealed(slice(header, 0, 12))), Found{"damaged"});
  EXPECT_EQ(found_in(sealed(hex("01 06") + slice(header, 2))), Found{"damaged"});
  EXPECT_EQ(found_in(sealed(hex("02 00"))), Found{"other version"});
}

TEST(LinkBitRate, RefusesARateThatCannotCarryTheHeartbeat) {
  using Rate = link::BitRate;
  EXPECT_EQ(Rate().bits_per_second(), 921'600U);
  for (const uint32_t slow : {0, 9600, 115'200, 230'400, 460'799}) {
    ASSERT_FALSE(Rate::of(slow));
    EXPECT_EQ(Rate::of(slow).error(), Rate::Refusal::kTooSlowForHeartbeat);
  }
  EXPECT_TRUE(Rate::of(460'800));
  EXPECT_TRUE(Rate::of(12'000'000));
  EXPECT_EQ(Rate::of(12'000'001).error(), Rate::Refusal::kTooFast);
}

}  // namespace
}  // namespace slot51::testing
