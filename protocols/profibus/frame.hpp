#pragma once

// The frames of PROFIBUS's data link layer, the FDL (IEC 61158), and how a reply is written.
//
//     SD1  10             DA SA FC          FCS 16
//     SD2  68 LE LE 68    DA SA FC data     FCS 16
//     SD3  A2             DA SA FC 8 bytes  FCS 16
//
// DA and SA are the destination and the source, and FC is the frame control. With the data they
// make the frame's *body*: LE is its length, and FCS the sum of its bytes. An address with bit 7
// set means that the data begins with a service access point (SAP), which is like a port number.

#include <array>
#include <bit>

#include "hal/support/bytes.hpp"

namespace slot51::profibus {

inline constexpr uint8_t kBroadcast = 127;
inline constexpr uint8_t kNoStation = 255;
inline constexpr uint8_t kHasSap = 0x80;
/// Above it are segment addresses, which DP does not use.
inline constexpr uint8_t kHighestSap = 63;
/// Data_Exchange uses the default service access point, which is not written in the frame.
inline constexpr uint8_t kDefaultSap = 255;

enum Delimiter : uint8_t {
  kNoDataStart = 0x10,       ///< SD1.
  kVariableStart = 0x68,     ///< SD2.
  kEightBytesStart = 0xA2,   ///< SD3.
  kTokenStart = 0xDC,        ///< SD4, which DA and SA follow.
  kShortAcknowledge = 0xE5,  ///< SC, a frame by itself.
  kEndDelimiter = 0x16,
};

enum BodyByte : uint8_t { kDestinationAt, kSourceAt, kControlAt, kHeaderSize };

inline constexpr size_t kMaxFrameSize = 255;
inline constexpr size_t kBodyAt = 4;       ///< In an SD2 frame.
inline constexpr size_t kTrailerSize = 2;  ///< The checksum and the end delimiter.
/// Where the data begins in a reply without service access points, and in one with them.
inline constexpr size_t kDataAt = kBodyAt + kHeaderSize;
inline constexpr size_t kSapDataAt = kDataAt + 2;

/// The frame control byte of a request, without its frame count bits.
enum class Function : uint8_t {
  kSendLow = 0x44,  ///< SDN: send data with no acknowledgement, at low or high priority.
  kSendHigh = 0x46,
  kStatus = 0x49,
  kExchangeLow = 0x4C,  ///< SRD: send and request data.
  kExchangeHigh = 0x4D,
};

/// The other bits of that byte. A master toggles kCountBit for each new request, and leaves it as
/// it is when it repeats one whose reply it missed.
enum ControlBit : uint8_t { kCountValid = 0x10, kCountBit = 0x20, kIsRequest = 0x40 };

/// The frame control byte of a slave's reply.
enum class Outcome : uint8_t {
  kOk = 0x00,
  kNoResource = 0x02,  ///< RR.
  kNoService = 0x03,   ///< RS.
  kDataLow = 0x08,
  kDataHigh = 0x0A,  ///< A new diagnosis is waiting.
};

/// The two ends of a request. A reply goes the other way.
struct alignas(4) Route {
  uint8_t slave = 0;
  uint8_t master = 0;
  uint8_t slave_sap = 0;
  uint8_t master_sap = 0;

  /// In one comparison, as the receive path looks for a request's mailbox by it.
  bool operator==(const Route& other) const {
    return std::bit_cast<uint32_t>(*this) == std::bit_cast<uint32_t>(other);
  }
};

struct Request {
  Route route;
  Function function{};
  uint8_t count = 0;  ///< kCountValid and kCountBit, as they came.
  Bytes data;
};

// Replies are written in the receive interrupt, so these check no lengths: `frame` has room.

/// Makes an SD2 reply around the `size` bytes that stand in `frame` at kDataAt, or at kSapDataAt if
/// the route has service access points. Returns the whole reply.
Bytes wrap_reply(MutableBytes frame, const Route& route, size_t size);
/// Turns such a reply's kDataLow into kDataHigh.
void raise_priority(MutableBytes reply);
/// Writes an SD1 reply, and returns it.
Bytes write_outcome(MutableBytes frame, const Route& route, Outcome outcome);

}  // namespace slot51::profibus
