#pragma once

#include "profiles/core/condition.hpp"

namespace slot51::profidrive::condition {

/// Until a master writes 1 to 928, or chooses a mode that lacks that parameter.
inline constexpr core::Condition kOutputsIgnored{
    core::Family::kProfidrive, 1, core::Severity::kObstacle, "outputs_ignored",
    "parameter 928 is 0, so the outputs are ignored, even a stop"};

inline constexpr std::array kAll{&kOutputsIgnored};

}  // namespace slot51::profidrive::condition
