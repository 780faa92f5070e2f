#pragma once

// Group 51 of the POWERLINK adapter.

#include "profiles/core/identity.hpp"
#include "profiles/link/setup.hpp"
#include "protocols/powerlink/frame.hpp"

namespace slot51::powerlink {

/// 51.03, the node id. 51.02 is cia301::kModeSetting.
inline constexpr size_t kNodeIdSetting = 3;

inline constexpr link::Hello kModule{
    .module_type = identity::kPowerlinkModuleType,
    .revision = identity::kRevision,
    .name = identity::kPowerlinkModuleName,
    .settings = {{.maximum = 1}, {.factory = 1, .minimum = 1, .maximum = kLastControlledNode}}};

}  // namespace slot51::powerlink
