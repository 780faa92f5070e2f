#pragma once

// How the adapter names itself in the objects of CiA 301.

#include <array>
#include <string_view>

#include "hal/support/bytes.hpp"
#include "profiles/core/identity.hpp"

namespace slot51::cia301 {

/// Object 0x1000: CiA 402, frequency converter.
inline constexpr uint32_t kDeviceType = 0x00010192;
/// In object 0x1018: major in the high word and minor in the low one.
inline constexpr uint32_t kRevisionNumber =
    uint32_t{identity::kRevision >> 8} << 16 | (identity::kRevision & 0xFFU);
inline constexpr uint16_t kIdentityObject = 0x1018;

/// What tells one bus's adapter from another's in the shared objects.
struct Device {
  std::string_view module_name;
  uint32_t serial_number = 0;
  /// Whether "restore all" takes the drive's parameters back to their factory values too.
  bool restore_all_includes_drive = true;
};

/// Object 0x1008 is these three in a row.
constexpr std::array<std::string_view, 3> device_name(std::string_view module,
                                                      std::string_view drive) {
  return {module, " and ", drive};
}

/// Object 0x100A: "v 0.10".
inline constexpr auto kSoftwareVersion = [] {
  const auto digit = [](size_t place) {
    return static_cast<uint8_t>('0' + identity::kRevisionDigits[place]);
  };
  return std::array<uint8_t, 6>{'v', ' ', digit(0), '.', digit(1), digit(2)};
}();

inline Bytes bytes_of(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

}  // namespace slot51::cia301
