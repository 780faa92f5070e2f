#pragma once

// POWERLINK frames as EPSG DS 301 lays them out. Numbers are little-endian.

#include "hal/ethernet.hpp"
#include "hal/support/result.hpp"

namespace slot51::powerlink {

inline constexpr uint16_t kEtherType = 0x88AB;
inline constexpr uint8_t kVersion = 0x20;

inline constexpr uint8_t kLastControlledNode = 239;
inline constexpr uint8_t kManagingNode = 240;
inline constexpr uint8_t kBroadcast = 255;

/// Thirty-two objects of 32 bits.
inline constexpr uint16_t kMaxPayload = 128;

/// A cycle is an SoC, a PReq and its PRes for each node, an SoA, and at most one ASnd.
enum class Message : uint8_t {
  kSoc = 1,   ///< Start of Cycle.
  kPreq = 3,  ///< PollRequest, with a node's outputs.
  kPres = 4,  ///< PollResponse, with its inputs.
  kSoa = 5,   ///< Start of Asynchronous, which invites one node to send.
  kAsnd = 6,  ///< Asynchronous Send.
};

/// All but the PReq go to a multicast address.
inline constexpr hal::MacAddress kSocGroup{0x01, 0x11, 0x1E, 0x00, 0x00, 0x01};
inline constexpr hal::MacAddress kPresGroup{0x01, 0x11, 0x1E, 0x00, 0x00, 0x02};
inline constexpr hal::MacAddress kSoaGroup{0x01, 0x11, 0x1E, 0x00, 0x00, 0x03};
inline constexpr hal::MacAddress kAsndGroup{0x01, 0x11, 0x1E, 0x00, 0x00, 0x04};

/// What an ASnd carries, or an SoA asks for.
enum class Service : uint8_t {
  kIdent = 1,
  kStatus = 2,
  kNmtCommand = 4,
  kSdo = 5,
  kUnspecified = 0xFF,
};

enum class State : uint8_t {
  kInitialising = 0x19,
  kNotActive = 0x1C,
  kPreOperational1 = 0x1D,
  kBasicEthernet = 0x1E,
  kStopped = 0x4D,
  kPreOperational2 = 0x5D,
  kReadyToOperate = 0x6D,
  kOperational = 0xFD,
};

/// The states in which the node follows the full cycle.
constexpr bool in_cycle(State state) { return state >= State::kStopped; }
/// Those in which it follows at least the reduced cycle, which is only the SoA and the ASnd.
constexpr bool is_managed(State state) {
  return in_cycle(state) || state == State::kPreOperational1;
}

/// Those in which the mapping may be changed.
constexpr bool is_configurable(State state) {
  return state != State::kReadyToOperate && state != State::kOperational;
}

/// The plain NMT state commands.
enum class Command : uint8_t {
  kStartNode = 0x21,
  kStopNode = 0x22,
  kEnterPreOperational2 = 0x23,
  kEnableReadyToOperate = 0x24,
  kResetNode = 0x28,
  kResetCommunication = 0x29,
  kResetConfiguration = 0x2A,
  kSwReset = 0x2B,
  kInvalidService = 0xFF,  ///< What 0x1F9E reads as.
};

constexpr bool is_reset(Command command) {
  return command >= Command::kResetNode && command <= Command::kSwReset;
}

/// Places in a frame, counted from the Ethernet destination.
namespace at {
inline constexpr size_t kEtherType = 12;
inline constexpr size_t kMessage = 14;
inline constexpr size_t kDestination = 15;
inline constexpr size_t kSource = 16;
inline constexpr size_t kService = 17;    ///< ASnd.
inline constexpr size_t kPresState = 17;  ///< PRes.
inline constexpr size_t kFlags = 18;
inline constexpr size_t kAsndPayload = 18;
inline constexpr size_t kRequests = 19;        ///< PR and RS, in what a controlled node sends.
inline constexpr size_t kAsndState = 20;       ///< IdentResponse and StatusResponse.
inline constexpr size_t kInvitedService = 20;  ///< SoA.
inline constexpr size_t kInvitedNode = 21;
inline constexpr size_t kPdoVersion = 20;
inline constexpr size_t kPdoSize = 22;
inline constexpr size_t kPdoPayload = 24;
}  // namespace at

/// The bits at at::kFlags: RD, ER, EA, EC, EN and MS.
inline constexpr uint8_t kReady = 0x01;
inline constexpr uint8_t kExceptionReset = 0x02;
inline constexpr uint8_t kExceptionAcknowledge = 0x04;
inline constexpr uint8_t kExceptionClear = 0x08;
inline constexpr uint8_t kExceptionNew = 0x10;
inline constexpr uint8_t kMultiplexedSlot = 0x20;

/// No frame that means anything is shorter, even where nothing has padded it.
inline constexpr size_t kShortestFrame = 22;
inline constexpr size_t kIdentResponseSize = 176;
inline constexpr size_t kErrorEntrySize = 20;
/// A StatusResponse with that many entries, the end mark included.
constexpr size_t status_response_size(size_t entries) { return 32 + kErrorEntrySize * entries; }

struct Station {
  hal::MacAddress mac{};
  uint8_t node = 0;
};

enum class FrameError : uint8_t { kTruncated, kForOtherNodes };

/// The fields in a frame's first kShortestFrame bytes. Each message has only some of them.
struct Header {
  Message message{};
  uint8_t destination = 0;
  uint8_t source = 0;
  Service service{};  ///< Of an ASnd.
  uint8_t flags = 0;
  Service invited_service{};  ///< These two of an SoA.
  uint8_t invited_node = 0;
};

/// The process data of a PReq or PRes.
struct Pdo {
  bool ready = false;
  uint8_t version = 0;
  Bytes payload;
};

struct Ident {
  uint32_t features = 0;
  uint16_t mtu = 0;
  uint16_t poll_in_size = 0;
  uint16_t poll_out_size = 0;
  uint32_t response_time_ns = 0;
  uint32_t device_type = 0;
  uint32_t vendor = 0;
  uint32_t product = 0;
  uint32_t revision = 0;
  uint32_t serial_number = 0;
  uint32_t configuration_date = 0;
  uint32_t configuration_time = 0;
};

/// The manual leaves an entry's time stamp and additional information at zero.
struct ErrorEntry {
  uint16_t type = 0;
  uint16_t code = 0;
};

/// `frame` has kShortestFrame bytes or more.
Header header_of(Bytes frame);
/// `kept` is the start of a PReq or PRes that was `size` bytes long.
Result<Pdo, FrameError> parse_pdo(Bytes kept, size_t size);
/// A plain state command, or an extended one that lists `node`, as the plain one.
Result<Command, FrameError> parse_command(Bytes frame, uint8_t node);

// The state, the error flags and the requests are left for DataLink to fill in as it sends.

/// Everything up to the payload.
void put_pres_header(ByteWriter& out, const Station& station, const Pdo& pdo);
void put_asnd_header(ByteWriter& out, const Station& station, Service service, uint8_t destination);
void put_ident_response(ByteWriter& out, const Station& station, const Ident& ident);
void put_status_response(ByteWriter& out, const Station& station, uint8_t error_register,
                         std::span<const ErrorEntry> entries);
void put_error_entry(ByteWriter& out, ErrorEntry entry);

}  // namespace slot51::powerlink
