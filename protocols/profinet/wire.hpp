#pragma once

// What all of PROFINET's parsers and writers share, beyond ByteReader and ByteWriter.
//
// Fields, blocks and error codes have the names of IEC 61158-6-10, which Wireshark shows too.

#include <limits>
#include <string_view>

#include "hal/ethernet.hpp"
#include "hal/support/result.hpp"

namespace slot51::profinet {

/// Why a frame or packet is malformed, where the protocol has no status to say so.
enum class ParseError : uint8_t {
  kTruncated,  ///< It ends within a field.
  kBadLength,  ///< A length or a count is not one that is allowed, or disagrees with another.
  kBadValue,
};

/// The size of something of our own, for a field that is known to be wide enough.
template <class Unsigned>
constexpr Unsigned narrow(size_t size) {
  SLOT51_ASSERT(size <= std::numeric_limits<Unsigned>::max());
  return static_cast<Unsigned>(size);
}

/// How many bytes bring `size` up to a multiple of four.
constexpr size_t padding_to_4(size_t size) { return (4 - size % 4) % 4; }

Bytes bytes_of(std::string_view text);
std::string_view text_of(Bytes bytes);

hal::MacAddress read_mac(ByteReader& in);

void write_text(ByteWriter& out, std::string_view text);
/// As capital hexadecimal digits.
void write_hex(ByteWriter& out, uint32_t value, size_t digits);
/// Writes zeros until the size of all that has been written is a multiple of four.
void align_to_4(ByteWriter& out);

/// A big-endian 16-bit field that says how many bytes follow it. Constructing this leaves room for
/// the field, and finish() fills it in.
class LengthField {
 public:
  explicit LengthField(ByteWriter& out);
  LengthField(const LengthField&) = delete;
  ~LengthField() { SLOT51_ASSERT(finished_); }

  /// How many bytes follow it by now.
  size_t so_far() const;
  /// `high_bits` are for a field that holds more than the length.
  void finish(uint16_t high_bits = 0);

 private:
  ByteWriter& out_;
  size_t offset_;
  bool finished_ = false;
};

/// A big-endian 16-bit field that counts the items of the list behind it. It begins at 0.
class CountField {
 public:
  explicit CountField(ByteWriter& out);

  void increment();

 private:
  ByteWriter& out_;
  size_t offset_;
  uint16_t count_ = 0;
};

}  // namespace slot51::profinet
