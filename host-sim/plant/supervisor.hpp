#pragma once

#include "host-sim/plant/plant.hpp"

namespace slot51::sim {

/// Runs a plant until `stop` is readable: a process for each drive, the lines that they share, and
/// one panel. Of `flags` it takes the panel, the token and the firmware, and the folders for the
/// drives' state and captures.
///
/// Throws a UserError if a line or a drive cannot start. A drive whose process ends later is
/// reported and the others run on; then the result is false. However it ends, the drives get to
/// save their state.
bool run_plant(Plant plant, const Options& flags, const File& stop);

}  // namespace slot51::sim
