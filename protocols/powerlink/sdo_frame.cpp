#include "protocols/powerlink/sdo_frame.hpp"

#include <algorithm>

namespace slot51::powerlink {
namespace {

constexpr size_t kCommandAt = at::kAsndPayload + kSequenceHeaderSize;
static_assert(kCommandAt <= kShortestFrame);

constexpr unsigned kNumberShift = 2;
constexpr unsigned kCodeMask = 0x03;

// The command layer's flags.
constexpr unsigned kResponse = 0x80;
constexpr unsigned kAbort = 0x40;
constexpr unsigned kSegmentationMask = 0x30;
constexpr unsigned kSegmentationShift = 4;

SequenceField decode_field(uint8_t byte) {
  return {.number = static_cast<uint8_t>(byte >> kNumberShift),
          .code = static_cast<ConnectionCode>(byte & kCodeMask)};
}

uint8_t encode_field(SequenceField field) {
  return static_cast<uint8_t>(field.number << kNumberShift | static_cast<uint8_t>(field.code));
}

}  // namespace

SequenceHeader sequence_header_of(Bytes frame) {
  ByteReader in(frame);
  in.skip(at::kAsndPayload);
  const SequenceHeader header{.receive = decode_field(in.u8()), .send = decode_field(in.u8())};
  SLOT51_ASSERT(in.ok());
  return header;
}

Result<CommandFrame, FrameError> parse_sdo_command(Bytes kept, size_t size) {
  ByteReader in(kept);
  in.skip(kCommandAt + 1);  // The header's first byte is reserved.
  const uint8_t transaction = in.u8();
  const uint8_t flags = in.u8();
  const CommandHeader header{
      .transaction = transaction,
      .response = (flags & kResponse) != 0,
      .abort = (flags & kAbort) != 0,
      .segmentation = static_cast<Segmentation>((flags & kSegmentationMask) >> kSegmentationShift),
      .id = static_cast<SdoCommandId>(in.u8()),
      .segment_size = in.le16()};
  in.skip(2);  // Reserved.
  if (!in.ok()) {
    return FrameError::kTruncated;
  }
  return CommandFrame{.header = header,
                      .whole = kCommandAt + kCommandHeaderSize + header.segment_size <= size,
                      .data = in.take(std::min<size_t>(header.segment_size, in.remaining()))};
}

void put_sequence_header(ByteWriter& out, SequenceHeader header) {
  out.u8(encode_field(header.receive));
  out.u8(encode_field(header.send));
  out.le16(0);  // Reserved.
}

void put_command_header(ByteWriter& out, const CommandHeader& header) {
  out.u8(0);  // Reserved.
  out.u8(header.transaction);
  out.u8(static_cast<uint8_t>((header.response ? kResponse : 0) | (header.abort ? kAbort : 0) |
                              static_cast<unsigned>(header.segmentation) << kSegmentationShift));
  out.u8(static_cast<uint8_t>(header.id));
  out.le16(header.segment_size);
  out.le16(0);  // Reserved.
}

}  // namespace slot51::powerlink
