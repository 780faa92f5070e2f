#include "protocols/cip/path.hpp"

namespace slot51::cip {
namespace {

constexpr uint8_t kSixteenBits = 0x01;  // Added to a Segment.

Result<uint16_t, Status> parse_segment(ByteReader& in, Segment expected) {
  const uint8_t type = in.u8();
  const bool wide = type == (expected | kSixteenBits);
  const uint8_t pad = wide ? in.u8() : uint8_t{0};
  const uint16_t value = wide ? in.le16() : uint16_t{in.u8()};
  if (!in.ok()) {
    return Status::kPathSizeInvalid;
  }
  if ((type != expected && !wide) || pad != 0) {
    return Status::kPathSegmentError;
  }
  return value;
}

}  // namespace

Result<Path, Status> parse_padded_path(ByteReader in) {
  const Result<uint16_t, Status> class_id = parse_segment(in, kClassSegment);
  if (!class_id) {
    return class_id.error();
  }
  const Result<uint16_t, Status> instance = parse_segment(in, kInstanceSegment);
  if (!instance) {
    return instance.error();
  }
  if (in.finished()) {
    return Path{.class_id = *class_id, .instance = *instance};
  }
  const Result<uint16_t, Status> attribute = parse_segment(in, kAttributeSegment);
  if (!attribute) {
    return attribute.error();
  }
  if (!in.finished()) {
    return Status::kPathSegmentError;  // Such as a member of the attribute, which none here has.
  }
  return Path{.class_id = *class_id, .instance = *instance, .attribute = *attribute};
}

}  // namespace slot51::cip
