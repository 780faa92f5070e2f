#pragma once

// "Why is it not running?"

#include "host-sim/diagnosis/scene.hpp"

namespace slot51::sim {

/// The first thing to put right, or nothing if the motor runs.
std::optional<Reason> why_not_running(const Scene& scene);

}  // namespace slot51::sim
