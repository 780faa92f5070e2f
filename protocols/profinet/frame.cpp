#include "protocols/profinet/frame.hpp"

namespace slot51::profinet {
namespace {

constexpr uint16_t kVlanEtherType = 0x8100;
constexpr size_t kMacSize = sizeof(hal::MacAddress);

}  // namespace

// Each cyclic frame comes through here, and memcmp() would go byte by byte.
bool same_mac(Bytes one, Bytes other) {
  SLOT51_ASSERT(one.size() == kMacSize && other.size() == kMacSize);
  return load_le32(one.data()) == load_le32(other.data()) &&
         load_le16(&one[4]) == load_le16(&other[4]);
}

Result<Frame, ParseError> parse_frame(Bytes bytes) {
  if (bytes.size() < kFrameHeaderSize) {
    return ParseError::kTruncated;
  }
  ByteReader in(bytes);
  const Bytes to = in.take(kMacSize);
  const Bytes from = in.take(kMacSize);
  if (is_multicast(from)) {
    return ParseError::kBadValue;  // Our answer would go to a whole group.
  }
  VlanTag tag;
  uint16_t ether_type = in.be16();
  if (ether_type == kVlanEtherType) {
    tag = in.be16();
    ether_type = in.be16();
  }
  const uint16_t id = ether_type == kEtherType ? in.be16() : 0;
  return Frame{to, from, in.take_rest(), tag, ether_type, id};
}

ByteWriter FrameSender::begin(Bytes to, VlanTag tag, uint16_t frame_id) {
  ByteWriter out = write_header(to, tag, kEtherType);
  out.be16(frame_id);
  return out;
}

ByteWriter FrameSender::begin_lldp(Bytes to) { return write_header(to, {}, kLldpEtherType); }

ByteWriter FrameSender::write_header(Bytes to, VlanTag tag, uint16_t ether_type) {
  ByteWriter out(buffer_);
  out.put(to);
  out.put(mac_);
  if (tag) {
    out.be16(kVlanEtherType);
    out.be16(*tag);
  }
  out.be16(ether_type);
  return out;
}

}  // namespace slot51::profinet
