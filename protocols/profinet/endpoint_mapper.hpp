#pragma once

// RPC's endpoint mapper is a directory of a host's servers. A tool asks it for the device's port
// and type, one entry in each call.

#include "protocols/profinet/rpc_packet.hpp"

namespace slot51::profinet::rpc {

enum class MapperOperation : uint16_t { kLookUp = 2, kFreeHandle = 4 };

/// Answers a call, for a device at `address`. False if the request is cut short.
bool map_endpoints(MapperOperation operation, NdrReader in, NdrWriter& out, uint32_t address);

}  // namespace slot51::profinet::rpc
