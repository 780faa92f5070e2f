#pragma once

// A device has numbered slots, which hold modules. A module has subslots, which hold submodules,
// and only those have data. An API (application process identifier) says which profile a submodule
// follows; 0 is none.

#include <compare>

#include "hal/support/bytes.hpp"

namespace slot51::profinet {

struct SubslotAddress {
  uint32_t api = 0;
  uint16_t slot = 0;
  uint16_t subslot = 0;

  auto operator<=>(const SubslotAddress&) const = default;
};

/// Which submodule is in a subslot, or is expected there, by the ident numbers of the GSDML.
struct SubmoduleId {
  SubslotAddress address;
  uint32_t module = 0;
  uint32_t ident = 0;
};

inline SubslotAddress read_subslot_address(ByteReader& in) {
  return {.api = in.be32(), .slot = in.be16(), .subslot = in.be16()};
}

inline void write_subslot_address(ByteWriter& out, const SubslotAddress& address) {
  out.be32(address.api);
  out.be16(address.slot);
  out.be16(address.subslot);
}

}  // namespace slot51::profinet
