#pragma once

// What a controller's project says about this device, as its Connect tells it.

#include "protocols/profinet/catalogue.hpp"

namespace slot51::profinet {

inline constexpr uint16_t kMaxDataLength = 1440;

/// As the controller sees it. It indexes what there is one of for each direction.
enum Direction : uint8_t { kInput, kOutput };

constexpr Direction opposite(Direction direction) { return direction == kInput ? kOutput : kInput; }

/// A direction on the wire, in IOCRType and in DataDescription.
enum class IocrType : uint16_t { kNone = 0, kInput = 1, kOutput = 2 };

constexpr IocrType type_of(Direction direction) {
  return direction == kInput ? IocrType::kInput : IocrType::kOutput;
}

/// An IO communication relation: the cyclic frames of one direction.
struct Iocr {
  IocrType type = IocrType::kNone;
  uint16_t reference = 0;
  uint16_t data_length = 0;
  uint16_t frame_id = 0;
  uint16_t send_clock = 0;
  uint16_t reduction = 0;
  uint16_t hold_factor = 0;  ///< The watchdog, in cycles.
  uint16_t tag = 0;
  uint8_t rt_class = 0;

  Direction direction() const { return type == IocrType::kInput ? kInput : kOutput; }
  /// The cycle, in ticks of 31.25 µs.
  uint32_t ticks() const { return uint32_t{send_clock} * reduction; }
};

/// The alarm communication relation.
struct AlarmCr {
  static constexpr uint16_t kType = 1;

  uint16_t timeout_100ms = 0;
  uint16_t retries = 0;
  uint16_t reference = 0;  ///< The controller's end of it.
  uint16_t high_tag = 0;
  uint16_t low_tag = 0;
};

struct ExpectedSubmodule : SubmoduleId {
  /// What it has in one direction's frame: its data, followed by the sender's status for that data
  /// (IOPS), and the sender's status for the data that it gets the other way (IOCS).
  struct Layout {
    /// For any of the three. It is larger than any frame, so it overlaps nothing.
    static constexpr uint16_t kAbsent = UINT16_MAX;

    uint16_t size = kAbsent;
    uint16_t data_offset = kAbsent;
    uint16_t iocs_offset = kAbsent;

    size_t bytes() const { return size == kAbsent ? 0 : size; }
  };

  std::array<Layout, 2> layouts{};  ///< By Direction.
  // RealConfig::adapt() sets these two.
  bool matches = false;    ///< The device has just this submodule there.
  uint8_t first_word = 0;  ///< Where its words are in the telegram.
};

struct ExpectedConfig {
  static constexpr size_t kMaxSubmodules = 32;

  std::array<Iocr, 2> iocrs;  ///< By Direction.
  AlarmCr alarm_cr;
  FixedVector<ExpectedSubmodule, kMaxSubmodules> submodules;  ///< In the order of their addresses.

  /// Null if nothing is expected there.
  const ExpectedSubmodule* find(const SubslotAddress& address) const;
  /// False if there is no room for it.
  bool insert(const ExpectedSubmodule& submodule);
};

}  // namespace slot51::profinet
