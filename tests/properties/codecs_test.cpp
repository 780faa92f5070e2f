// What a codec writes is read back the same. Where the firmware has only one direction, the other
// is a test master's.

#include <gtest/gtest.h>

#include "hal/chips/slcan.hpp"
#include "host-sim/notation.hpp"
#include "protocols/devicenet/codec.hpp"
#include "protocols/devicenet/fragments.hpp"
#include "protocols/modbus/codec.hpp"
#include "protocols/powerlink/frame.hpp"
#include "protocols/profibus/framer.hpp"
#include "tests/masters/ethercat_master.hpp"
#include "tests/masters/modbus_master.hpp"
#include "tests/masters/profibus_master.hpp"
#include "tests/masters/profinet_controller.hpp"
#include "tests/support/effort.hpp"
#include "tests/support/property.hpp"

namespace slot51::testing {
namespace {

const int kCases = effort(60, 10'000);

uint8_t pick_byte(int lowest = 0, int highest = 255) { return pick(lowest, highest); }

TEST(Codecs, FieldsInEitherByteOrder) {
  for_all(kCases, [] {
    const auto number = pick_any<uint32_t>();
    const auto word = static_cast<uint16_t>(number);
    const Octets tail = pick_bytes(0, 20);
    Octets buffer(12 + tail.size());
    ByteWriter out(buffer);
    out.be16(word);
    out.le16(word);
    out.be32(number);
    out.le32(number);
    out.put(tail);
    EXPECT_TRUE(out.ok());
    EXPECT_EQ(buffer, be16(word) + le(word, 2) + be32(number) + le(number, 4) + tail);

    ByteReader in(buffer);
    EXPECT_TRUE(in.be16() == word && in.le16() == word && in.be32() == number &&
                in.le32() == number);
    EXPECT_EQ(octets(in.take(tail.size())), tail);
    EXPECT_TRUE(in.finished());
  });
}

/// Goes through a message of the drive link field by field, and keeps the bytes that stand for it.
/// While it has random bytes left, it first fills each field from them.
struct Walker {
  template <class Message>
  void walk(Message& message) {
    Message::fields(*this, message);
    if constexpr (link::HasAdditions<Message>) {
      // The pages have what room the fields leave.
      Walker pages{random};
      pages.walk(message.additions);
      auto& list = message.additions.pages;
      list.resize(std::min(list.size(), link::kReport.capacity() - bytes.size() - 1));
      bytes = std::move(bytes) + Octets{static_cast<uint8_t>(list.size())} + octets(list);
    }
  }
  void operator()(auto&... fields) { (visit(fields), ...); }

  void visit(link::Plain auto& field) {
    if (random.remaining() != 0) {
      random.copy_to(reinterpret_cast<uint8_t*>(&field), sizeof field);
    }
    bytes = std::move(bytes) + octets({reinterpret_cast<const uint8_t*>(&field), sizeof field});
  }
  void visit(link::MapEntry& entry) { link::MapEntry::fields(*this, entry); }
  template <class Item, size_t kMost>
  void visit(FixedVector<Item, kMost>& list) {
    list.resize(random.remaining() != 0 ? random.u8() % (kMost + 1) : list.size());
    bytes.push_back(list.size());
    std::ranges::for_each(list, [this](Item& item) { visit(item); });
  }

  ByteReader random{{}};
  Octets bytes{};
};

template <class Message>
void expect_round_trip(const link::Block<Message>& block, const Octets& random) {
  Message sent;
  Walker filler{ByteReader(random)};
  filler.walk(sent);
  Octets encoded(link::kLargestBuffer);
  encoded.resize(link::encode(sent, encoded).size());
  EXPECT_EQ(encoded, filler.bytes);

  Octets memory(hal::DualPortRam::kSize);
  hal::MappedRam ram(memory.data());
  link::Port(ram).write(block, sent);
  Message received;
  Walker required;  // All but the additions, which an older end does not send.
  Message::fields(required, sent);
  EXPECT_FALSE(link::decode(Bytes(encoded).first(required.bytes.size() - 1), received));
  ASSERT_TRUE(link::Port(ram).read(block, received));
  Walker reader;
  reader.walk(received);
  EXPECT_EQ(reader.bytes, filler.bytes);
}

TEST(Codecs, EveryMessageOfTheDriveLink) {
  for_all(kCases, [] {
    using namespace link;
    const Octets random = pick_bytes(kLargestBuffer, kLargestBuffer);
    [&](const auto&... blocks) {
      (expect_round_trip(blocks, random), ...);
    }(kCommand, kHello, kReport, kMap, kRequest, kStatus, kIdentity, kSettings, kMapReply, kReply);
  });
}

TEST(Codecs, ModbusRequests) {
  for_all(kCases, [] {
    const int count = pick(1, 121);
    const auto first = static_cast<uint32_t>(pick_number(1, 0x10000 - count));
    const Octets values = pick_bytes(2 * count, 2 * count);
    const Octets read = be16(first - 1) + be16(count + 1);
    const Octets write = be16(first - 1) + be16(count) + Octets(1, 2 * count) + values;
    for (const Octets& pdu : {hex("03") + read, hex("10") + write, hex("17") + read + write}) {
      const Octets frame = ModbusClient::frame(pdu, pick_any<uint16_t>(), pick_byte());
      EXPECT_EQ(modbus::frame_size(frame).value_or(0), frame.size());
      const auto parsed = modbus::parse_request(pdu);
      ASSERT_TRUE(parsed);
      const modbus::Request& request = *parsed;
      EXPECT_EQ(request.read.count, pdu[0] == 0x10 ? 0U : count + 1U);
      EXPECT_EQ(request.write.count, pdu[0] == 0x03 ? 0U : count);
      EXPECT_EQ(pdu[0] == 0x10 ? request.write.first : request.read.first, first);
      EXPECT_TRUE(pdu[0] == 0x03 || octets(request.values) == values);
    }
  });
}

TEST(Codecs, ProfibusFrames) {
  for_all(kCases, [] {
    using namespace profibus;
    const Octets data = pick_bytes(1, 244);
    const bool saps = pick(0, 1) == 1;
    const Route route{pick_byte(0, 126), pick_byte(0, 126), saps ? pick_byte(0, 62) : kDefaultSap,
                      saps ? pick_byte(0, 62) : kDefaultSap};
    const uint8_t slave = route.slave | (saps ? 0x80 : 0);
    const uint8_t master = route.master | (saps ? 0x80 : 0);
    const Octets points = saps ? Octets{route.slave_sap, route.master_sap} : Octets{};

    Framer framer;
    Framer::Found found{};
    for (const uint8_t byte : fdl_frame(Octets{slave, master, 0x5D} + points + data)) {
      EXPECT_EQ(std::exchange(found, framer.push(byte)), Framer::Found::kNothing);
    }
    ASSERT_EQ(found, Framer::Found::kFrame);
    const std::optional<Request> request = framer.request_for(route.slave);
    ASSERT_TRUE(request.has_value());
    EXPECT_TRUE(request->route == route);
    EXPECT_EQ(octets(request->data), data);

    Octets reply(kMaxFrameSize);
    std::ranges::copy(data, &reply[saps ? kSapDataAt : kDataAt]);
    EXPECT_EQ(
        octets(wrap_reply(reply, route, data.size())),
        fdl_frame(Octets{master, slave, 0x08} + Octets(points.rbegin(), points.rend()) + data));
  });
}

// From 384 bytes on, the six-bit count wraps.
TEST(Codecs, DeviceNetFragments) {
  for_all(kCases, [] {
    using Step = devicenet::Reassembly::Step;
    const Octets message = pick_bytes(8, devicenet::kMaxExplicitSize);
    Octets buffer(devicenet::kMaxExplicitSize);
    devicenet::Reassembly reassembly(buffer);
    bool last = false;
    for (size_t count = 0; !last; ++count) {
      hal::CanFrame frame{.size = 1};  // The explicit message's header.
      last = devicenet::append_fragment(frame, message, count);
      ASSERT_EQ(reassembly.take(frame.bytes().subspan(1)), last ? Step::kComplete : Step::kPartial);
    }
    EXPECT_EQ(octets(reassembly.message()), message);
  });
}

TEST(Codecs, SlcanLines) {
  struct Line final : hal::ByteStream {
    bool read(uint8_t& /*byte*/) override { return false; }
    void write(Bytes bytes) override {
      for (const uint8_t byte : bytes) {
        if (const auto line = reader.take(byte)) {
          const auto parsed = hal::slcan::parse_frame(*line);
          whole = static_cast<bool>(parsed);
          frame = parsed.value_or({});
        }
      }
    }

    hal::slcan::LineReader reader;
    hal::CanFrame frame;
    bool whole = false;
  };
  for_all(kCases, [] {
    const Octets data = pick_bytes(0, 8);
    hal::CanFrame frame{.id = static_cast<uint16_t>(pick(0, 0x7FF))};
    devicenet::append(frame, data);
    Line line;
    hal::slcan::write_frame(frame, line);
    EXPECT_TRUE(line.whole);
    EXPECT_EQ(line.frame.id, frame.id);
    EXPECT_EQ(octets(line.frame.bytes()), data);
  });
}

TEST(Codecs, PowerlinkProcessData) {
  for_all(kCases, [] {
    const Octets payload = pick_bytes(0, powerlink::kMaxPayload);
    const powerlink::Pdo sent{pick(0, 1) == 1, pick_byte(), payload};
    Octets frame(powerlink::at::kPdoPayload);
    ByteWriter out(frame);
    powerlink::put_pres_header(out, {.node = pick_byte(1, 239)}, sent);
    frame = frame + payload;
    const auto read = powerlink::parse_pdo(frame, frame.size());
    ASSERT_TRUE(read);
    EXPECT_TRUE(read->ready == sent.ready && read->version == sent.version);
    EXPECT_EQ(octets(read->payload), payload);
  });
}

TEST(Codecs, ProfinetRecordsThroughRpcInEitherByteOrder) {
  pn::Bench bench;
  bench.plc.start();
  for_all(kCases / 4, [&] {
    Octets letters = pick_bytes(54, 54);
    std::ranges::for_each(letters, [](uint8_t& letter) { letter = ' ' + letter % 95; });
    const Octets record = pn::block(0x0023, letters);
    bench.plc.little_endian = pick(0, 1) == 1;
    EXPECT_EQ(bench.plc.write({}, 0xAFF3, record), 0U);
    bench.plc.little_endian = pick(0, 1) == 1;
    EXPECT_EQ(bench.plc.read({}, 0xAFF3).record(), record);
  });
}

TEST(Codecs, CoeValuesThroughMailboxesOfAnySize) {
  ethercat::Master master;
  for_all(kCases / 4, [&] {
    // Group 51 has 68 bytes, and so needs segments in a mailbox of less than 84.
    for (const int size : {pick(50, 83), pick(84, 256)}) {
      master.to_pre_op(size);
      const Octets numerator = le(pick_any<int32_t>() | 1, 4);
      EXPECT_EQ(master.download(0x604C, 1, numerator), 0U);
      EXPECT_EQ(master.upload(0x604C, 1), numerator);
      EXPECT_EQ(master.upload(0x1008, 0), text("RECA-01 and ACS800"));

      Octets group = le16(33);
      for (link::ParameterId id = 5101; id <= 5133; ++id) {
        group = group + le16(master.rig.get(id));
      }
      EXPECT_EQ(master.upload(0x4033, 0, true), group);
    }
  });
}

TEST(Codecs, TheUsersNotation) {
  for_all(kCases, [] {
    const auto id = static_cast<uint16_t>(100 * pick(1, 99) + pick(1, 99));
    const auto value = pick_any<int32_t>();
    const sim::Assignment assignment =
        sim::parse_assignment(sim::parameter_text(id) + "=" + std::to_string(value));
    EXPECT_TRUE(assignment.id == id && assignment.value == value);
    const auto code = static_cast<uint16_t>(pick(1, UINT16_MAX));
    EXPECT_EQ(sim::parse_code(sim::hex4(code)), code);
    hal::MacAddress mac{0x02};
    std::ranges::copy(pick_bytes(5, 5), &mac[1]);
    EXPECT_EQ(sim::parse_mac(sim::mac_text(mac)), mac);
  });
}

}  // namespace
}  // namespace slot51::testing
