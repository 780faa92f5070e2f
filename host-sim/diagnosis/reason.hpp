#pragma once

// "Why is it not running?"

#include "host-sim/diagnosis/scene.hpp"

namespace slot51::sim {

/// The first thing to put right, or nothing if the motor runs.
std::optional<Reason> why_not_running(const Scene& scene);

/// Puts the pass code in front of the cure's first change of a parameter, if those are locked.
void add_unlocking(Reason& reason, const Drive& drive);

}  // namespace slot51::sim
