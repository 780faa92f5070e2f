#pragma once

// DeviceNet on the wire, as ODVA's specification has it: identifiers and the bodies of messages.

#include "hal/can.hpp"
#include "protocols/cip/object.hpp"

namespace slot51::devicenet {

/// The CAN identifiers of the predefined master/slave connection set, for MAC ID 0. A MAC ID is a
/// node's address; these all carry the slave's.
enum class Message : uint16_t {
  // Message group 1: the MAC ID is in the lowest bits.
  kChangeOfState = 0x340,
  kPollResponse = 0x3C0,  ///< Also acknowledges the master's change-of-state message.
  // Message group 2: the MAC ID is above the lowest three.
  kChangeOfStateAck = 0x402,
  kExplicitResponse,
  kExplicitRequest,
  kPollCommand,  ///< Also the master's change-of-state message.
  kUnconnectedRequest,
  kDuplicateMacCheck,
};

inline constexpr uint16_t kGroup2 = 0x400;

constexpr uint16_t identifier(Message message, uint8_t mac_id) {
  const auto base = static_cast<uint16_t>(message);
  return static_cast<uint16_t>(base | (base < kGroup2 ? mac_id : mac_id << 3));
}

/// The group 2 message that `id` is for this node. For any other it is none of those above.
constexpr Message message_of(uint16_t id, uint8_t mac_id) {
  return static_cast<Message>(id >= kGroup2 ? id ^ mac_id << 3 : 0);
}

/// Why a frame is dropped without an answer.
enum class Malformation : uint8_t { kWrongLength, kNoRequest };

/// What a node sends to ask if another has its MAC ID, and what that other one answers.
struct DuplicateMacCheck {
  bool response = false;
  uint16_t vendor = 0;
  uint32_t serial_number = 0;
};

Result<DuplicateMacCheck, Malformation> parse_duplicate_check(ByteReader in);
void write_duplicate_check(const DuplicateMacCheck& check, ByteWriter& out);

/// The first byte of each frame of an explicit message.
struct Header {
  bool fragmented = false;
  bool transaction = false;  ///< XID. The master chooses it, and the answer echoes it.
  uint8_t master = 0;

  uint8_t encode() const;
};

struct ExplicitFrame {
  Header header;
  Bytes rest;  ///< A body, or a fragment of one. It is not empty.
};

Result<ExplicitFrame, Malformation> parse_explicit_frame(ByteReader in);

/// Of a body, which is a message without its header.
inline constexpr size_t kMaxExplicitSize = 512;
/// The only body format here, "8/8": class and instance take a byte each.
inline constexpr uint8_t kBodyFormat = 0;

/// The DeviceNet object's own services.
inline constexpr auto kAllocate = static_cast<cip::Service>(0x4B);
inline constexpr auto kRelease = static_cast<cip::Service>(0x4C);

/// The service that a body asks for.
Result<cip::Service, Malformation> parse_service(ByteReader body);
/// A call with the service, the path and the data of a body in which parse_service() has found one.
Result<cip::Call, cip::Status> parse_request(ByteReader body);

/// The least that a buffer for a response's body holds: an error.
inline constexpr size_t kLeastResponseSize = 3;

/// Where in that buffer an object is to write its reply.
inline ByteWriter reply_in(MutableBytes buffer) { return ByteWriter(buffer.subspan(1)); }
/// Completes the body in that buffer, and returns it.
Bytes finish_response(const cip::Call& call, cip::Status status, MutableBytes buffer);

}  // namespace slot51::devicenet
