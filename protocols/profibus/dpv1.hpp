#pragma once

// The data units of DP-V1's acyclic services (IEC 61158).

#include "hal/support/bytes.hpp"
#include "hal/support/result.hpp"

namespace slot51::profibus::dpv1 {

/// The first byte of a data unit.
enum Function : uint8_t {
  kIdle = 0x48,
  kDataTransport = 0x51,
  kResourceManager = 0x56,
  kInitiate = 0x57,
  kAbort = 0x58,
  kRead = 0x5E,
  kWrite = 0x5F,
};

/// Error_Code_1 of a negative response, as the RPBA-01's manual lists them.
enum class Error : uint8_t {
  kFeatureNotSupported = 0xA9,
  kInvalidIndex = 0xB0,
  kWriteLengthError = 0xB1,
  kInvalidSlot = 0xB2,
  kStateConflict = 0xB5,
  kInvalidParameter = 0xB8,
};

/// Why a class 2 connection is aborted. The high four bits say that its state machine did it.
enum class AbortReason : uint8_t {
  kSequenceError = 0x11,
  kInvalidRequest = 0x12,
  kSendTimeoutTooShort = 0x16,
  kInvalidAddresses = 0x17,
};

/// The shortest Send_Timeout of a class 2 connection, in units of 10 ms.
inline constexpr uint16_t kLeastSendTimeout = 10;

/// A read or a write of a record, or the positive response to one.
struct RecordAccess {
  Function function = kRead;
  uint8_t slot = 0;
  uint8_t index = 0;
  uint8_t length = 0;  ///< For a read request, the most that the master takes.
  Bytes data{};        ///< Of a write request, or a read response.
};

/// The request that opens a class 2 connection.
struct Initiate {
  struct Address {
    uint8_t type = 0;
    Bytes bytes{};
  };

  /// The master is heard at least once in this time, if only with Idle. In units of 10 ms.
  uint16_t send_timeout = 0;
  uint16_t profile = 0;
  Address source;
  Address destination;
};

Result<RecordAccess, Error> parse_record_access(ByteReader in);
Result<Initiate, AbortReason> parse_initiate(ByteReader in);

void write_record_access(ByteWriter& out, const RecordAccess& access);
/// The negative response to a request with that `function`.
void write_error(ByteWriter& out, uint8_t function, Error error);
/// The response offers reads and writes of up to `max_length` bytes, and confirms `profile` if it
/// is the one that was asked for. `request` must not point into `out`.
void write_initiate_response(ByteWriter& out, const Initiate& request, uint8_t max_length,
                             uint16_t profile);
void write_abort(ByteWriter& out, AbortReason reason);

}  // namespace slot51::profibus::dpv1
