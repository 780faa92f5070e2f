#pragma once

// The conditions of the PDO mapping, on any bus that has this dictionary.

#include "profiles/core/condition.hpp"

namespace slot51::cia301::condition {

using core::Condition;
using core::Family;
using core::Severity;

/// The index and subindex of the object that the master asked for, and the abort code that it got.
/// Until Pdos::verify() next finds a mapping good. A bus may also clear this one and the next when
/// its master starts afresh.
inline constexpr Condition kMappingRefused{
    Family::kCia301, 1, Severity::kObstacle, "mapping_refused",
    "the mapping of object 0x%x, subindex 0x%x, was refused with abort code 0x%x"};
/// The object's index and subindex. Until Pdos::verify() next finds a mapping good.
inline constexpr Condition kUnusableObject{
    Family::kCia301, 2, Severity::kObstacle, "unusable_object",
    "the drive cannot serve the mapped object 0x%x, subindex 0x%x"};
/// Until the mapping or the profile changes.
inline constexpr Condition kOtherProfile{
    Family::kCia301, 3, Severity::kObstacle, "other_profile",
    "the outputs are the other profile's and are ignored; see 51.02 and 0x2004"};

inline constexpr std::array kAll{&kMappingRefused, &kUnusableObject, &kOtherProfile};

}  // namespace slot51::cia301::condition
