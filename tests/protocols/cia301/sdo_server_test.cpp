// The SDO server, in the eight-byte messages of CiA 301 as a CANopen client sends them.

#include "protocols/cia301/sdo_server.hpp"

#include "tests/protocols/cia301/test_objects.hpp"

namespace slot51::testing {
namespace {

using cia301::SdoCommand;

class Sdo : public WithTestObjects {
 protected:
  cia301::SdoResponse response(const cia301::SdoRoom& room = {}) {
    std::optional<cia301::SdoResponse> given;
    serve([&](Pass& pass) { return (given = server.poll(pass, room)).has_value(); });
    return given.value();
  }
  void send(Octets request) {
    request.resize(8);
    server.receive(cia301::parse_sdo_request(Bytes(request).first<8>()), objects);
  }
  Octets ask(const Octets& request) {
    send(request);
    std::array<uint8_t, 16> reply{};
    ByteWriter out(reply);
    cia301::put_sdo_response(out, response());
    return octets(out.written());
  }
  Octets ask(const std::string& request) { return ask(hex(request)); }

  /// Returns the first reply that is not the segment's confirmation, if there is one.
  Octets download_segments(const Octets& value) {
    for (size_t sent = 0; sent < value.size(); sent += 7) {
      const Octets data = slice(value, sent, 7);
      const unsigned toggle = sent / 7 % 2 << 4;
      const unsigned last = sent + 7 >= value.size() ? 1 : 0;
      const Octets reply = ask(le(toggle | (7 - data.size()) << 1 | last, 1) + data);
      if (reply != le(0x20 | toggle, 8)) {
        return reply;
      }
    }
    return {};
  }
  Octets upload_segments() {
    Octets value;
    for (unsigned toggle = 0;; toggle ^= 0x10) {
      const Octets reply = ask(le(0x60 | toggle, 1));
      EXPECT_EQ(reply.size(), 8U);
      EXPECT_EQ(reply[0] & 0xF0U, toggle);
      value = std::move(value) + slice(reply, 1, 7 - (reply[0] >> 1 & 7));
      if ((reply[0] & 0xE1) != 0) {
        return value;
      }
      EXPECT_EQ(reply[0] & 0x0E, 0);  // Only the last is short.
    }
  }

  std::array<uint8_t, cia301::kMaxValueSize> room{};
  cia301::SdoServer server{room};
};

TEST_F(Sdo, ExpeditedTransfers) {
  EXPECT_EQ(ask("40 00 10 00"), hex("43 00 10 00 92 01 01 00"));
  EXPECT_EQ(ask("2B 16 40 02 2A 00"), hex("60 16 40 02 00 00 00 00"));
  EXPECT_EQ(rig.get(2202), 42);
  EXPECT_EQ(ask("40 16 40 02"), hex("4B 16 40 02 2A 00 00 00"));
  EXPECT_EQ(ask("40 09 20 00"), hex("80 09 20 00 00 00 02 06"));
  EXPECT_EQ(ask("A4 00 10 00"), hex("80 00 10 00 01 00 04 05"));  // A block upload.
}

TEST_F(Sdo, TextComesInSegments) {
  EXPECT_EQ(ask("40 08 10 00"), hex("41 08 10 00 12 00 00 00"));
  EXPECT_EQ(ask("60"), hex("00") + text("RECA-01"));
  EXPECT_EQ(ask("70"), hex("10") + text(" and AC"));
  EXPECT_EQ(ask("60"), hex("07") + text("S800") + Octets(3));
  EXPECT_EQ(ask("70"), hex("80 08 10 00 01 00 04 05"));
}

TEST_F(Sdo, EmptyValueTakesOneEmptySegment) {
  EXPECT_EQ(ask("40 51 1F 00"), hex("41 51 1F 00 00 00 00 00"));
  EXPECT_EQ(ask("60"), hex("0F") + Octets(7));
}

TEST_F(Sdo, SeveralKibibytesStreamBothWaysThroughASmallBuffer) {
  const Octets value = pattern(5000);
  EXPECT_EQ(ask("21 50 1F 01 88 13 00 00"), hex("60 50 1F 01 00 00 00 00"));
  EXPECT_EQ(download_segments(value), Octets{});
  EXPECT_EQ(file.contents, value);

  EXPECT_EQ(ask("40 50 1F 01"), hex("41 50 1F 01 88 13 00 00"));
  EXPECT_EQ(upload_segments(), value);
  EXPECT_EQ(std::ranges::adjacent_find(file.read_offsets, std::greater_equal{}),
            file.read_offsets.end());  // Nothing is read twice.
}

TEST_F(Sdo, SegmentIsConfirmedOnlyOnceTheHookHasTakenIt) {
  ask("21 50 1F 01 64 00 00 00");
  const Instant sent = rig.now();
  EXPECT_EQ(ask("00 01 02 03 04 05 06 07"), hex("20") + Octets(7));
  EXPECT_GE(rig.now() - sent, 1ms);
  EXPECT_EQ(file.arriving, hex("01 02 03 04 05 06 07"));
}

TEST_F(Sdo, StreamNeedsNoSizeAndItsHookMayRefuseAtAnyPoint) {
  ask("20 50 1F 01");
  EXPECT_EQ(download_segments(pattern(300)), Octets{});
  EXPECT_EQ(ask("21 50 1F 01 01 20 00 00"), hex("80 50 1F 01 12 00 07 06"));
  ask("20 50 1F 01");
  EXPECT_EQ(download_segments(pattern(9000)), hex("80 50 1F 01 12 00 07 06"));
  EXPECT_EQ(file.contents, pattern(300));
}

TEST_F(Sdo, ValueThatIsNotStreamedIsWrittenWholeOrNotAtAll) {
  ask("20 51 1F 00");
  EXPECT_EQ(download_segments(pattern(47)), Octets{});
  ask("20 51 1F 00");
  EXPECT_EQ(download_segments(pattern(200)), hex("80 51 1F 00 12 00 07 06"));
  EXPECT_EQ(ask("21 51 1F 00 C8 00 00 00"), hex("80 51 1F 00 12 00 07 06"));
  ask("21 51 1F 00 10 00 00 00");
  EXPECT_EQ(download_segments(pattern(15)), hex("80 51 1F 00 10 00 07 06"));
  ask("21 51 1F 00 10 00 00 00");
  ask("00");
  EXPECT_EQ(ask("00"), hex("80 51 1F 00 00 00 03 05"));
  EXPECT_EQ(file.contents, pattern(47));
}

TEST_F(Sdo, ClientsAbortEndsAWriteThatWaitsAndGetsNoAnswer) {
  send(hex("2B 16 40 02 2A 00"));
  Pass pass(rig.now());
  EXPECT_FALSE(server.poll(pass, {}));
  send(hex("80 16 40 02 00 00 00 08"));
  EXPECT_FALSE(server.busy());
  rig.run(20ms);
  EXPECT_EQ(rig.get(2202), 30);
}

TEST_F(Sdo, SegmentThatDoesNotWaitForItsTurnIsRefused) {
  send(hex("21 50 1F 01 64 00 00 00"));
  EXPECT_EQ(ask("00"), hex("80 50 1F 01 01 00 04 05"));
}

TEST_F(Sdo, ValueThatShrinksDuringItsUploadEndsIt) {
  file.contents = pattern(500);
  ask("40 50 1F 01");
  file.contents.clear();
  Octets reply;
  for (unsigned segment = 0; segment < 7; ++segment) {
    reply = ask(le(0x60 | segment % 2 << 4, 1));
  }
  EXPECT_EQ(reply, hex("80 50 1F 01 24 00 00 08"));
}

TEST_F(Sdo, TransportMayHaveLongerSegmentsAndNoToggle) {
  const Octets value = pattern(88);
  const auto segment = [&](size_t first, size_t count, bool last) {
    server.receive({.command = SdoCommand::kDownloadSegment,
                    .data = Bytes(value).subspan(first, count),
                    .last = last},
                   objects);
    return response().abort;
  };
  const auto initiate = [&](SdoCommand command) {
    server.receive({.command = command, .address = kFile}, objects);
    return response({.expedited = 44, .initiate = 40, .segment = 60});
  };
  initiate(SdoCommand::kInitiateDownload);
  EXPECT_EQ(segment(0, 49, false), Abort::kTooLong);  // More than the server's buffer.
  initiate(SdoCommand::kInitiateDownload);
  EXPECT_EQ(segment(0, 40, false), Abort::kNone);
  EXPECT_EQ(segment(40, 48, true), Abort::kNone);

  EXPECT_EQ(octets(initiate(SdoCommand::kInitiateUpload).data), slice(value, 0, 40));
  server.receive({.command = SdoCommand::kUploadSegment}, objects);
  const cia301::SdoResponse rest = response({.segment = 60});
  EXPECT_EQ(octets(rest.data), slice(value, 40));
  EXPECT_TRUE(rest.last);

  file.contents.resize(44);
  EXPECT_TRUE(initiate(SdoCommand::kInitiateUpload).expedited);
}

}  // namespace
}  // namespace slot51::testing
