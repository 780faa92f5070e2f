#pragma once

// Ethernet frames that do not go through IP: cyclic data, alarms, DCP and LLDP.

#include <optional>

#include "protocols/profinet/wire.hpp"

namespace slot51::profinet {

inline constexpr uint16_t kEtherType = 0x8892;
inline constexpr uint16_t kLldpEtherType = 0x88CC;
/// Two addresses, a VLAN tag, the EtherType and the frame ID.
inline constexpr size_t kFrameHeaderSize = 20;

/// The first field of a PROFINET frame says what it carries. Cyclic data has the IDs below these.
enum FrameId : uint16_t {
  kAlarmHigh = 0xFC01,
  kAlarmLow = 0xFE01,
  kDcpHello = 0xFEFC,
  kDcpGetOrSet = 0xFEFD,
  kDcpIdentifyRequest = 0xFEFE,
  kDcpIdentifyResponse = 0xFEFF,
};

/// The priority and the VLAN's number, if the frame has a tag.
using VlanTag = std::optional<uint16_t>;

constexpr bool is_multicast(Bytes mac) { return (mac[0] & 1U) != 0; }
bool same_mac(Bytes one, Bytes other);

/// A received frame, whose bytes stay where they are.
struct Frame {
  Bytes to;
  Bytes from;
  Bytes payload;  ///< What follows the EtherType and any frame ID.
  VlanTag tag;
  uint16_t ether_type = 0;
  uint16_t id = 0;  ///< Only PROFINET's EtherType has one.
};

Result<Frame, ParseError> parse_frame(Bytes bytes);

/// Builds and sends the frames that are not cyclic, one at a time, in one buffer.
class FrameSender {
 public:
  explicit FrameSender(hal::Ethernet& port) : mac_(port.address()), port_(port) {}

  const hal::MacAddress& mac() const { return mac_; }
  hal::Ethernet& port() const { return port_; }

  /// A new PROFINET frame, written up to its frame ID.
  ByteWriter begin(Bytes to, VlanTag tag, uint16_t frame_id);
  /// A new LLDP frame, written up to its EtherType.
  ByteWriter begin_lldp(Bytes to);
  /// False if the frame has not fitted, here or in the port.
  bool send(const ByteWriter& frame) { return frame.ok() && port_.send(frame.written()); }

 private:
  ByteWriter write_header(Bytes to, VlanTag tag, uint16_t ether_type);

  hal::MacAddress mac_;
  hal::Ethernet& port_;
  /// Room for a DCP response with the longest name and the longest alias together.
  std::array<uint8_t, 704> buffer_;
};

}  // namespace slot51::profinet
