#pragma once

#include "host-sim/board/outages.hpp"
#include "host-sim/board/wire.hpp"
#include "host-sim/diagnosis/bus_guide.hpp"

namespace slot51::sim {

class Cable;

/// An adapter that is not simulated, but stands on a serial port. Its cable and its power are out
/// of the simulator's reach.
struct RealAdapter {
  std::string port;
  bool plugged_in = true;
};

/// A drive, and what has been done to its surroundings.
struct Scene {
  const Drive& drive;
  const BusGuide& guide;
  const Wire& wire;
  const Outages& outages;
  const RealAdapter* real = nullptr;
  const Cable* cable = nullptr;  ///< Null unless it is simulated.
};

}  // namespace slot51::sim
