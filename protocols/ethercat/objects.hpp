#pragma once

// What the adapter is on EtherCAT: its group 51, its sync managers, its PDOs and its times.
// The SII and the ESI are written from these tables, and from object_table.hpp.

#include <array>

#include "hal/esc.hpp"
#include "profiles/core/identity.hpp"
#include "profiles/core/process_data.hpp"
#include "profiles/link/setup.hpp"

namespace slot51::ethercat {

/// The drive takes any 51.02, as it is for the adapter to show a bad one on its LED.
inline constexpr link::Hello kModule{.module_type = identity::kEtherCatModuleType,
                                     .revision = identity::kRevision,
                                     .name = identity::kEtherCatModuleName,
                                     .settings = {link::SettingSpec{}}};

/// The sync managers' numbers, which are also one less than their types in 0x1C00 and the SII.
enum Channel : uint8_t { kRequests, kReplies, kOutputs, kInputs };

inline constexpr uint16_t kMinMailboxSize = 50;
inline constexpr uint16_t kDefaultMailboxSize = 192;
inline constexpr uint16_t kMaxMailboxSize = 256;

/// A master may put a sync manager anywhere in the process RAM, but these are what it is told.
struct ChannelDefaults {
  uint16_t start;
  uint8_t control;
};

inline constexpr auto kChannels = [] {
  using namespace hal::esc::sm;
  return std::to_array<ChannelDefaults>({
      {0x1000, kMailboxMode | kMasterWrites | kEventForProcessor},
      {0x1100, kMailboxMode | kEventForProcessor},
      {0x1200, kMasterWrites | kEventForProcessor | kFeedsWatchdog},
      {0x1400, kEventForProcessor},
  });
}();

inline constexpr uint8_t kPdosEachWay = 3;
inline constexpr uint8_t kEntriesPerPdo = 8;
inline constexpr size_t kMaxProcessData = size_t{4} * kPdosEachWay * kEntriesPerPdo;

inline constexpr uint16_t kOutputSync = 0x1C32;
inline constexpr uint16_t kInputSync = 0x1C33;

/// A PDO's mapping, or the PDOs that are assigned to a sync manager, as at power-up.
struct ListDefaults {
  uint16_t index;
  core::Direction direction;
  std::array<uint32_t, 2> entries;

  constexpr uint8_t count() const { return entries[1] != 0 ? 2 : 1; }
};

/// The slot in such an object's rows is its place in this table.
inline constexpr auto kLists = [] {
  using enum core::Direction;
  return std::to_array<ListDefaults>({
      {0x1600, kOutput, {0x6040'00'10}},
      {0x1605, kOutput, {0x6040'00'10, 0x6042'00'10}},
      {0x1614, kOutput, {0x2005'00'10, 0x2006'00'10}},
      {0x1A00, kInput, {0x6041'00'10}},
      {0x1A05, kInput, {0x6041'00'10, 0x6044'00'10}},
      {0x1A14, kInput, {0x2007'00'10, 0x2008'00'10}},
      {0x1C12, kOutput, {0x1600}},
      {0x1C13, kInput, {0x1A00}},
  });
}();

constexpr size_t first_pdo_slot(core::Direction direction) {
  return direction == core::Direction::kOutput ? 0 : kPdosEachWay;
}
constexpr size_t assignment_slot(core::Direction direction) {
  return kLists.size() - (direction == core::Direction::kOutput ? 2 : 1);
}
/// `channel` is that of the outputs or the inputs.
constexpr core::Direction direction_of(Channel channel) {
  return channel == kOutputs ? core::Direction::kOutput : core::Direction::kInput;
}

/// Numbered as in 0x1C32, subindex 1.
enum class SyncType : uint8_t { kFreeRun, kOutputEvent, kSync0 };

inline constexpr uint32_t kFreeRunCycleNs = 1'000'000;  ///< The drive's own.
/// What 0x1C32 and the ESI declare, with no margin. Over a LAN9252's SPI, a pass that takes an SDO
/// request and the SYNC0 cycle that waits behind it need most of it.
inline constexpr uint32_t kMinCycleNs = 500'000;
/// Masters that were set up with a shorter cycle than is declared still reach OP, down to this.
inline constexpr uint32_t kMinAcceptedCycleNs = 125'000;
inline constexpr uint32_t kMaxCycleNs = 1'000'000'000;
/// What a master should leave between its frame and SYNC0.
inline constexpr uint32_t kCopyTimeNs = 100'000;

}  // namespace slot51::ethercat
