#pragma once

#include "host-sim/buses/devicenet/can_port.hpp"
#include "host-sim/net/shared_line.hpp"

namespace slot51::sim {

/// --pty, --serial or --can, or the drive's drop from its plant's line.
std::unique_ptr<CanPort> open_can_port(const Options& options);

/// One CAN bus for several nodes, at the attachment's rate. Each hears the master and all the
/// others.
std::unique_ptr<SharedLine> open_shared_can(const Options& options);

}  // namespace slot51::sim
