#include "protocols/profinet/connect_blocks.hpp"

#include "protocols/profinet/frame.hpp"
#include "protocols/profinet/rpc_packet.hpp"

namespace slot51::profinet {
namespace {

/// The values that IEC 61158-6-10 allows in a field, as far as the device has them.
struct Limits {
  uint32_t least;
  uint32_t most;

  constexpr bool allow(uint32_t value) const { return value >= least && value <= most; }
};

constexpr Limits kActivityTimeoutFactor{1, 1000};
constexpr Limits kAlarmTimeoutFactor{1, 100};
constexpr Limits kAlarmRetries{3, 15};
constexpr Limits kMaxAlarmDataLength{200, 1432};
constexpr Limits kRpcServerPort{0x0400, 0xFFFF};
constexpr Limits kSlot{0, 0x7FFF};
constexpr Limits kSubslot{1, 0x8FFF};
constexpr Limits kRtClass{1, 2};
constexpr Limits kDataLength{40, kMaxDataLength};
constexpr Limits kReductionRatio{1, kMaxReductionRatio};
constexpr Limits kCycleTicks{1, 16384};     // 512 ms.
constexpr Limits kDataHoldTicks{1, 61440};  // 1.92 s.

constexpr uint32_t kTickNs = 31250;
constexpr uint32_t kSendAsSoonAsPossible = UINT32_MAX;
constexpr uint32_t kRtClassMask = 0xF;
constexpr uint32_t kAlarmsOverUdp = 0x2;

enum SubmoduleProperties : uint16_t {
  kHasInput = 0x0001,
  kHasOutput = 0x0002,
  kSharedOrReduced = 0x001C,
};

Status check_ar(const ArBlock& ar) {
  const bool supervisor = ar.type == ArType::kSupervisor;
  if (ar.type != ArType::kController && !supervisor) {
    return error_in(ArField::kArType);
  }
  if (ar.uuid == Uuid{}) {
    return error_in(ArField::kArUuid);
  }
  if (is_multicast(ar.mac)) {
    return error_in(ArField::kInitiatorMac);
  }
  if (!rpc::is_profinet_object(ar.object)) {
    return error_in(ArField::kInitiatorObject);
  }
  if (!ar.active() || ar.has_companion() || ar.device_access() != supervisor) {
    return error_in(ArField::kProperties);
  }
  if (!kActivityTimeoutFactor.allow(ar.timeout_100ms)) {
    return error_in(ArField::kActivityTimeout);
  }
  if (ar.station_name.empty() || ar.station_name.size() > StationName::kCapacity) {
    return error_in(ArField::kStationNameLength);
  }
  if (!std::ranges::all_of(ar.station_name,
                           [](char letter) { return letter >= ' ' && letter <= '~'; })) {
    return error_in(ArField::kStationName);
  }
  return Status::kOk;
}

Status check_timing(const Iocr& iocr, uint16_t phase, uint32_t send_offset_ns) {
  if (std::ranges::find(kSendClocks, iocr.send_clock) == kSendClocks.end()) {
    return error_in(IocrField::kSendClockFactor);
  }
  if (!kReductionRatio.allow(iocr.reduction) || !kCycleTicks.allow(iocr.ticks())) {
    return error_in(IocrField::kReductionRatio);
  }
  if (!Limits{1, iocr.reduction}.allow(phase)) {
    return error_in(IocrField::kPhase);
  }
  if (send_offset_ns != kSendAsSoonAsPossible && send_offset_ns >= iocr.send_clock * kTickNs) {
    return error_in(IocrField::kFrameSendOffset);
  }
  if (!kDataHoldTicks.allow(iocr.hold_factor * iocr.ticks())) {
    return error_in(IocrField::kDataHoldFactor);
  }
  return Status::kOk;
}

}  // namespace

Result<ArBlock, FaultyArBlock> parse_ar_block(ByteReader in) {
  constexpr size_t kMostPadding = 3;
  ArBlock ar;
  ar.type = ArType{in.be16()};
  ar.uuid = read_uuid(in);
  ar.session_key = in.be16();
  ar.mac = read_mac(in);
  ar.object = read_uuid(in);
  ar.properties = in.be32();
  ar.timeout_100ms = in.be16();
  in.skip(2);  // The port for cyclic data over UDP, which no IOCR may ask for.
  ar.station_name = text_of(in.take(in.be16()));
  if (!in.ok() || in.remaining() > kMostPadding) {
    return FaultyArBlock{ar, wrong_length(RequestBlock::kAr)};
  }
  if (const Status status = check_ar(ar); status != Status::kOk) {
    return FaultyArBlock{ar, status};
  }
  return ar;
}

Result<AlarmCr, Status> parse_alarm_cr_block(ByteReader in) {
  AlarmCr alarm_cr;
  const uint16_t type = in.be16();
  const uint16_t ether_type = in.be16();
  const uint32_t properties = in.be32();
  alarm_cr.timeout_100ms = in.be16();
  alarm_cr.retries = in.be16();
  alarm_cr.reference = in.be16();
  const uint16_t max_data_length = in.be16();
  alarm_cr.high_tag = in.be16();
  alarm_cr.low_tag = in.be16();
  if (!in.finished()) {
    return wrong_length(RequestBlock::kAlarmCr);
  }
  if (type != AlarmCr::kType) {
    return error_in(AlarmCrField::kAlarmCrType);
  }
  if (ether_type != kEtherType) {
    return error_in(AlarmCrField::kLengthOrType);
  }
  if ((properties & kAlarmsOverUdp) != 0) {
    return error_in(AlarmCrField::kProperties);
  }
  if (!kAlarmTimeoutFactor.allow(alarm_cr.timeout_100ms)) {
    return error_in(AlarmCrField::kTimeoutFactor);
  }
  if (!kAlarmRetries.allow(alarm_cr.retries)) {
    return error_in(AlarmCrField::kRetries);
  }
  if (!kMaxAlarmDataLength.allow(max_data_length)) {
    return error_in(AlarmCrField::kMaxAlarmDataLength);
  }
  return alarm_cr;
}

Result<uint16_t, Status> parse_ar_rpc_block(ByteReader in) {
  const uint16_t port = in.be16();
  if (!in.finished()) {
    return wrong_length(RequestBlock::kArRpc);
  }
  if (!kRpcServerPort.allow(port)) {
    return error_in(ArRpcField::kServerPort);
  }
  return port;
}

bool SubmoduleItem::describes(Direction direction) const {
  const bool has_output = (properties & kHasOutput) != 0;
  return direction == kOutput ? has_output : (properties & kHasInput) != 0 || !has_output;
}

bool SubmoduleItem::shared_or_reduced() const { return (properties & kSharedOrReduced) != 0; }

Result<ModuleItem, Status> parse_module_item(ByteReader& in) {
  ModuleItem module{.api = in.be32(), .slot = in.be16(), .ident = in.be32()};
  in.skip(2);  // ModuleProperties, which is all reserved.
  module.submodules = in.be16();
  if (!in.ok()) {
    return wrong_length(RequestBlock::kExpectedSubmodule);
  }
  if (!kSlot.allow(module.slot)) {
    return error_in(ExpectedField::kSlot);
  }
  return module;
}

Result<SubmoduleItem, Status> parse_submodule_item(ByteReader& in) {
  const SubmoduleItem submodule{.subslot = in.be16(), .ident = in.be32(), .properties = in.be16()};
  if (!in.ok()) {
    return wrong_length(RequestBlock::kExpectedSubmodule);
  }
  if (!kSubslot.allow(submodule.subslot)) {
    return error_in(ExpectedField::kSubslot);
  }
  return submodule;
}

Result<uint16_t, Status> parse_data_description(ByteReader& in, Direction direction) {
  const IocrType type{in.be16()};
  const uint16_t size = in.be16();
  const uint8_t iocs_size = in.u8();
  const uint8_t iops_size = in.u8();
  if (!in.ok()) {
    return wrong_length(RequestBlock::kExpectedSubmodule);
  }
  if (type != type_of(direction)) {
    return error_in(ExpectedField::kDataDescription);
  }
  if (size >= kMaxDataLength) {  // Its IOPS has to fit too.
    return error_in(ExpectedField::kDataLength);
  }
  if (iops_size != 1) {
    return error_in(ExpectedField::kLengthIops);
  }
  if (iocs_size != 1) {
    return error_in(ExpectedField::kLengthIocs);
  }
  return size;
}

Result<Iocr, Status> parse_iocr(ByteReader& in, const std::array<Iocr, 2>& earlier) {
  Iocr iocr;
  iocr.type = IocrType{in.be16()};
  iocr.reference = in.be16();
  const uint16_t ether_type = in.be16();
  iocr.rt_class = static_cast<uint8_t>(in.be32() & kRtClassMask);
  iocr.data_length = in.be16();
  iocr.frame_id = in.be16();
  iocr.send_clock = in.be16();
  iocr.reduction = in.be16();
  const uint16_t phase = in.be16();
  in.skip(2);  // The sequence, which orders the frames of one phase.
  const uint32_t send_offset_ns = in.be32();
  in.skip(2);  // The watchdog factor, whose work the data hold factor has taken over.
  iocr.hold_factor = in.be16();
  iocr.tag = in.be16();
  in.skip(sizeof(hal::MacAddress));  // For multicast IOCRs, which are of other types.
  if (!in.ok()) {
    return wrong_length(RequestBlock::kIocr);
  }

  if (iocr.type != IocrType::kInput && iocr.type != IocrType::kOutput) {
    return error_in(IocrField::kIocrType);
  }
  const Iocr& other = earlier[opposite(iocr.direction())];
  if (other.type != IocrType::kNone && other.reference == iocr.reference) {
    return error_in(IocrField::kReference);
  }
  if (ether_type != kEtherType) {
    return error_in(IocrField::kLengthOrType);
  }
  if (!kRtClass.allow(iocr.rt_class)) {
    return error_in(IocrField::kProperties);
  }
  if (!kDataLength.allow(iocr.data_length)) {
    return error_in(IocrField::kDataLength);
  }
  // The receiver of a frame chooses its ID, so that of the outputs may be left open.
  if (iocr.type == IocrType::kInput && !frame_ids_of(iocr).has(iocr.frame_id)) {
    return error_in(IocrField::kFrameId);
  }
  if (const Status status = check_timing(iocr, phase, send_offset_ns); status != Status::kOk) {
    return status;
  }
  return iocr;
}

Result<FrameItem, Status> parse_frame_item(ByteReader& in) {
  const FrameItem item{.slot = in.be16(), .subslot = in.be16(), .offset = in.be16()};
  if (!in.ok()) {
    return wrong_length(RequestBlock::kIocr);
  }
  return item;
}

FrameIdRange frame_ids_of(const Iocr& iocr) {
  constexpr FrameIdRange kRtClass1{0xC000, 0xF7FF};
  constexpr FrameIdRange kRtClass2{0x8000, 0xBBFF};
  return iocr.rt_class == 1 ? kRtClass1 : kRtClass2;
}

}  // namespace slot51::profinet
