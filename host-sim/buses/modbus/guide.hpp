#pragma once

#include "host-sim/diagnosis/bus_guide.hpp"

namespace slot51::sim {

const BusGuide& modbus_guide();

}  // namespace slot51::sim
