#include "protocols/modbus/codec.hpp"

namespace slot51::modbus {
namespace {

constexpr uint16_t kModbusProtocolId = 0;
constexpr uint32_t kMaxReadRegisters = 125;

Range take_range(ByteReader& in) {
  const uint16_t address = in.be16();
  return {.first = address + 1U, .count = in.be16()};
}

void take_read(ByteReader& in, Request& request) {
  request.read = take_range(in);
  if (request.read.count == 0 || request.read.count > kMaxReadRegisters) {
    in.fail();
  }
}

/// The count needs no upper limit: more than the specification's 123 registers, or 121 with a read,
/// would not fit in a PDU.
void take_write(ByteReader& in, Request& request) {
  request.write = take_range(in);
  request.values = in.take(in.u8());
  if (request.write.count == 0 || request.values.size() != 2 * size_t{request.write.count}) {
    in.fail();
  }
}

}  // namespace

Result<size_t, HeaderError> frame_size(Bytes stream) {
  ByteReader in(stream);
  in.skip(2);  // The transaction id, which is only echoed.
  const uint16_t protocol = in.be16();
  const size_t size = kPrefixSize + in.be16();
  if (!in.ok()) {
    return HeaderError::kIncomplete;
  }
  if (protocol != kModbusProtocolId) {
    return HeaderError::kWrongProtocol;
  }
  if (size <= kHeaderSize || size > kMaxFrameSize) {
    return HeaderError::kWrongLength;
  }
  return size;
}

Result<Request, Exception> parse_request(Bytes pdu) {
  ByteReader in(pdu);
  Request request;
  switch (static_cast<Function>(in.u8())) {
    case Function::kReadHoldingRegisters:
    case Function::kReadInputRegisters:
      take_read(in, request);
      break;
    case Function::kWriteRegister:
      request.write = {.first = in.be16() + 1U, .count = 1};
      request.values = in.take(2);
      break;
    case Function::kWriteRegisters:
      take_write(in, request);
      break;
    case Function::kReadWriteRegisters:
      take_read(in, request);
      take_write(in, request);
      break;
    default:
      return Exception::kIllegalFunction;
  }
  if (!in.finished()) {
    return Exception::kIllegalDataValue;
  }
  return request;
}

}  // namespace slot51::modbus
