#pragma once

// A plant file and what it means. docs/plants.md gives the format.

#include <variant>

#include "host-sim/options.hpp"
#include "host-sim/plant/document.hpp"

namespace slot51::sim {

struct PlantDrive {
  std::string name;
  /// The line of its [[drive]].
  uint32_t file_line = 0;
  /// The flags that would run it alone.
  Options options;
  /// Its address on the bus, in words: "slave 3". Empty if the master or DHCP is to give one.
  std::string address;
  /// Drives with the same text here share a line. Empty for a drive with a TCP port of its own.
  std::string shared_port;
};

struct Plant {
  static constexpr int kFormat = 1;
  static constexpr size_t kLargestFile = size_t{1} << 20;
  static constexpr size_t kMostDrives = 1000;

  /// In the order of the file, which is also their order in an EtherCAT chain.
  std::vector<PlantDrive> drives;
};

/// Checks all that can be known without starting it, the parameters' values included. It touches
/// nothing outside its argument.
std::variant<Plant, DocumentError> read_plant(Bytes bytes);

/// Throws a UserError that begins with the path and the line.
Plant load_plant(const std::string& path);

/// A line for each drive: its name, and the flags that would run it alone.
std::string list_plant(const Plant& plant);

}  // namespace slot51::sim
