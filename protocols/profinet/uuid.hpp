#pragma once

#include <array>

#include "hal/support/bytes.hpp"

namespace slot51::profinet {

struct Uuid {
  uint32_t time_low = 0;
  uint16_t time_mid = 0;
  uint16_t time_high = 0;
  std::array<uint8_t, 8> rest{};

  bool operator==(const Uuid&) const = default;
};

inline constexpr size_t kUuidSize = 16;

// The first three parts are numbers. They are big-endian in PROFINET's blocks, but in RPC's own
// fields they have the sender's byte order.

Uuid read_uuid(ByteReader& in, std::endian order = std::endian::big);
void write_uuid(ByteWriter& out, const Uuid& uuid, std::endian order = std::endian::big);

}  // namespace slot51::profinet
