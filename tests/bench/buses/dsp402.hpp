#pragma once

// The eight words each way that EtherCAT and POWERLINK map, as index, subindex and bits.

#include <cstdint>
#include <vector>

namespace slot51::bench {

inline std::vector<uint32_t> eight_outputs() {
  return {0x6040'00'10, 0x6042'00'10, 0x4000'03'10, 0x4000'07'10,
          0x4000'08'10, 0x4000'09'10, 0x400C'02'10, 0x400C'03'10};
}

inline std::vector<uint32_t> eight_inputs() {
  return {0x6041'00'10, 0x6044'00'10, 0x4000'06'10, 0x4000'0A'10,
          0x4000'0B'10, 0x4000'0C'10, 0x4001'02'10, 0x4001'04'10};
}

}  // namespace slot51::bench
