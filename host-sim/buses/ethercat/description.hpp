#pragma once

// The SII image and the ESI file. Both are written from the tables that the firmware serves.

#include <string>
#include <vector>

#include "host-sim/drive/drive.hpp"
#include "protocols/cia301/catalogue.hpp"
#include "protocols/ethercat/sii.hpp"

namespace slot51::sim::ethercat {

/// A PDO as it is at power-up.
struct Pdo {
  cia301::Entry head;
  std::vector<cia301::Entry> entries;
  bool assigned = false;
};

cia301::Catalogue catalogue_of(const Model& model);
/// Object 0x1008.
std::string device_name(const Model& model);
/// `channel` is that of the outputs or the inputs.
std::vector<Pdo> pdos_of(const Model& model, slot51::ethercat::Channel channel);

std::vector<uint8_t> write_sii(const Model& model, uint32_t serial_number, uint16_t alias);
std::vector<uint8_t> write_sii(const link::Identity& drive, uint32_t serial_number, uint16_t alias);
std::string write_esi(const Drive& drive);

}  // namespace slot51::sim::ethercat
