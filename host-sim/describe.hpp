#pragma once

#include "host-sim/options.hpp"

namespace slot51::sim {

/// The description file for --bus, of a drive that is set up as the options say.
std::string describe_device(const Options& options);

}  // namespace slot51::sim
