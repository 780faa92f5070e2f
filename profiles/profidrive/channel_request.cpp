#include "profiles/profidrive/channel_request.hpp"

#include <array>

namespace slot51::profidrive {
namespace {

constexpr size_t kAddressSize = 6;

void read_values(ByteReader& in, RequestItem& item) {
  item.format = in.u8();
  item.count = in.u8();
  item.size = size_of(item.format);
  const size_t length = size_t{item.size} * item.count;
  item.values = in.take(length);
  in.skip(length % 2);
}

}  // namespace

uint8_t size_of(uint8_t format) {
  // By the numbers of the standard types, from 1 (Boolean) to 10 (OctetString).
  static constexpr std::array<uint8_t, 11> kStandard{0, 1, 1, 2, 4, 1, 2, 4, 4, 1, 1};
  switch (format) {
    case kByteFormat:
      return 1;
    case kWordFormat:
      return 2;
    case kDoubleWordFormat:
      return 4;
    default:
      return format < kStandard.size() ? kStandard[format] : 0;
  }
}

Result<RequestHeader, Malformation> parse_request(Bytes request) {
  if (request.size() > kMaxRequestSize) {
    return Malformation::kTooLong;
  }
  ByteReader in(request);
  const RequestHeader header{
      .reference = in.u8(), .id = in.u8(), .drive_object = in.u8(), .parameters = in.u8()};
  if (in.ok() && (header.parameters == 0 || header.parameters > kMaxRequestParameters)) {
    return Malformation::kParameterCount;
  }
  if (header.id == kRequestParameters || header.id == kChangeParameters) {
    in.skip(header.parameters * kAddressSize);
  }
  if (header.id == kChangeParameters) {
    RequestItem item{.size = 1};
    for (size_t done = 0; done < header.parameters && item.size != 0; ++done) {
      read_values(in, item);
    }
  }
  // PLC programs often write a whole fixed buffer, so bytes left over are no fault.
  if (!in.ok()) {
    return Malformation::kCutShort;
  }
  return header;
}

ItemReader::ItemReader(Bytes request, const RequestHeader& header) {
  ByteReader in(request);
  in.skip(RequestHeader::kSize);
  addresses_ = ByteReader(in.take(header.parameters * kAddressSize));
  if (header.id == kChangeParameters) {
    values_ = in;
  }
}

RequestItem ItemReader::next() {
  RequestItem item{.attribute = addresses_.u8(),
                   .elements = addresses_.u8(),
                   .number = addresses_.be16(),
                   .subindex = addresses_.be16()};
  if (values_.remaining() != 0) {
    read_values(values_, item);
    if (item.size == 0) {
      values_.fail();
    }
  }
  return item;
}

}  // namespace slot51::profidrive
