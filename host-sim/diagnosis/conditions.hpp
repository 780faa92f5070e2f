#pragma once

// The adapter's conditions, as the simulator knows them. Only their numbers and arguments cross the
// drive link; the ids and sentences are looked up in the firmware's own lists.

#include <optional>
#include <string>
#include <vector>

#include "host-sim/drive/drive.hpp"
#include "profiles/core/conditions.hpp"

namespace slot51::sim {

struct StandingCondition {
  std::string_view id;  ///< "unknown" for one of a later firmware.
  std::string text;
  core::Severity severity;
};

/// `reported` has the gravest first, as an adapter sends them.
std::vector<StandingCondition> describe_conditions(
    std::span<const link::ReportedCondition> reported);
/// As the drive last heard of them.
std::vector<StandingCondition> conditions_of(const Drive& drive);

/// Nothing if it does not stand.
std::optional<core::Arguments> arguments_of(const Drive& drive, const core::Condition& condition);
inline bool stands(const Drive& drive, const core::Condition& condition) {
  return arguments_of(drive, condition).has_value();
}
std::string sentence_of(const core::Condition& condition, const core::Arguments& arguments = {});

}  // namespace slot51::sim
