#pragma once

// Group 51 of the Ethernet adapter. The IP host, Modbus/TCP and PROFINET each read a part of it.

#include "profiles/core/identity.hpp"
#include "profiles/link/setup.hpp"

namespace slot51::ethernet_module {

/// Indexes within group 51. An address takes four, one for each octet.
enum Setting : uint8_t {
  kCommRate = 2,
  kDhcp = 3,
  kAddress = 4,
  kMask = 8,
  kGateway = 12,
  kProtocol = 16,
  kModbusTimeout = 17,
  kOutputs = 18,
  kInputs = 22,
  kMappingSource = 26,
};

/// The IP host reads the settings up to this one, and the bus those after it.
inline constexpr size_t kLastHostSetting = kProtocol - 1;
inline constexpr size_t kMappedWords = 4;  ///< From kOutputs, and from kInputs.

enum Protocol : uint8_t { kModbusTcp = 0, kProfinet = 1 };

inline constexpr link::Hello kModule = [] {
  link::Hello hello{.module_type = identity::kEthernetModuleType,
                    .revision = identity::kRevision,
                    .name = identity::kEthernetModuleName,
                    .settings = {}};
  hello.settings.resize(link::kMaxSettings);
  const auto spec = [&hello](size_t index) -> link::SettingSpec& {
    return hello.settings[index - link::kFirstSetting];
  };
  spec(kCommRate) = {.maximum = 4};
  spec(kDhcp) = {.factory = 1, .maximum = 1};
  for (size_t index = kAddress; index < kProtocol; ++index) {
    spec(index) = {.maximum = 255};
  }
  spec(kProtocol) = {.maximum = 1};
  spec(kMappingSource) = {.factory = 2, .maximum = 2};
  return hello;
}();

}  // namespace slot51::ethernet_module
