#pragma once

#include "host-sim/drive/drive.hpp"
#include "host-sim/xml.hpp"
#include "protocols/cia301/row.hpp"

namespace slot51::sim::ethercat {

/// A number as an ESI has it in hex: "#x1C12".
std::string esi_hex(uint32_t number, size_t digits = 4);
/// Bytes in hex, with nothing between.
std::string esi_data(Bytes bytes);
/// A basic type's name: "UINT".
std::string esi_type(cia301::Type type);

/// Fills in an ESI's Dictionary element with every object, the drive's parameters among them.
void write_dictionary(XmlElement dictionary, const Drive& drive);

}  // namespace slot51::sim::ethercat
