#include "protocols/ip/headers.hpp"

#include "hal/ethernet.hpp"

// Every frame comes through here, those of a broadcast storm too. So each header's length is
// checked once, and its fields are then read by their offsets.

namespace slot51::ip {
namespace {

constexpr size_t kEthernetHeaderSize = 14;
constexpr size_t kEtherTypeAt = 12;
constexpr uint16_t kVlanEtherType = 0x8100;

constexpr size_t kArpSize = 28;
constexpr size_t kArpSenderAt = 14;
constexpr size_t kArpTargetAt = 24;

constexpr size_t kIpv4HeaderSize = 20;  ///< Without options.
constexpr size_t kTotalLengthAt = 2;
constexpr size_t kFragmentFieldAt = 6;
constexpr uint16_t kMoreFragmentsAndOffset = 0x3FFF;
constexpr size_t kProtocolAt = 9;
constexpr size_t kSourceAt = 12;
constexpr size_t kDestinationAt = 16;
constexpr size_t kShortestPayload = 8;

}  // namespace

Result<EthernetHeader, HeaderError> parse_ethernet(Bytes frame) {
  ByteReader in(frame);
  const Bytes header = in.take(kEthernetHeaderSize);
  if (!in.ok()) {
    return HeaderError::kTruncated;
  }
  uint16_t ether_type = load_be16(&header[kEtherTypeAt]);
  const bool tagged = ether_type == kVlanEtherType;
  if (tagged) {
    in.skip(2);  // The priority and the VLAN's number.
    ether_type = in.be16();
  }
  if (!in.ok()) {
    return HeaderError::kTruncated;
  }
  return EthernetHeader{.destination = header.first(sizeof(hal::MacAddress)),
                        .ether_type = ether_type,
                        .tagged = tagged,
                        .payload = in.take_rest()};
}

Result<ArpHeader, HeaderError> parse_arp(Bytes packet) {
  ByteReader in(packet);
  const Bytes header = in.take(kArpSize);
  if (!in.ok()) {
    return HeaderError::kTruncated;
  }
  return ArpHeader{.sender = load_be32(&header[kArpSenderAt]),
                   .target = load_be32(&header[kArpTargetAt])};
}

Result<Ipv4Header, HeaderError> parse_ipv4(Bytes packet) {
  ByteReader in(packet);
  const Bytes fixed = in.take(kIpv4HeaderSize);
  if (!in.ok()) {
    return HeaderError::kTruncated;
  }
  if (fixed[0] >> 4 != 4) {
    return HeaderError::kNotVersion4;
  }
  const size_t header_size = size_t{fixed[0] & 0x0FU} * 4;
  const size_t total_size = load_be16(&fixed[kTotalLengthAt]);
  if (header_size < kIpv4HeaderSize || total_size < header_size + kShortestPayload) {
    return HeaderError::kWrongLength;
  }
  in.skip(header_size - kIpv4HeaderSize);
  const Bytes payload = in.take(total_size - header_size);
  if (!in.ok()) {
    return HeaderError::kTruncated;
  }
  return Ipv4Header{
      .source = load_be32(&fixed[kSourceAt]),
      .destination = load_be32(&fixed[kDestinationAt]),
      .transport = static_cast<Transport>(fixed[kProtocolAt]),
      .fragment = (load_be16(&fixed[kFragmentFieldAt]) & kMoreFragmentsAndOffset) != 0,
      .header = packet.first(header_size),
      .payload = payload};
}

}  // namespace slot51::ip
