#pragma once

// Group 51 and the switches of the DeviceNet adapter.

#include "profiles/core/identity.hpp"
#include "profiles/link/setup.hpp"
#include "protocols/cip/assemblies.hpp"

namespace slot51::devicenet {

/// Indexes within group 51.
enum Setting : uint8_t {
  kMacId = 2,
  kBaudRate,
  kSoftwareAddress,
  kStopFunction,
  kOutputInstance,
  kInputInstance,
  kMappedWords = 26,
};

/// The setting that maps `word`, counted from 0. The first four are in 51.08-15, the rest
/// in 51.16-25.
constexpr size_t mapping_setting(core::Direction direction, size_t word) {
  const bool output = direction == core::Direction::kOutput;
  return word < 4 ? (output ? 8 : 12) + word : (output ? 16 : 21) + word - 4;
}

inline constexpr uint8_t kHighestMacId = 63;
inline constexpr uint8_t kHighestBaudRate = 2;

constexpr uint32_t bits_per_second(uint8_t baud_rate) { return 125'000U << baud_rate; }

struct Address {
  uint8_t mac_id = kHighestMacId;
  uint8_t baud_rate = 0;  ///< As in 51.03. The switches can say 3, which is no rate.

  bool operator==(const Address&) const = default;

  /// Switches 1 and 2 are the number's highest bits.
  static constexpr Address from_switches(uint8_t switches) {
    return {.mac_id = static_cast<uint8_t>(switches & kHighestMacId),
            .baud_rate = static_cast<uint8_t>(switches >> 6)};
  }
};

inline constexpr link::Hello kModule = [] {
  link::Hello hello{.module_type = identity::kDeviceNetModuleType,
                    .revision = identity::kRevision,
                    .name = identity::kDeviceNetModuleName,
                    .settings = {{.factory = kHighestMacId, .maximum = kHighestMacId},
                                 {.maximum = kHighestBaudRate},
                                 {.maximum = 1},
                                 {.maximum = 1},
                                 {.factory = 20, .minimum = 20, .maximum = 121},
                                 {.factory = 70, .minimum = 70, .maximum = 171}}};
  for (size_t word = 0; word < 2 * cip::kMaxMappedWords; ++word) {
    hello.settings.push_back({.maximum = INT16_MAX});
  }
  hello.settings.push_back({.factory = 4, .maximum = cip::kMaxMappedWords});
  return hello;
}();

}  // namespace slot51::devicenet
