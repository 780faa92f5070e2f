#pragma once

// Sets a drive and its adapter up as the options say. Each function throws a UserError.

#include "host-sim/buses/bus_kind.hpp"

namespace slot51::sim {

const Model& find_model(const std::string& key);
uint8_t parse_switches(const BusKind& bus, const std::string& text);
/// The assignments of --set.
std::vector<Assignment> parse_settings(const Options& options);
/// Writes what the bus implies for a parameter that `settings` does not name.
void write_implied(Drive& drive, const BusKind& bus, const std::vector<Assignment>& settings);
/// Writes the settings, and what the bus then implies, to a drive that knows its module.
void write_settings(Drive& drive, const BusKind& bus, const std::vector<Assignment>& settings);
/// Fits the bus's module to the drive, and writes the settings of --set.
void commission(Drive& drive, const BusKind& bus, const Options& options);
/// Stores --station, if it is given, in the adapter's flash.
void name_station(const BusKind& bus, const Options& options, MutableBytes flash);

}  // namespace slot51::sim
