#pragma once

#include <cstdint>

namespace slot51::core {

/// Each owner of records in the store has sixteen keys, counted from these. They are stored in
/// users' flash, so they never change.
enum RecordKeys : uint8_t {
  kCoreRecords = 0x00,
  kProfidriveRecords = 0x10,
  kProfinetRecords = 0x20,
  kCia301Records = 0x40,
  kDeviceNetRecords = 0x70,
};

}  // namespace slot51::core
