#pragma once

// What the station keeps in the adapter's flash. docs/storage.md has the formats.

#include "profiles/core/record_keys.hpp"

namespace slot51::profinet {

inline constexpr uint8_t kNameKey = core::kProfinetRecords;
inline constexpr uint8_t kImKey = core::kProfinetRecords + 1;
inline constexpr uint8_t kRecordVersion = 1;  ///< Of both.

}  // namespace slot51::profinet
