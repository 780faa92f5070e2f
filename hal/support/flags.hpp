#pragma once

#include <type_traits>

namespace slot51 {

/// A set of the bits of `Bit`, an enumeration whose values are masks.
template <class Bit>
struct Flags {
  using Raw = std::underlying_type_t<Bit>;

  constexpr bool has(Bit bit) const { return (raw & static_cast<Raw>(bit)) != 0; }
  constexpr void set(Bit bit, bool on = true) {
    const auto mask = static_cast<Raw>(bit);
    raw = static_cast<Raw>(on ? raw | mask : raw & ~mask);
  }
  constexpr bool operator==(const Flags&) const = default;

  Raw raw = 0;
};

}  // namespace slot51
