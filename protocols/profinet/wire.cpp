#include "protocols/profinet/wire.hpp"

namespace slot51::profinet {

bool same_mac(const uint8_t* one, const uint8_t* other) {
  return load_le32(one) == load_le32(other) && load_le16(one + 4) == load_le16(other + 4);
}

Frame::Frame(Bytes bytes) : to(bytes.data()) {
  if (bytes.size() < kFrameHeaderSize || is_group(from())) {
    return;
  }
  const uint8_t* at = from() + sizeof(hal::MacAddress);
  if (load_be16(at) == tag_of(0) >> 16) {
    tag = load_be32(at);
    at += sizeof(Tag);
  }
  type = load_be16(at);
  payload = at + sizeof type;
  size = bytes.size() - static_cast<size_t>(payload - to);
}

Outbox::Outbox(hal::Ethernet& port) : mac_(port.address()), port_(port), out_(nullptr, 0) {}

Writer& Outbox::begin(const uint8_t* to, Tag tag, uint16_t type) {
  out_ = Writer(buffer_.data(), buffer_.size());
  out_.mac(to).mac(mac());
  return (tag != 0 ? out_.u32(tag) : out_).u16(type);
}

bool Outbox::send() { return out_.ok() && port_.send(out_.written()); }

Block Block::from(Reader& in) {
  const uint16_t type = in.u16();
  Block block{in.part(in.u16()), type};
  block.version = block.u16();
  block.whole = block.ok();
  return block;
}

Status Block::check_version(Faulty part) const {
  return version == 0x0100 ? Status::kOk : faulty(part, version >> 8 == 1 ? 3 : 2);
}

Status Block::check(uint16_t wanted, Faulty part) const {
  if (whole && type != wanted) {
    return faulty(part, 0);
  }
  return finished() ? check_version(part) : faulty(part, 1);
}

}  // namespace slot51::profinet
