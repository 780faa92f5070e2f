#pragma once

// The headers of a received frame, as far as the host needs them to tell whom it is for.

#include "hal/support/bytes.hpp"
#include "hal/support/result.hpp"

namespace slot51::ip {

inline constexpr uint16_t kIpv4EtherType = 0x0800;
inline constexpr uint16_t kArpEtherType = 0x0806;

/// IANA's numbers for the protocols that IP carries.
enum class Transport : uint8_t { kIcmp = 1, kIgmp = 2, kTcp = 6, kUdp = 17 };

enum class HeaderError : uint8_t { kTruncated, kNotVersion4, kWrongLength };

/// Whether a destination MAC address, or a frame that begins with one, is a broadcast or multicast.
constexpr bool is_group(Bytes destination) { return (destination[0] & 1U) != 0; }

struct EthernetHeader {
  Bytes destination;
  uint16_t ether_type = 0;  ///< The one behind the VLAN tag, if there is a tag.
  bool tagged = false;
  Bytes payload;
};

/// The IPv4 addresses of an ARP packet (RFC 826).
struct ArpHeader {
  uint32_t sender = 0;
  uint32_t target = 0;
};

/// An IPv4 packet (RFC 791). Its checksums have not been looked at.
struct Ipv4Header {
  /// Of a TCP segment or a UDP datagram.
  uint16_t destination_port() const { return load_be16(payload.subspan(2, 2).data()); }

  uint32_t source = 0;
  uint32_t destination = 0;
  Transport transport{};
  bool fragment = false;
  Bytes header;   ///< With its options.
  Bytes payload;  ///< Eight bytes or more: the shortest header of any Transport.
};

Result<EthernetHeader, HeaderError> parse_ethernet(Bytes frame);
Result<ArpHeader, HeaderError> parse_arp(Bytes packet);
/// `packet` may have Ethernet's padding behind it.
Result<Ipv4Header, HeaderError> parse_ipv4(Bytes packet);

}  // namespace slot51::ip
