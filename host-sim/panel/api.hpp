#pragma once

// The panel's HTTP API, apart from HTTP itself. docs/panel-api.md has the routes.

#include <string>

#include "host-sim/board/outages.hpp"
#include "host-sim/board/wire.hpp"
#include "host-sim/buses/bus_kind.hpp"
#include "host-sim/diagnosis/lone_adapter.hpp"
#include "host-sim/diagnosis/scene.hpp"
#include "host-sim/panel/reply.hpp"

namespace slot51::sim {

/// What the panel shows and operates.
struct PanelTarget {
  Drive& drive;
  const std::string& bus;  ///< Its name, as typed after --bus.
  Wire& wire;
  Outages& outages;
  const RealAdapter* real = nullptr;
  const Cable* cable = nullptr;
};

/// The same for an adapter whose drive is another program.
struct AdapterTarget {
  const LoneAdapter& adapter;
  const std::string& bus;
  Wire& wire;
  Outages& outages;
  Instant now;
};

/// "ACS800 with Modbus/TCP on 127.0.0.1:5020".
std::string description_of(const Drive& drive, const BusKind& bus, const Cable& cable);

ApiReply serve_api(const PanelTarget& target, const std::string& method, const std::string& path,
                   const std::string& body);
ApiReply serve_api(const AdapterTarget& target, const std::string& method, const std::string& path,
                   const std::string& body);

}  // namespace slot51::sim
