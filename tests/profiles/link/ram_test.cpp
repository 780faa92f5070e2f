#include <gtest/gtest.h>

#include "hal/support/crc.hpp"
#include "profiles/link/port.hpp"
#include "tests/support/hex.hpp"

namespace slot51::testing {
namespace {

/// Lets a test do something between any two bytes of an access.
struct SteppedRam final : hal::DualPortRam {
  explicit SteppedRam(Octets& shared) : memory(shared) {}

  void read(size_t offset, MutableBytes out) override {
    for (uint8_t& byte : out) {
      between();
      byte = memory.at(offset++);
    }
  }
  void write(size_t offset, Bytes bytes) override {
    for (const uint8_t byte : bytes) {
      between();
      memory.at(offset++) = byte;
    }
  }

  Octets& memory;
  std::function<void()> between = [] {};
};

struct LinkPort : ::testing::Test {
  static link::Command numbered(uint16_t number) {
    return {.sequence = number, .data = {number, number, number}};
  }

  Octets memory = Octets(hal::DualPortRam::kSize);
  SteppedRam writer_ram{memory};
  SteppedRam reader_ram{memory};
  link::Port writer{writer_ram};
  link::Port reader{reader_ram};
};

TEST_F(LinkPort, WritesTheExampleOfTheSpecification) {
  writer.write(link::kCommand, {.session = 1,
                                .sequence = 7,
                                .fresh_data_sets = 1,
                                .order = {.flags = {3},
                                          .master = link::MasterState::kPresent,
                                          .starts = 1,
                                          .speed_mrpm = 750'000,
                                          .status_word = 0x1233},
                                .data = {0x047F, 10000, 0}});
  const Octets expected =
      hex("24 01 00 07 00 00 00 01 00 03 00 00 01 01 00 00 00 00 00 B0 71 0B 00 00 00 00 00 33 12 "
          "03 7F 04 10 27 00 00 00 0E 8C");
  EXPECT_EQ(memory[0], 2);
  EXPECT_EQ(Octets(&memory[208], &memory[208 + expected.size()]), expected);
}

TEST_F(LinkPort, ReaderBetweenAnyTwoBytesOfAWriteGetsTheOldMessage) {
  for (uint16_t number = 1; number < 300; ++number) {
    writer.write(link::kCommand, numbered(number));
    writer_ram.between = [&, number] {
      link::Command got;
      ASSERT_TRUE(reader.read(link::kCommand, got));
      ASSERT_EQ(got.data, numbered(number).data);
    };
  }
}

TEST_F(LinkPort, OvertakenReaderGetsNothingRatherThanAMixture) {
  uint16_t number = 1;
  for (int writes = 1; writes <= 3; ++writes) {
    for (int after_bytes = 1; after_bytes < 40; ++after_bytes) {
      const uint16_t first = ++number;
      writer.write(link::kCommand, numbered(first));
      reader_ram.between = [&, bytes = 0]() mutable {
        for (int left = bytes++ == after_bytes ? writes : 0; left > 0; --left) {
          writer.write(link::kCommand, numbered(++number));
        }
      };
      link::Command got;
      EXPECT_EQ(reader.read(link::kCommand, got), writes == 1);
      EXPECT_EQ(got.sequence, writes == 1 ? first : 0);
    }
  }
}

TEST_F(LinkPort, AnyFlippedBitIsNoticed) {
  writer.write(link::kRequest, {.id = 2202, .value = 50});
  for (size_t bit = 0; bit < size_t{13} * 8; ++bit) {
    uint8_t& byte = memory[link::kRequest.offset + 1 + bit / 8];
    byte ^= 1 << bit % 8;
    link::Request got;
    EXPECT_FALSE(reader.read(link::kRequest, got)) << bit;
    byte ^= 1 << bit % 8;
  }
}

TEST_F(LinkPort, FieldsOfALaterReleaseAreIgnoredButMissingOnesAreNot) {
  const auto offer = [&](const Octets& message) {
    Octets buffer = Octets{static_cast<uint8_t>(message.size())} + message + Octets(2);
    store_le16(&buffer[message.size() + 1], crc16(Bytes(buffer).first(message.size() + 1)));
    writer_ram.write(link::kRequest.offset + 1, buffer);
    link::Request got;
    return reader.read(link::kRequest, got) ? got.value : -1;
  };
  EXPECT_EQ(offer(hex("01 01 02 02 9A 08 32 00 00 00 AA BB")), 50);
  EXPECT_EQ(offer(hex("01 01 02 02 9A 08 32 00 00")), -1);
}

TEST_F(LinkPort, ReportOfAnOlderAdapterHasNoAdditions) {
  link::Report report{.note = "ready", .additions = {.pages = {0x7F, 0x00}}};
  Octets buffer(link::kLargestMessage);
  const Octets bytes = octets(link::encode(report, buffer));
  EXPECT_EQ(slice(bytes, bytes.size() - 9), hex("05") + text("ready") + hex("02 7F 00"));

  writer.publish(link::kReport, slice(bytes, 0, bytes.size() - 3));
  ASSERT_TRUE(reader.read(link::kReport, report));
  EXPECT_EQ(report.note.view(), "ready");
  EXPECT_TRUE(report.additions.pages.empty());
}

/// Stands in for an encoder, to grow every list of a message to its capacity.
struct Filler {
  void operator()(auto&... fields) { (fill(fields), ...); }
  void fill(auto& field) {
    if constexpr (requires { field.kCapacity; }) {
      field.resize(field.kCapacity);
    }
  }
};

template <class Message>
void expect_room_in(const link::Block<Message>& block) {
  Message largest;
  Filler filler;
  Message::fields(filler, largest);
  Octets bytes(1000);
  EXPECT_LE(link::encode(largest, bytes.data()) + 3, block.buffer_size) << "at " << block.offset;
}

TEST(LinkLayout, EveryMessageFitsItsBlockAtItsLargest) {
  std::apply([](const auto&... blocks) { (expect_room_in(blocks), ...); },
             std::tuple{link::kCommand, link::kHello, link::kReport, link::kMap, link::kRequest,
                        link::kStatus, link::kIdentity, link::kSettings, link::kResume,
                        link::kMapReply, link::kReply});
}

}  // namespace
}  // namespace slot51::testing
