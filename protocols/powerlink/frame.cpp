#include "protocols/powerlink/frame.hpp"

#include <algorithm>

namespace slot51::powerlink {
namespace {

void put_header(ByteWriter& out, const Station& station, Message message, uint8_t destination) {
  out.put(message == Message::kPres ? kPresGroup : kAsndGroup);
  out.put(station.mac);
  out.be16(kEtherType);
  out.u8(static_cast<uint8_t>(message));
  out.u8(destination);
  out.u8(station.node);
}

void put_hex(ByteWriter& out, uint32_t value, int digits) {
  while (digits-- > 0) {
    out.u8(static_cast<uint8_t>("0123456789abcdef"[value >> 4 * digits & 15]));
  }
}

}  // namespace

// It runs for each frame of a cycle of 200 us, so the length is checked once.
Header header_of(Bytes frame) {
  SLOT51_ASSERT(frame.size() >= kShortestFrame);
  return {.message = static_cast<Message>(frame[at::kMessage]),
          .destination = frame[at::kDestination],
          .source = frame[at::kSource],
          .service = static_cast<Service>(frame[at::kService]),
          .flags = frame[at::kFlags],
          .invited_service = static_cast<Service>(frame[at::kInvitedService]),
          .invited_node = frame[at::kInvitedNode]};
}

Result<Pdo, FrameError> parse_pdo(Bytes kept, size_t size) {
  ByteReader in(kept);
  const Bytes header = in.take(at::kPdoPayload);
  if (!in.ok()) {
    return FrameError::kTruncated;
  }
  const size_t payload_size = load_le16(&header[at::kPdoSize]);
  if (at::kPdoPayload + payload_size > size) {
    return FrameError::kTruncated;
  }
  return Pdo{.ready = (header[at::kFlags] & kReady) != 0,
             .version = header[at::kPdoVersion],
             .payload = in.take(std::min(payload_size, in.remaining()))};
}

Result<Command, FrameError> parse_command(Bytes frame, uint8_t node) {
  constexpr uint8_t kFirstPlain = 0x20;
  constexpr uint8_t kFirstExtended = 0x40;
  constexpr uint8_t kLastExtended = 0x5F;
  ByteReader in(frame);
  in.skip(at::kAsndPayload);
  const uint8_t id = in.u8();
  if (id < kFirstExtended || id > kLastExtended) {
    return static_cast<Command>(id);
  }
  // A reserved byte, and then a list with a bit for each node. Past its end, none is set.
  in.skip(1 + size_t{node} / 8);
  if ((in.u8() >> node % 8 & 1) == 0) {
    return FrameError::kForOtherNodes;
  }
  return static_cast<Command>(id - kFirstExtended + kFirstPlain);
}

void put_pres_header(ByteWriter& out, const Station& station, const Pdo& pdo) {
  put_header(out, station, Message::kPres, kBroadcast);
  out.u8(0);                         // The state.
  out.le16(pdo.ready ? kReady : 0);  // The flags, and the requests.
  out.le16(pdo.version);             // With a reserved byte.
  out.le16(static_cast<uint16_t>(pdo.payload.size()));
}

void put_asnd_header(ByteWriter& out, const Station& station, Service service,
                     uint8_t destination) {
  put_header(out, station, Message::kAsnd, destination);
  out.u8(static_cast<uint8_t>(service));
}

void put_ident_response(ByteWriter& out, const Station& station, const Ident& ident) {
  // The standard fixes a node's IP address at 192.168.100.node/24, and its router's at .254.
  constexpr uint32_t kSubnet = 0xC0A86400;
  constexpr uint32_t kMask = 0xFFFFFF00;
  constexpr uint32_t kRouterNode = 254;
  put_asnd_header(out, station, Service::kIdent, kBroadcast);
  out.le32(0);  // The flags, the requests, the state and a reserved byte.
  out.le16(kVersion);
  out.le32(ident.features);
  out.le16(ident.mtu);
  out.le16(ident.poll_in_size);
  out.le16(ident.poll_out_size);
  out.le32(ident.response_time_ns);
  out.le16(0);  // Reserved.
  for (const uint32_t number :
       {ident.device_type, ident.vendor, ident.product, ident.revision, ident.serial_number}) {
    out.le32(number);
  }
  out.fill(8);  // For the vendor's own use.
  out.le32(ident.configuration_date);
  out.le32(ident.configuration_time);
  out.fill(8);  // The software's date and time.
  out.le32(kSubnet | station.node);
  out.le32(kMask);
  out.le32(kSubnet | kRouterNode);
  put_hex(out, station.node, 2);  // The standard's default host name.
  out.u8('-');
  put_hex(out, ident.vendor, 8);
  out.fill(kIdentResponseSize - out.size());
}

void put_error_entry(ByteWriter& out, ErrorEntry entry) {
  out.le16(entry.type);
  out.le16(entry.code);
  out.fill(kErrorEntrySize - 4);
}

void put_status_response(ByteWriter& out, const Station& station, uint8_t error_register,
                         std::span<const ErrorEntry> entries) {
  put_asnd_header(out, station, Service::kStatus, kBroadcast);
  out.fill(6);  // The flags, the requests, the state and three reserved bytes.
  out.u8(error_register);
  out.fill(7);  // The rest of the static error field.
  for (const ErrorEntry& entry : entries) {
    put_error_entry(out, entry);
  }
  // An empty entry ends the list, and the frame has room for two at least.
  out.fill((entries.empty() ? 2 : 1) * kErrorEntrySize);
}

}  // namespace slot51::powerlink
