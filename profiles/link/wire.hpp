#pragma once

// What the first release of the drive library had in place of codec.hpp, for programs that use it.

#include <cstdint>
#include <type_traits>

#include "profiles/link/codec.hpp"

namespace slot51::link {

/// It makes no difference.
enum class Aim : uint8_t { kSize, kSpeed };

/// Bytes whose length the caller has not told. A block's length byte allows no longer message.
inline constexpr size_t kUntoldLength = UINT8_MAX;

template <class T>
concept Plain = std::has_unique_object_representations_v<T> && !requires {
  T::kCapacity;
};

/// Returns the size. `out` must hold the largest form of the message.
template <Aim kAim = Aim::kSize, class Message>
size_t encode(const Message& message, uint8_t* out) {
  return encode(message, MutableBytes(out, kUntoldLength)).size();
}

template <class Message>
bool decode(const uint8_t* in, size_t size, Message& message) {
  return decode(Bytes(in, size), message);
}

/// Encodes a const message, or decodes into one that is not.
template <class Message, class Byte, Aim kAim = Aim::kSize>
class Copier {
 public:
  Copier(Message& message, Byte* bytes) : message_(message), bytes_(bytes) {}

  /// Returns the end of the bytes.
  Byte* run() {
    if constexpr (std::is_const_v<Message>) {
      return bytes_ + encode(message_, bytes_);
    } else {
      ByteReader reader({bytes_, kUntoldLength});
      Decoder{reader}(message_);
      return bytes_ + kUntoldLength - reader.remaining();
    }
  }

 private:
  Message& message_;
  Byte* bytes_;
};

/// Given to a `fields`, finds whether some bytes hold them all.
class Ruler {
 public:
  explicit Ruler(Bytes bytes) : reader_(bytes) {}

  void operator()(auto... fields) { Decoder{reader_}(fields...); }
  bool fits() const { return reader_.ok(); }

 private:
  ByteReader reader_;
};

}  // namespace slot51::link
