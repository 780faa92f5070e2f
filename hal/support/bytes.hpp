#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <type_traits>

namespace slot51 {

using Bytes = std::span<const uint8_t>;
using MutableBytes = std::span<uint8_t>;

// Unchecked access, for places whose length has been checked once.

constexpr uint16_t load_be16(const uint8_t* at) {
  return static_cast<uint16_t>(at[0] << 8 | at[1]);
}
constexpr uint16_t load_le16(const uint8_t* at) {
  return static_cast<uint16_t>(at[1] << 8 | at[0]);
}
constexpr uint32_t load_be32(const uint8_t* at) {
  return uint32_t{load_be16(at)} << 16 | load_be16(at + 2);
}
constexpr uint32_t load_le32(const uint8_t* at) {
  return uint32_t{load_le16(at + 2)} << 16 | load_le16(at);
}

/// GCC merges the loads above into one, but not stores that are written that way.
template <class Unsigned>
constexpr void store_le(uint8_t* at, Unsigned value) {
  if (std::is_constant_evaluated() || std::endian::native != std::endian::little) {
    for (size_t index = 0; index < sizeof(value); ++index) {
      at[index] = static_cast<uint8_t>(value >> 8 * index);
    }
  } else {
    __builtin_memcpy(at, &value, sizeof(value));
  }
}
constexpr void store_le16(uint8_t* at, uint16_t value) { store_le(at, value); }
constexpr void store_le32(uint8_t* at, uint32_t value) { store_le(at, value); }
constexpr void store_be16(uint8_t* at, uint16_t value) { store_le(at, __builtin_bswap16(value)); }
constexpr void store_be32(uint8_t* at, uint32_t value) { store_le(at, __builtin_bswap32(value)); }

constexpr uint16_t swap_bytes(uint16_t value) {
  return static_cast<uint16_t>(value << 8 | value >> 8);
}

/// Reads fields in order. Past the end it yields zeros and remembers, so a parser checks once.
class ByteReader {
 public:
  explicit ByteReader(Bytes bytes) : rest_(bytes) {}

  uint8_t u8() { return has(1) ? advance(1)[0] : uint8_t{0}; }
  uint16_t be16() { return has(2) ? load_be16(advance(2).data()) : uint16_t{0}; }
  uint16_t le16() { return has(2) ? load_le16(advance(2).data()) : uint16_t{0}; }
  uint32_t be32() { return has(4) ? load_be32(advance(4).data()) : 0; }
  uint32_t le32() { return has(4) ? load_le32(advance(4).data()) : 0; }
  /// The next `count` bytes, or none if fewer are left.
  Bytes take(size_t count) { return has(count) ? advance(count) : Bytes{}; }
  /// All that is left.
  Bytes take_rest() { return advance(remaining()); }
  void skip(size_t count) { take(count); }
  /// The next `count` bytes, or zeros if fewer are left.
  void copy_to(uint8_t* out, size_t count) {
    if (const Bytes bytes = take(count); !bytes.empty()) {
      std::memcpy(out, bytes.data(), count);
    } else if (count != 0) {
      std::memset(out, 0, count);
    }
  }
  void copy_to(MutableBytes out) { copy_to(out.data(), out.size()); }
  /// For a parser that has found a field wrong: as if it had read past the end.
  void fail() {
    ok_ = false;
    rest_ = {};
  }

  size_t remaining() const { return rest_.size(); }
  /// No read has gone past the end.
  bool ok() const { return ok_; }
  /// Every byte has been read, and no more.
  bool finished() const { return ok_ && rest_.empty(); }

 private:
  bool has(size_t count) {
    if (count > rest_.size()) {
      fail();
      return false;
    }
    return true;
  }
  Bytes advance(size_t count) {
    const Bytes taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }

  Bytes rest_;
  bool ok_ = true;
};

/// Writes fields in order. What does not fit is left out and remembered.
class ByteWriter {
 public:
  explicit ByteWriter(MutableBytes buffer) : buffer_(buffer) {}

  void u8(uint8_t value) { little_endian(value); }
  void be16(uint16_t value) { little_endian(swap_bytes(value)); }
  void le16(uint16_t value) { little_endian(value); }
  void be32(uint32_t value) { little_endian(__builtin_bswap32(value)); }
  void le32(uint32_t value) { little_endian(value); }
  void put(const uint8_t* bytes, size_t count) {
    if (has_room(count) && count != 0) {
      std::memmove(advance(count), bytes, count);  // A reply may be built over its request.
    }
  }
  void put(Bytes bytes) { put(bytes.data(), bytes.size()); }
  void fill(size_t count, uint8_t value = 0) {
    if (has_room(count) && count != 0) {
      std::memset(advance(count), value, count);
    }
  }

  size_t size() const { return size_; }
  MutableBytes written() const { return buffer_.first(size_); }
  /// Everything has fitted.
  bool ok() const { return ok_; }

 private:
  bool has_room(size_t count) {
    ok_ = ok_ && count <= buffer_.size() - size_;
    return ok_;
  }
  uint8_t* advance(size_t count) {
    size_ += count;
    return &buffer_[size_ - count];
  }
  void little_endian(auto value) {
    if (has_room(sizeof(value))) {
      store_le(advance(sizeof(value)), value);
    }
  }

  MutableBytes buffer_;
  size_t size_ = 0;
  bool ok_ = true;
};

}  // namespace slot51
