#pragma once

// A message that does not fit a CAN frame's eight bytes goes in fragments. Each begins with a byte
// that holds its type and a count.

#include <optional>

#include "hal/can.hpp"

namespace slot51::devicenet {

struct FragmentHead {
  enum class Type : uint8_t {
    kFirst = 0x00,
    kMiddle = 0x40,
    kLast = 0x80,
    kAcknowledgement = 0xC0,  ///< Of a fragment of an explicit message.
  };

  /// The count wraps after this. In a first fragment it means that there are no others.
  static constexpr uint8_t kHighestCount = 0x3F;

  static FragmentHead read(ByteReader& in);
  uint8_t encode() const { return static_cast<uint8_t>(type) | count; }
  bool operator==(const FragmentHead&) const = default;

  Type type = Type::kFirst;
  uint8_t count = 0;
};

/// Appends as much of `bytes` as fits, and returns how much that was.
size_t append(hal::CanFrame& frame, Bytes bytes);

/// Appends fragment number `count` of a message that takes more than one. True if it is the last.
bool append_fragment(hal::CanFrame& frame, Bytes message, size_t count);

/// Puts fragments together.
class Reassembly {
 public:
  enum class Step : uint8_t { kOutOfOrder, kRepeated, kTooLong, kPartial, kComplete };

  explicit Reassembly(MutableBytes buffer) : buffer_(buffer) {}

  /// `fragment` is not empty. After kOutOfOrder or kTooLong only a first fragment is taken.
  Step take(Bytes fragment);
  /// A message that came in one piece, and fits.
  void take_whole(Bytes message);
  void reset() { previous_.reset(); }
  Bytes message() const { return buffer_.first(size_); }

 private:
  bool continues(FragmentHead head) const;

  MutableBytes buffer_;
  size_t size_ = 0;
  std::optional<FragmentHead> previous_;
};

}  // namespace slot51::devicenet
