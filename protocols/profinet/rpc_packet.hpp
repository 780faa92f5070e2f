#pragma once

// Connectionless DCE/RPC over UDP, which carries PROFINET's connections and records. The sender
// chooses the byte order of RPC's own fields; PROFINET's blocks within them are always big-endian.

#include "profiles/core/identity.hpp"
#include "protocols/profinet/catalogue.hpp"
#include "protocols/profinet/ndr.hpp"
#include "protocols/profinet/wire.hpp"

namespace slot51::profinet::rpc {

inline constexpr uint16_t kPort = 0x8894;
inline constexpr size_t kHeaderSize = 80;
/// The body that fills one Ethernet frame.
inline constexpr size_t kFragmentSize = 1392;
/// What comes before the blocks in the body of a call or its response; see Arguments.
inline constexpr size_t kArgumentsOffset = 20;

constexpr Uuid profinet_uuid(uint8_t kind, uint16_t first, uint16_t second, uint16_t third) {
  Uuid uuid{0xDEA00000U | kind, 0x6C97, 0x11D1, {0x82, 0x71}};
  store_be16(&uuid.rest[2], first);
  store_be16(&uuid.rest[4], second);
  store_be16(&uuid.rest[6], third);
  return uuid;
}

inline constexpr Uuid kDeviceInterface = profinet_uuid(1, 0x00A0, 0x2442, 0xDF7D);
inline constexpr Uuid kControllerInterface = profinet_uuid(2, 0x00A0, 0x2442, 0xDF7D);
inline constexpr uint32_t kInterfaceVersion = 1;  ///< Of both.
inline constexpr Uuid kDeviceObject =
    profinet_uuid(0, kDeviceInstance, identity::kProfinetDeviceId, identity::kProfinetVendorId);
inline constexpr Uuid kMapperInterface{
    0xE1AF8308, 0x5D1F, 0x11C9, {0x91, 0xA4, 0x08, 0x00, 0x2B, 0x14, 0xA0, 0xFA}};

/// The object of some PROFINET device or controller, whatever its instance, device and vendor.
bool is_profinet_object(const Uuid& uuid);

enum class Type : uint8_t {
  kRequest,
  kPing,
  kResponse,
  kFault,
  kWorking,
  kNoCall,
  kReject,
  kAck,
  kCancel,
  kFragmentAck,
  kCancelAck,
};

enum Flag : uint8_t { kLastFragment = 0x02, kFragment = 0x04, kNoAck = 0x08, kIdempotent = 0x20 };

enum class Operation : uint16_t { kConnect, kRelease, kRead, kWrite, kControl, kReadImplicit };

/// The fields of a header that name a call. Every answer to it repeats them, but for `boot_time`.
struct CallId {
  Uuid object;
  Uuid interface;
  Uuid activity;           ///< One caller, whose calls follow each other.
  uint32_t boot_time = 0;  ///< The server's, by which a caller notices a restart.
  uint32_t version = 0;
  uint32_t sequence = 0;
  uint16_t operation = 0;
};

struct Header {
  Type type = Type::kRequest;
  uint8_t flags = 0;
  uint16_t fragment = 0;
  std::endian byte_order = std::endian::big;
  CallId call;
};

struct Packet {
  Header header;
  uint16_t serial = 0;  ///< Numbers the transmissions of a call's fragments.
  Bytes body;
};

Result<Packet, ParseError> parse_packet(Bytes datagram);
/// Fills `datagram`, which has room for just the header and the body.
void write_packet(MutableBytes datagram, const Header& header, Bytes body);

/// The body of a PROFINET call or response.
struct Arguments {
  /// In a request ArgsMaximum, the most bytes of blocks that the response may have. In a response
  /// the PNIOStatus.
  uint32_t maximum_or_status = 0;
  Bytes blocks;
};

Result<Arguments, ParseError> parse_arguments(Bytes body, std::endian byte_order);
/// Writes the first kArgumentsOffset bytes of a body, in front of `size` bytes of blocks.
void write_arguments(NdrWriter out, uint32_t maximum_or_status, uint32_t capacity, size_t size);

}  // namespace slot51::profinet::rpc
