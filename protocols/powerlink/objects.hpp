#pragma once

// The limits of POWERLINK's communication objects, and where their values are kept.

#include "protocols/cia301/pdo.hpp"
#include "protocols/powerlink/frame.hpp"

namespace slot51::powerlink {

/// NMT_FeatureFlags: isochronous, SDO over ASnd, and dynamic PDO mapping.
inline constexpr uint32_t kFeatures = 0x45;
/// For a PRes and an ASnd alike, on a board that answers from its interrupt.
inline constexpr uint32_t kLatencyNs = 15'000;
inline constexpr uint32_t kShortestCycleUs = 200;
inline constexpr uint32_t kLongestCycleUs = 10'000'000;
inline constexpr uint8_t kHistoryDepth = 5;
inline constexpr uint8_t kMaxMapped = cia301::Pdos::kMaxObjects;
inline constexpr std::string_view kInterfaceName = "eth0";

inline constexpr uint16_t kErrorHistory = 0x1003;
inline constexpr uint16_t kRxMapping = 0x1600;
inline constexpr uint16_t kTxMapping = 0x1A00;

/// The three values of an error counter, which follow one another from its Slot on.
inline constexpr size_t kCumulativeCount = 0;
inline constexpr size_t kThresholdCount = 1;
inline constexpr size_t kThreshold = 2;
inline constexpr size_t kCounterSlots = 3;
/// What an error adds to a threshold count. A good cycle takes 1 off.
inline constexpr uint32_t kErrorWeight = 8;

/// Where a row's value is kept.
enum Slot : uint8_t {
  kNoSlot,
  // What is written to these is valid after a reset.
  kCycleUs,
  kConfigurationDate,
  kConfigurationTime,
  kSdoTimeoutMs,
  kPreqLimit,
  kPresLimit,
  kMultiplexedCycles,
  kMtu,
  kPrescaler,
  kBasicEthernetUs,
  // The rest are valid at once.
  kSocToleranceNs,
  kProducer,
  kRxVersion,
  kTxVersion,
  kRxCount,
  kTxCount,
  // The error counters.
  kLossOfSoc,
  kLossOfPreq = kLossOfSoc + kCounterSlots,
  kCrcErrors = kLossOfPreq + kCounterSlots,
  kSlotCount = kCrcErrors + kCounterSlots,
};

inline constexpr size_t kLatchedSlots = kSocToleranceNs;

using Values = std::array<uint32_t, kSlotCount>;

/// How late an SoC may be.
inline Duration soc_tolerance(const Values& values) {
  return Duration{values[kSocToleranceNs] / 1000};
}

/// The values that a slot takes.
struct Range {
  Slot slot;
  uint32_t low;
  uint32_t high;
};

inline constexpr auto kRanges = std::to_array<Range>({
    {kCycleUs, kShortestCycleUs, kLongestCycleUs},
    {kSdoTimeoutMs, 100, UINT32_MAX},
    {kPreqLimit, 36, kMaxPayload},
    {kPresLimit, 36, kMaxPayload},
    {kMtu, 300, 1500},
    {kPrescaler, 0, 1000},
    {kProducer, 0, kBroadcast - 1},
    {kRxCount, 0, kMaxMapped},
    {kTxCount, 0, kMaxMapped},
});

}  // namespace slot51::powerlink
