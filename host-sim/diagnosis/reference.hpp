#pragma once

// What keeps a running drive from the speed that it was asked for.

#include "host-sim/diagnosis/profile_state.hpp"

namespace slot51::sim {

/// What changes the reference on its way to the ramp, in the order in which they act. Each has the
/// cure that removes it.
std::vector<Reason> reference_changes(const Drive& drive);
/// The reference is not the master's. For a drive in REMOTE.
std::optional<Reason> other_reference_source(const Drive& drive);
/// The torque limit or the current limit holds the motor back.
std::optional<Reason> torque_limit(const Drive& drive);

/// For a drive whose power stage is on, and whose ramp is free: why the shaft stands, or is to.
std::optional<Reason> why_no_speed(const Drive& drive, ProfileKind profile);

}  // namespace slot51::sim
