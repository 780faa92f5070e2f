#pragma once

// The communication objects of POWERLINK, under their names in EPSG DS 301.

#include "protocols/canopen/pdo.hpp"
#include "protocols/powerlink/frame.hpp"

namespace slot51::powerlink {

/// Isochronous, SDO over ASnd, and dynamic PDO mapping.
inline constexpr uint32_t kFeatures = 0x45;
/// For a PRes and an ASnd alike, on a board that answers from its interrupt.
inline constexpr uint32_t kLatencyNs = 15'000;
inline constexpr uint32_t kShortestCycleUs = 200;
inline constexpr uint32_t kLongestCycleUs = 10'000'000;
inline constexpr uint8_t kHistoryDepth = 5;
inline constexpr uint8_t kMaxMapped = canopen::Pdos::kMaxObjects;
inline constexpr std::string_view kInterfaceName = "eth0";

inline constexpr uint16_t kErrorHistory = 0x1003;
inline constexpr uint16_t kRxMapping = 0x1600;
inline constexpr uint16_t kTxMapping = 0x1A00;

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
  // Each of these three is a cumulative count, followed by a threshold count and a threshold.
  kLossOfSoc,
  kLossOfPreq = kLossOfSoc + 3,
  kCrcErrors = kLossOfPreq + 3,
  kSlotCount = kCrcErrors + 3,
};

inline constexpr size_t kLatchedSlots = kSocToleranceNs;

using Values = std::array<uint32_t, kSlotCount>;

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

inline constexpr auto kObjects = [] {
  using namespace canopen;
  using enum Type;
  const auto kept = [](uint16_t index, uint8_t sub, const char* name, Type type, unsigned slot,
                       uint32_t factory = 0, unsigned attributes = kWritable) {
    return member(index, sub, name, type, attributes)
        .with_default(factory)
        .kept_in(static_cast<uint8_t>(slot));
  };
  return std::to_array<Row>({
      list(kErrorHistory, "ERR_History_ADOM", kHistoryDepth, kWritable).with_default(0),
      members(kErrorHistory, 1, kHistoryDepth, "ErrorEntry_DOM", kDomain),
      kept(0x1006, 0, "NMT_CycleLen_U32", kUint32, kCycleUs, 1000),
      record(0x1020, "CFM_VerifyConfiguration_REC", 2),
      kept(0x1020, 1, "ConfDate_U32", kUint32, kConfigurationDate),
      kept(0x1020, 2, "ConfTime_U32", kUint32, kConfigurationTime),
      record(0x1030, "NMT_InterfaceGroup_0h_REC", 9),
      member(0x1030, 1, "InterfaceIndex_U16", kUint16).constant(1),
      member(0x1030, 2, "InterfaceDescription_VSTR", kVisibleString),
      member(0x1030, 3, "InterfaceType_U8", kUint8).constant(6),
      member(0x1030, 4, "InterfaceMtu_U16", kUint16).constant(1518),
      member(0x1030, 5, "InterfacePhysAddress_OSTR", kOctetString),
      member(0x1030, 6, "InterfaceName_VSTR", kVisibleString),
      member(0x1030, 7, "InterfaceOperStatus_U8", kUint8).constant(1),  // Or nobody could ask.
      member(0x1030, 8, "InterfaceAdminState_U8", kUint8, kWritable).constant(1),
      member(0x1030, 9, "Valid_BOOL", kBool, kWritable).constant(1),
      kept(0x1300, 0, "SDO_SequLayerTimeout_U32", kUint32, kSdoTimeoutMs, 15'000),
      record(0x1400, "PDO_RxCommParam_00h_REC", 2),
      kept(0x1400, 1, "NodeID_U8", kUint8, kProducer, 0, kSetup),
      kept(0x1400, 2, "MappingVersion_U8", kUint8, kRxVersion, 0, kSetup),
      list(kRxMapping, "PDO_RxMappParam_00h_AU64", kMaxMapped, kSetup)
          .with_default(0)
          .kept_in(kRxCount),
      members(kRxMapping, 1, kMaxMapped, "ObjectMapping", kUint64, kSetup).with_default(0),
      record(0x1800, "PDO_TxCommParam_00h_REC", 2),
      member(0x1800, 1, "NodeID_U8", kUint8, kSetup).constant(0),
      kept(0x1800, 2, "MappingVersion_U8", kUint8, kTxVersion, 0, kSetup),
      list(kTxMapping, "PDO_TxMappParam_00h_AU64", kMaxMapped, kSetup)
          .with_default(0)
          .kept_in(kTxCount),
      members(kTxMapping, 1, kMaxMapped, "ObjectMapping", kUint64, kSetup).with_default(0),
      record(0x1C0B, "DLL_CNLossSoC_REC", 3),
      kept(0x1C0B, 1, "CumulativeCnt_U32", kUint32, kLossOfSoc),
      kept(0x1C0B, 2, "ThresholdCnt_U32", kUint32, kLossOfSoc + 1, 0, kReadOnly),
      kept(0x1C0B, 3, "Threshold_U32", kUint32, kLossOfSoc + 2, 15),
      record(0x1C0D, "DLL_CNLossPReq_REC", 3),
      kept(0x1C0D, 1, "CumulativeCnt_U32", kUint32, kLossOfPreq),
      kept(0x1C0D, 2, "ThresholdCnt_U32", kUint32, kLossOfPreq + 1, 0, kReadOnly),
      kept(0x1C0D, 3, "Threshold_U32", kUint32, kLossOfPreq + 2, 15),
      record(0x1C0F, "DLL_CNCRCError_REC", 3),
      kept(0x1C0F, 1, "CumulativeCnt_U32", kUint32, kCrcErrors),
      kept(0x1C0F, 2, "ThresholdCnt_U32", kUint32, kCrcErrors + 1, 0, kReadOnly),
      kept(0x1C0F, 3, "Threshold_U32", kUint32, kCrcErrors + 2, 15),
      kept(0x1C14, 0, "DLL_CNLossOfSocTolerance_U32", kUint32, kSocToleranceNs, 100'000),
      variable(0x1F82, "NMT_FeatureFlags_U32", kUint32).constant(kFeatures),
      variable(0x1F83, "NMT_EPLVersion_U8", kUint8).constant(kVersion),
      variable(0x1F8C, "NMT_CurrNMTState_U8", kUint8),
      record(0x1F93, "NMT_EPLNodeID_REC", 2),
      member(0x1F93, 1, "NodeID_U8", kUint8),
      member(0x1F93, 2, "NodeIDByHW_BOOL", kBool),
      record(0x1F98, "NMT_CycleTiming_REC", 9),
      member(0x1F98, 1, "IsochrTxMaxPayload_U16", kUint16).constant(kMaxPayload),
      member(0x1F98, 2, "IsochrRxMaxPayload_U16", kUint16).constant(kMaxPayload),
      member(0x1F98, 3, "PResMaxLatency_U32", kUint32).constant(kLatencyNs),
      kept(0x1F98, 4, "PReqActPayloadLimit_U16", kUint16, kPreqLimit, 36),
      kept(0x1F98, 5, "PResActPayloadLimit_U16", kUint16, kPresLimit, 36),
      member(0x1F98, 6, "ASndMaxLatency_U32", kUint32).constant(kLatencyNs),
      kept(0x1F98, 7, "MultiplCycleCnt_U8", kUint8, kMultiplexedCycles),
      kept(0x1F98, 8, "AsyncMTU_U16", kUint16, kMtu, 300),
      kept(0x1F98, 9, "Prescaler_U16", kUint16, kPrescaler, 2),
      kept(0x1F99, 0, "NMT_CNBasicEthernetTimeout_U32", kUint32, kBasicEthernetUs, 5'000'000),
      variable(0x1F9E, "NMT_ResetCmd_U8", kUint8, kWritable)
          .constant(static_cast<uint8_t>(Command::kNone)),
  });
}();

static_assert(canopen::is_sorted(kObjects));

}  // namespace slot51::powerlink
