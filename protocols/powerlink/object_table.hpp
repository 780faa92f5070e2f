#pragma once

// The communication objects of POWERLINK, under their names in EPSG DS 301.

#include "protocols/powerlink/communication.hpp"

namespace slot51::powerlink {

inline constexpr auto kObjects = [] {
  using namespace cia301;
  using enum Type;
  using Own = powerlink::Communication;
  constexpr Hooks kInSlot{hook<&Own::read_slot>, hook<&Own::write_slot>};
  constexpr Hooks kMappingCount{hook<&Own::read_slot>, hook<&Own::write_mapping_count>};
  constexpr Hooks kMappingEntry{hook<&Own::read_mapping_entry>, hook<&Own::write_mapping_entry>};
  constexpr Hooks kFixed{.write = accept_only_default};
  const auto kept = [&](uint16_t index, uint8_t sub, const char* name, Type type, size_t slot,
                        uint32_t factory = 0, unsigned attributes = kWritable) {
    return member(index, sub, name, type, attributes)
        .with_default(factory)
        .with(kInSlot)
        .kept_in(static_cast<uint8_t>(slot));
  };
  return std::to_array<Row>({
      list(kErrorHistory, "ERR_History_ADOM", kHistoryDepth, kWritable)
          .with_default(0)
          .with({hook<&Own::read_history_count>, hook<&Own::clear_history>}),
      members(kErrorHistory, 1, kHistoryDepth, "ErrorEntry_DOM", kDomain)
          .with({hook<&Own::read_history_entry>}),
      kept(0x1006, 0, "NMT_CycleLen_U32", kUint32, kCycleUs, 1000),
      record(0x1020, "CFM_VerifyConfiguration_REC", 2),
      kept(0x1020, 1, "ConfDate_U32", kUint32, kConfigurationDate),
      kept(0x1020, 2, "ConfTime_U32", kUint32, kConfigurationTime),
      record(0x1030, "NMT_InterfaceGroup_0h_REC", 9),
      member(0x1030, 1, "InterfaceIndex_U16", kUint16).constant(1),
      member(0x1030, 2, "InterfaceDescription_VSTR", kVisibleString).with({[](Transfer& transfer) {
        return transfer.give(bytes_of(identity::kPowerlinkInterfaceDescription));
      }}),
      member(0x1030, 3, "InterfaceType_U8", kUint8).constant(6),
      member(0x1030, 4, "InterfaceMtu_U16", kUint16).constant(1518),
      member(0x1030, 5, "InterfacePhysAddress_OSTR", kOctetString).with({[](Transfer& transfer) {
        return transfer.give(transfer.owner<Own>().station.mac);
      }}),
      member(0x1030, 6, "InterfaceName_VSTR", kVisibleString).with({[](Transfer& transfer) {
        return transfer.give(bytes_of(kInterfaceName));
      }}),
      member(0x1030, 7, "InterfaceOperStatus_U8", kUint8).constant(1),  // Or nobody could ask.
      member(0x1030, 8, "InterfaceAdminState_U8", kUint8, kWritable).constant(1).with(kFixed),
      member(0x1030, 9, "Valid_BOOL", kBool, kWritable).constant(1).with(kFixed),
      kept(0x1300, 0, "SDO_SequLayerTimeout_U32", kUint32, kSdoTimeoutMs, 15'000),
      record(0x1400, "PDO_RxCommParam_00h_REC", 2),
      kept(0x1400, 1, "NodeID_U8", kUint8, kProducer, 0, kSetup),
      kept(0x1400, 2, "MappingVersion_U8", kUint8, kRxVersion, 0, kSetup),
      list(kRxMapping, "PDO_RxMappParam_00h_AU64", kMaxMapped, kSetup)
          .with_default(0)
          .with(kMappingCount)
          .kept_in(kRxCount),
      members(kRxMapping, 1, kMaxMapped, "ObjectMapping", kUint64, kSetup)
          .with_default(0)
          .with(kMappingEntry),
      record(0x1800, "PDO_TxCommParam_00h_REC", 2),
      member(0x1800, 1, "NodeID_U8", kUint8, kSetup).constant(0).with(kFixed),
      kept(0x1800, 2, "MappingVersion_U8", kUint8, kTxVersion, 0, kSetup),
      list(kTxMapping, "PDO_TxMappParam_00h_AU64", kMaxMapped, kSetup)
          .with_default(0)
          .with(kMappingCount)
          .kept_in(kTxCount),
      members(kTxMapping, 1, kMaxMapped, "ObjectMapping", kUint64, kSetup)
          .with_default(0)
          .with(kMappingEntry),
      record(0x1C0B, "DLL_CNLossSoC_REC", 3),
      kept(0x1C0B, 1, "CumulativeCnt_U32", kUint32, kLossOfSoc),
      kept(0x1C0B, 2, "ThresholdCnt_U32", kUint32, kLossOfSoc + kThresholdCount, 0, kReadOnly),
      kept(0x1C0B, 3, "Threshold_U32", kUint32, kLossOfSoc + kThreshold, 15),
      record(0x1C0D, "DLL_CNLossPReq_REC", 3),
      kept(0x1C0D, 1, "CumulativeCnt_U32", kUint32, kLossOfPreq),
      kept(0x1C0D, 2, "ThresholdCnt_U32", kUint32, kLossOfPreq + kThresholdCount, 0, kReadOnly),
      kept(0x1C0D, 3, "Threshold_U32", kUint32, kLossOfPreq + kThreshold, 15),
      record(0x1C0F, "DLL_CNCRCError_REC", 3),
      kept(0x1C0F, 1, "CumulativeCnt_U32", kUint32, kCrcErrors),
      kept(0x1C0F, 2, "ThresholdCnt_U32", kUint32, kCrcErrors + kThresholdCount, 0, kReadOnly),
      kept(0x1C0F, 3, "Threshold_U32", kUint32, kCrcErrors + kThreshold, 15),
      kept(0x1C14, 0, "DLL_CNLossOfSocTolerance_U32", kUint32, kSocToleranceNs, 100'000),
      variable(0x1F82, "NMT_FeatureFlags_U32", kUint32).constant(kFeatures),
      variable(0x1F83, "NMT_EPLVersion_U8", kUint8).constant(kVersion),
      variable(0x1F8C, "NMT_CurrNMTState_U8", kUint8).with({hook<&Own::read_state>}),
      record(0x1F93, "NMT_EPLNodeID_REC", 2),
      member(0x1F93, 1, "NodeID_U8", kUint8).with({[](Transfer& transfer) {
        return transfer.give(transfer.owner<Own>().station.node);
      }}),
      member(0x1F93, 2, "NodeIDByHW_BOOL", kBool).with({[](Transfer& transfer) {
        return transfer.give(transfer.owner<Own>().node_id_by_switch ? 1U : 0U);
      }}),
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
          .constant(static_cast<uint8_t>(Command::kInvalidService))
          .with({.write = hook<&Own::write_reset_command>}),
  });
}();

static_assert(cia301::is_sorted(kObjects));

}  // namespace slot51::powerlink
