#pragma once

// An application relation (AR) is the standard's word for a connection. A controller's has cyclic
// data and alarms. A supervisor, which is an engineering tool, gets "device access": records only.

#include "hal/ethernet.hpp"
#include "protocols/profinet/station_name.hpp"
#include "protocols/profinet/uuid.hpp"

namespace slot51::profinet {

enum class ArType : uint16_t { kNone = 0, kController = 1, kSupervisor = 6 };

/// The fields of an ARBlockReq that the device uses. They are about the caller.
struct ArParameters {
  Uuid uuid;
  Uuid object;
  uint32_t properties = 0;
  ArType type = ArType::kNone;
  uint16_t session_key = 0;  ///< A caller that restarts keeps its UUID, and changes this.
  uint16_t timeout_100ms = 0;
  hal::MacAddress mac{};

  bool active() const { return (properties & 7U) == 1; }
  bool device_access() const { return (properties & 1U << 8) != 0; }
  bool has_companion() const { return (properties & 3U << 9) != 0; }
  /// The start-up of PROFINET 2.3 and later.
  bool advanced_start_up() const { return (properties & 1U << 30) != 0; }
};

struct Relation : ArParameters {
  /// The port of the controller's RPC server, or 0 if it has named none.
  uint16_t rpc_port = 0;
  StationName name;

  bool open() const { return type != ArType::kNone; }
};

}  // namespace slot51::profinet
