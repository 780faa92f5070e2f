#include "protocols/devicenet/codec.hpp"

namespace slot51::devicenet {
namespace {

enum HeaderBits : uint8_t { kMacIdBits = 0x3F, kTransactionBit = 0x40, kFragmentedBit = 0x80 };

/// In a service code, and in the first byte of a duplicate MAC ID check.
constexpr uint8_t kResponse = 0x80;
constexpr uint8_t kErrorService = 0x14;
constexpr uint8_t kNoAdditionalCode = 0xFF;

}  // namespace

Result<DuplicateMacCheck, Malformation> parse_duplicate_check(ByteReader in) {
  const DuplicateMacCheck check{
      .response = (in.u8() & kResponse) != 0, .vendor = in.le16(), .serial_number = in.le32()};
  if (!in.finished()) {
    return Malformation::kWrongLength;
  }
  return check;
}

void write_duplicate_check(const DuplicateMacCheck& check, ByteWriter& out) {
  out.u8(check.response ? kResponse : 0);  // The other bits are the port's number.
  out.le16(check.vendor);
  out.le32(check.serial_number);
}

uint8_t Header::encode() const {
  return static_cast<uint8_t>((fragmented ? kFragmentedBit : 0) |
                              (transaction ? kTransactionBit : 0) | master);
}

Result<ExplicitFrame, Malformation> parse_explicit_frame(ByteReader in) {
  const uint8_t header = in.u8();
  if (in.remaining() == 0) {
    return Malformation::kWrongLength;
  }
  return ExplicitFrame{.header = {.fragmented = (header & kFragmentedBit) != 0,
                                  .transaction = (header & kTransactionBit) != 0,
                                  .master = static_cast<uint8_t>(header & kMacIdBits)},
                       .rest = in.take_rest()};
}

Result<cip::Service, Malformation> parse_service(ByteReader body) {
  const uint8_t service = body.u8();
  if (!body.ok() || (service & kResponse) != 0) {
    return Malformation::kNoRequest;
  }
  return static_cast<cip::Service>(service);
}

Result<cip::Call, cip::Status> parse_request(ByteReader body) {
  cip::Call call{.service = static_cast<cip::Service>(body.u8()),
                 .path = {.class_id = body.u8(), .instance = body.u8()}};
  if (call.gets() || call.sets()) {
    call.path.attribute = body.u8();
  }
  call.data = body.take_rest();
  if (!body.ok()) {
    return cip::Status::kNotEnoughData;
  }
  return call;
}

Bytes finish_response(const cip::Call& call, cip::Status status, MutableBytes buffer) {
  SLOT51_ASSERT(buffer.size() >= kLeastResponseSize && status != cip::Status::kPending);
  ByteWriter out(buffer);
  if (status == cip::Status::kSuccess) {
    out.u8(kResponse | static_cast<uint8_t>(call.service));
    return buffer.first(out.size() + call.reply.size());
  }
  out.u8(kResponse | kErrorService);
  out.u8(static_cast<uint8_t>(status));
  out.u8(static_cast<uint8_t>(call.additional_status.value_or(kNoAdditionalCode)));
  return out.written();
}

}  // namespace slot51::devicenet
