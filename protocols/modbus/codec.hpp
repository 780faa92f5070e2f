#pragma once

// Modbus/TCP requests: bytes to checked values. Function and exception codes are those of the
// Modbus Application Protocol Specification, and the MBAP header is that of its TCP/IP
// Implementation Guide.

#include "hal/support/bytes.hpp"
#include "hal/support/result.hpp"

namespace slot51::modbus {

inline constexpr uint16_t kPort = 502;

/// The MBAP header: transaction, protocol, length and unit. The PDU follows it.
inline constexpr size_t kHeaderSize = 7;
inline constexpr size_t kLengthAt = 4;
/// The header up to the end of its length field, which counts the bytes from there on.
inline constexpr size_t kPrefixSize = 6;
inline constexpr size_t kMaxPduSize = 253;
inline constexpr size_t kMaxFrameSize = kHeaderSize + kMaxPduSize;

enum class Function : uint8_t {
  kReadHoldingRegisters = 3,
  kReadInputRegisters = 4,
  kWriteRegister = 6,
  kWriteRegisters = 16,
  kReadWriteRegisters = 23,
  kEncapsulated = 43,
};

/// Set in the function code of a reply that is an exception.
inline constexpr uint8_t kExceptionFlag = 0x80;

enum class Exception : uint8_t {
  kIllegalFunction = 1,
  kIllegalDataAddress = 2,
  kIllegalDataValue = 3,
  kDeviceFailure = 4,
};

enum class HeaderError : uint8_t { kIncomplete, kWrongProtocol, kWrongLength };

/// Registers by their numbers: 40001, which has address 0 on the wire, is 1.
struct Range {
  uint32_t first = 0;
  uint32_t count = 0;

  uint32_t end() const { return first + count; }
};

/// A register request. A range that the function does not have is empty.
struct Request {
  /// The word for the register at this place in `write`.
  uint16_t value(size_t index) const { return load_be16(values.subspan(2 * index, 2).data()); }

  Range write;
  Range read;
  Bytes values;  ///< Within the PDU that was parsed.
};

/// The size of the frame at the start of a byte stream. Its prefix is enough to tell.
Result<size_t, HeaderError> frame_size(Bytes stream);

/// Decodes functions 3, 4, 6, 16 and 23. Counts are checked here and addresses later, in the order
/// that the specification gives.
Result<Request, Exception> parse_request(Bytes pdu);

}  // namespace slot51::modbus
