#include "protocols/profibus/dpv1.hpp"

namespace slot51::profibus::dpv1 {
namespace {

constexpr uint8_t kNegative = 0x80;        // Added to the function.
constexpr uint8_t kDpv1ErrorCodes = 0x80;  // Error_Decode: whose the two codes after it are.
constexpr uint8_t kReadAndWrite = 0x01;    // In the first byte of Features_Supported.
constexpr uint8_t kNoSubnet = 0;

}  // namespace

Result<RecordAccess, Error> parse_record_access(ByteReader in) {
  const uint8_t function = in.u8();
  if (function != kRead && function != kWrite) {
    return Error::kFeatureNotSupported;
  }
  RecordAccess access{.function = static_cast<Function>(function)};
  access.slot = in.u8();
  access.index = in.u8();
  access.length = in.u8();
  if (function == kWrite) {
    access.data = in.take(access.length);
  }
  if (!in.finished()) {
    return function == kWrite ? Error::kWriteLengthError : Error::kInvalidParameter;
  }
  return access;
}

Result<Initiate, AbortReason> parse_initiate(ByteReader in) {
  Initiate request;
  in.skip(4);  // The function, and three reserved bytes.
  request.send_timeout = in.be16();
  in.skip(4);  // Features_Supported and Profile_Features_Supported.
  request.profile = in.be16();
  request.source.type = in.u8();
  const uint8_t source_size = in.u8();
  request.destination.type = in.u8();
  const uint8_t destination_size = in.u8();
  if (!in.ok()) {
    return AbortReason::kInvalidRequest;
  }
  request.source.bytes = in.take(source_size);
  request.destination.bytes = in.take(destination_size);
  if (!in.finished()) {
    return AbortReason::kInvalidAddresses;
  }
  if (request.send_timeout < kLeastSendTimeout) {
    return AbortReason::kSendTimeoutTooShort;
  }
  return request;
}

void write_record_access(ByteWriter& out, const RecordAccess& access) {
  out.u8(access.function);
  out.u8(access.slot);
  out.u8(access.index);
  out.u8(access.length);
  out.put(access.data);
}

void write_error(ByteWriter& out, uint8_t function, Error error) {
  out.u8(function | kNegative);
  out.u8(kDpv1ErrorCodes);
  out.u8(static_cast<uint8_t>(error));
  out.u8(0);  // Error_Code_2, which is the vendor's.
}

void write_initiate_response(ByteWriter& out, const Initiate& request, uint8_t max_length,
                             uint16_t profile) {
  out.u8(kInitiate);
  out.u8(max_length);
  out.u8(kReadAndWrite);
  out.fill(3);  // The rest of Features_Supported, and Profile_Features_Supported.
  out.be16(request.profile == profile ? profile : 0);
  // The response goes the other way, so the request's destination is its source.
  for (const Initiate::Address& end : {request.destination, request.source}) {
    out.u8(end.type);
    out.u8(static_cast<uint8_t>(end.bytes.size()));
  }
  out.put(request.destination.bytes);
  out.put(request.source.bytes);
}

void write_abort(ByteWriter& out, AbortReason reason) {
  out.u8(kAbort);
  out.u8(kNoSubnet);
  out.u8(static_cast<uint8_t>(reason));
  if (reason == AbortReason::kSendTimeoutTooShort) {
    out.be16(kLeastSendTimeout);
  }
}

}  // namespace slot51::profibus::dpv1
