#pragma once

// The adapter's conditions and counters, as its drive has them.

#include <optional>

#include "profiles/core/condition.hpp"
#include "tests/support/rig.hpp"

namespace slot51::testing {

/// Nothing if the condition does not stand.
inline std::optional<link::Arguments> arguments_of(Rig& rig, const core::Condition& condition) {
  for (const link::ReportedCondition& reported : rig.drive().pages().conditions()) {
    if (reported.number == condition.number) {
      return reported.arguments;
    }
  }
  return std::nullopt;
}

inline bool stands(Rig& rig, const core::Condition& condition) {
  return arguments_of(rig, condition).has_value();
}

}  // namespace slot51::testing
