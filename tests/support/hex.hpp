#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace slot51::testing {

using Octets = std::vector<uint8_t>;

/// hex("03 00 01") is the three bytes.
inline Octets hex(const std::string& digits) {
  std::istringstream in(digits);
  Octets bytes;
  for (unsigned byte = 0; in >> std::hex >> byte;) {
    bytes.push_back(static_cast<uint8_t>(byte));
  }
  return bytes;
}

inline Octets text(std::string_view letters) { return {letters.begin(), letters.end()}; }

inline Octets octets(std::span<const uint8_t> bytes) { return {bytes.begin(), bytes.end()}; }

/// As many of these bytes as there are.
inline Octets slice(const Octets& bytes, size_t first, size_t count = SIZE_MAX) {
  const auto rest = std::span(bytes).subspan(std::min(first, bytes.size()));
  return octets(rest.first(std::min(count, rest.size())));
}

inline Octets operator+(Octets left, const Octets& right) {
  left.insert(left.end(), right.begin(), right.end());
  return left;
}

inline Octets be16(unsigned value) {
  return {static_cast<uint8_t>(value >> 8), static_cast<uint8_t>(value)};
}

inline Octets be32(uint32_t value) { return be16(value >> 16) + be16(value); }

/// Each as be16().
inline Octets words(const std::vector<int>& values) {
  Octets bytes;
  for (const int value : values) {
    bytes = std::move(bytes) + be16(static_cast<unsigned>(value));
  }
  return bytes;
}

/// The low `size` bytes of `value`, least significant first.
inline Octets le(uint64_t value, size_t size) {
  Octets bytes;
  for (; bytes.size() < size; value >>= 8) {
    bytes.push_back(static_cast<uint8_t>(value));
  }
  return bytes;
}

inline Octets le16(int value) { return le(static_cast<uint16_t>(value), 2); }

}  // namespace slot51::testing
