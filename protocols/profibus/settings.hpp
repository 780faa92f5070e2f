#pragma once

// Group 51 of the PROFIBUS adapter.

#include "profiles/core/identity.hpp"
#include "profiles/core/process_data.hpp"

namespace slot51::profibus {

/// Indexes within group 51.
enum Setting : uint8_t {
  kNodeAddress = 2,
  kBaudRate = 3,
  kPpoType = 4,
  kPzd3Out = 5,  ///< Then PZD3 IN, PZD4 OUT and so on to PZD10 IN.
  kDpMode = 21,
};

inline constexpr uint16_t kHighestAddress = 126;

/// The setting that maps a word of the telegram. Words count from 0, so PZD3 is word 2.
constexpr size_t setting_of(core::Direction direction, size_t word) {
  return kPzd3Out + 2 * (word - 2) + (direction == core::Direction::kInput ? 1 : 0);
}

inline constexpr link::Hello kModule = [] {
  link::Hello hello{.module_type = identity::kProfibusModuleType,
                    .revision = identity::kRevision,
                    .name = identity::kProfibusModuleName,
                    .settings = {{.factory = 3, .maximum = kHighestAddress},
                                 {.factory = 1500, .minimum = 9, .maximum = 12000},
                                 {.factory = 1, .minimum = 1, .maximum = 6}}};
  for (size_t index = kPzd3Out; index < kDpMode; ++index) {
    hello.settings.push_back({.maximum = INT16_MAX});
  }
  hello.settings.push_back({.maximum = 1});
  return hello;
}();

}  // namespace slot51::profibus
