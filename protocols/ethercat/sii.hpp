#pragma once

// The slave information interface: what the controller's EEPROM holds. The simulator and a board
// with a blank EEPROM both write it from here.

#include "protocols/ethercat/objects.hpp"

namespace slot51::ethercat::sii {

inline constexpr size_t kEepromSize = 2048;
/// The image needs no more, whatever the drive.
inline constexpr size_t kMaxSize = 768;

/// The chip's own settings: seven words, then their checksum.
inline constexpr size_t kConfigurationSize = 14;
inline constexpr size_t kAliasAt = 8;
inline constexpr size_t kVendorAt = 16;
/// The settings, and then the vendor, product, revision and serial number.
inline constexpr size_t kHeadSize = 32;

inline constexpr const char* kGroupName = "Drives";
inline constexpr const char* kFreeRunModeName = "FreeRun";
inline constexpr const char* kSync0ModeName = "DC";
/// Registers 0x0980 and 0x0981 in that mode.
inline constexpr uint16_t kSync0Activation = (hal::esc::kSyncUnitOn | hal::esc::kSync0On) << 8;

/// The PDOs as at power-up. `channel` is that of the outputs or the inputs.
constexpr std::span<const ListDefaults> default_pdos(Channel channel) {
  return std::span(kLists).subspan(first_pdo_slot(direction_of(channel)), kPdosEachWay);
}

constexpr bool is_assigned(const ListDefaults& pdo, Channel channel) {
  const auto& assigned = kLists[assignment_slot(direction_of(channel))].entries;
  return assigned[0] == pdo.index || assigned[1] == pdo.index;
}

/// The length of a sync manager, until the master chooses otherwise.
constexpr uint16_t default_size(Channel channel) {
  if (channel == kRequests || channel == kReplies) {
    return kDefaultMailboxSize;
  }
  uint32_t bits = 0;
  for (const ListDefaults& pdo : default_pdos(channel)) {
    for (const uint32_t mapping : pdo.entries) {
      bits += is_assigned(pdo, channel) ? mapping & 0xFFU : 0;
    }
  }
  return static_cast<uint16_t>(bits / 8);
}

uint8_t checksum(Bytes configuration);

/// Returns the part of `buffer` that it has filled.
MutableBytes write(std::span<uint8_t, kMaxSize> buffer, const link::Identity& drive,
                   uint32_t serial_number, uint16_t alias);

}  // namespace slot51::ethercat::sii
