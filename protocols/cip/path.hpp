#pragma once

#include "hal/support/bytes.hpp"
#include "hal/support/result.hpp"
#include "protocols/cip/status.hpp"

namespace slot51::cip {

/// What a request is for. A class is a kind of object, an instance is one such object, and an
/// attribute is one of its values.
struct Path {
  uint16_t class_id = 0;
  uint16_t instance = 0;   ///< 0 is the class itself.
  uint16_t attribute = 0;  ///< No attribute has the number 0, so that stands for none.

  bool operator==(const Path&) const = default;
};

/// An encoded path (EPATH) is a row of segments. These begin the logical segments that have a value
/// of 8 bits (CIP volume 1, appendix C-1.4.2).
enum Segment : uint8_t { kClassSegment = 0x20, kInstanceSegment = 0x24, kAttributeSegment = 0x30 };

/// Decodes a request's padded EPATH, without its size: a class, an instance and perhaps an
/// attribute. Each may have 8 bits, as in `20 04`, or a pad and 16 bits, as in `21 00 04 00`.
///
/// A path that ends too soon gets kPathSizeInvalid, and any other segment kPathSegmentError.
Result<Path, Status> parse_padded_path(ByteReader in);

}  // namespace slot51::cip
