#pragma once

// Modbus/TCP and PROFINET are two protocols of one module, so their guides share its group 51.

#include "host-sim/diagnosis/bus_guide.hpp"
#include "profiles/core/ethernet_module.hpp"

namespace slot51::sim {

/// With the module's LEDs and settings, a first check that 51.16 selects `protocol`, and the
/// remedies for the network that are the same for both.
BusGuide ethernet_guide(ethernet_module::Protocol protocol);

}  // namespace slot51::sim
