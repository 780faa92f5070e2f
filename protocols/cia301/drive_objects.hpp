#pragma once

// The hooks of the entries that a PDO can carry too. An SDO and a PDO take the same target and the
// same conversion from the row, so they cannot disagree.

#include "profiles/link/quantity.hpp"
#include "protocols/cia301/row.hpp"

namespace slot51::cia301 {

Outcome read_data_word(Transfer& transfer);
Outcome write_data_word(Transfer& transfer);
Outcome read_parameter(Transfer& transfer);
Outcome write_parameter(Transfer& transfer);
Outcome read_quantity(Transfer& transfer);
Outcome write_quantity(Transfer& transfer);
Outcome read_computed(Transfer& transfer);

/// A word of the drive's data sets.
constexpr Hooks data_word(uint16_t number) {
  return {.read = read_data_word, .write = write_data_word, .target = number};
}

/// A drive parameter, as it is.
constexpr Hooks parameter(link::ParameterId id) {
  return {.read = read_parameter, .write = write_parameter, .target = id};
}

/// One of the drive's quantities, in another unit.
constexpr Hooks quantity(link::Quantity which, const Unit& unit) {
  return {
      .read = read_quantity, .write = write_quantity, .unit = &unit, .target = link::id_of(which)};
}

/// A number that the adapter has.
constexpr Hooks computed(Getter get, Hook write = nullptr) {
  return {.read = read_computed, .write = write, .get = get};
}

}  // namespace slot51::cia301
