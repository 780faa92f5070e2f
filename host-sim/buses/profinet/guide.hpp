#pragma once

#include "host-sim/diagnosis/bus_guide.hpp"

namespace slot51::sim {

const BusGuide& profinet_guide();

}  // namespace slot51::sim
