#include "protocols/profinet/rpc_packet.hpp"

namespace slot51::profinet::rpc {
namespace {

constexpr uint8_t kVersion = 4;
/// The first byte of the data representation. Its low half is the character set.
constexpr uint8_t kLittleEndian = 0x10;
constexpr uint8_t kNoAuthentication = 0;
constexpr uint16_t kNoHint = 0xFFFF;

}  // namespace

bool is_profinet_object(const Uuid& uuid) {
  return uuid.time_low == kDeviceObject.time_low && uuid.time_mid == kDeviceObject.time_mid &&
         uuid.time_high == kDeviceObject.time_high && uuid.rest[0] == kDeviceObject.rest[0] &&
         uuid.rest[1] == kDeviceObject.rest[1];
}

Result<Packet, ParseError> parse_packet(Bytes datagram) {
  Packet packet;
  Header& header = packet.header;
  ByteReader start(datagram);
  const uint8_t version = start.u8();
  header.type = Type{start.u8()};
  header.flags = start.u8();
  start.skip(1);  // More flags, none of which concerns a device.
  const uint8_t representation = start.u8();
  start.skip(2);  // The form of floating-point numbers.
  const uint8_t serial_high = start.u8();
  header.byte_order = representation == kLittleEndian ? std::endian::little : std::endian::big;

  NdrReader in(start.take_rest(), header.byte_order);
  header.call.object = in.uuid();
  header.call.interface = in.uuid();
  header.call.activity = in.uuid();
  header.call.boot_time = in.u32();
  header.call.version = in.u32();
  header.call.sequence = in.u32();
  header.call.operation = in.u16();
  in.skip(4);  // Two hints.
  const uint16_t body_size = in.u16();
  header.fragment = in.u16();
  const uint8_t authentication = in.u8();
  packet.serial = static_cast<uint16_t>(serial_high << 8 | in.u8());
  packet.body = in.take(body_size);
  if (!in.ok()) {
    return ParseError::kTruncated;
  }
  if (version != kVersion || representation > kLittleEndian ||
      authentication != kNoAuthentication) {
    return ParseError::kBadValue;
  }
  return packet;
}

void write_packet(MutableBytes datagram, const Header& header, Bytes body) {
  NdrWriter out(datagram, header.byte_order);
  out.u8(kVersion);
  out.u8(static_cast<uint8_t>(header.type));
  out.u8(header.flags);
  out.u8(0);  // No more flags.
  out.u8(header.byte_order == std::endian::little ? kLittleEndian : 0);
  out.fill(3);  // IEEE floating point, and the high byte of the serial number.
  out.uuid(header.call.object);
  out.uuid(header.call.interface);
  out.uuid(header.call.activity);
  out.u32(header.call.boot_time);
  out.u32(header.call.version);
  out.u32(header.call.sequence);
  out.u16(header.call.operation);
  out.u16(kNoHint);
  out.u16(kNoHint);
  out.u16(narrow<uint16_t>(body.size()));
  out.u16(header.fragment);
  out.u8(kNoAuthentication);
  out.u8(0);  // The low byte of the serial number.
  out.put(body);
  SLOT51_ASSERT(out.ok() && out.size() == datagram.size());
}

Result<Arguments, ParseError> parse_arguments(Bytes body, std::endian byte_order) {
  NdrReader in(body, byte_order);
  const uint32_t maximum_or_status = in.u32();
  const uint32_t size = in.u32();
  const uint32_t capacity = in.u32();
  const uint32_t first_index = in.u32();
  const uint32_t count = in.u32();
  const Bytes blocks = in.take(size);
  if (!in.ok()) {
    return ParseError::kTruncated;
  }
  if (first_index != 0 || count != size || count > capacity) {
    return ParseError::kBadLength;
  }
  return Arguments{.maximum_or_status = maximum_or_status, .blocks = blocks};
}

void write_arguments(NdrWriter out, uint32_t maximum_or_status, uint32_t capacity, size_t size) {
  out.u32(maximum_or_status);
  out.u32(narrow<uint32_t>(size));
  out.array_bounds(capacity, narrow<uint32_t>(size));
}

}  // namespace slot51::profinet::rpc
