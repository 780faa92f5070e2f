#pragma once

// A request of the acyclic parameter channel, which PROFIdrive calls Base Mode Parameter Access:
//
//     header       reference, ID, drive object, number of parameters
//     addresses    for each parameter: attribute, elements, number (2), subindex (2)
//     values       only to change, for each: format, count, values, and a pad to an even length

#include "hal/support/bytes.hpp"
#include "hal/support/result.hpp"

namespace slot51::profidrive {

inline constexpr size_t kMaxRequestSize = 240;
inline constexpr size_t kMaxRequestParameters = 37;

enum RequestId : uint8_t { kRequestParameters = 0x01, kChangeParameters = 0x02 };

/// What is wanted of a parameter.
enum Attribute : uint8_t {
  kValueAttribute = 0x10,
  kDescriptionAttribute = 0x20,
  kTextAttribute = 0x30
};

/// A value's format is one of these, or the number of a standard data type.
enum Format : uint8_t {
  kFloatingPointFormat = 8,
  kZeroFormat = 0x40,  ///< No values: the parameter was changed.
  kByteFormat = 0x41,
  kWordFormat = 0x42,
  kDoubleWordFormat = 0x43,
  kErrorFormat = 0x44,
};

/// Bytes in a value of that format, or 0 if it is none that a change may use.
uint8_t size_of(uint8_t format);

/// The response mirrors it.
struct RequestHeader {
  static constexpr size_t kSize = 4;

  uint8_t reference = 0;
  uint8_t id = 0;  ///< Not always a RequestId.
  uint8_t drive_object = 0;
  uint8_t parameters = 0;
};

/// Why a request cannot be answered parameter by parameter.
enum class Malformation : uint8_t { kTooLong, kCutShort, kParameterCount };

/// Checks that a request holds all that its header announces. An unknown ID or format is no
/// malformation, since the response has an error number for each.
Result<RequestHeader, Malformation> parse_request(Bytes request);

/// One parameter of a request.
struct RequestItem {
  uint8_t attribute = 0;
  uint8_t elements = 0;
  uint16_t number = 0;
  uint16_t subindex = 0;
  uint8_t format = 0;
  uint8_t count = 0;  ///< Of values.
  uint8_t size = 0;   ///< Of a value; 0 if the format is unknown.
  Bytes values{};
};

/// Goes through the parameters of a request that parse_request() has passed.
class ItemReader {
 public:
  ItemReader() = default;
  /// `request` must outlive this, unchanged.
  ItemReader(Bytes request, const RequestHeader& header);

  /// The values after those of an unknown format cannot be found, so their size is 0 too.
  RequestItem next();

 private:
  ByteReader addresses_{Bytes{}};
  ByteReader values_{Bytes{}};
};

}  // namespace slot51::profidrive
