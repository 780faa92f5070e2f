#pragma once

// Sets a drive and its adapter up as the options say. Each function throws a Mistake.

#include "host-sim/buses/bus_kind.hpp"

namespace slot51::sim {

const Model& find_model(const std::string& key);
uint8_t parse_switches(const BusKind& bus, const std::string& text);
/// Writes --set, and what the bus then implies for a parameter that --set does not name.
void commission(Drive& drive, const BusKind& bus, const Options& options);
/// Stores --station, if it is given, in the adapter's flash.
void name_station(const BusKind& bus, const Options& options, MutableBytes flash);

}  // namespace slot51::sim
