#include "protocols/profinet/alarm_packet.hpp"

namespace slot51::profinet {
namespace {

enum AddFlags : uint8_t { kWindowOfOne = 0x01, kWantsAck = 0x10 };

}  // namespace

Result<RtaPacket, ParseError> parse_rta_packet(Bytes payload) {
  ByteReader in(payload);
  const RtaPacket packet{.destination = in.be16(),
                         .source = in.be16(),
                         .type = RtaType{in.u8()},
                         .wants_ack = (in.u8() & kWantsAck) != 0,
                         .number = in.be16(),
                         .acknowledged = in.be16(),
                         .data = in.take(in.be16())};
  if (!in.ok()) {
    return ParseError::kTruncated;
  }
  if (packet.type < RtaType::kData || packet.type > RtaType::kError) {
    return ParseError::kBadValue;
  }
  return packet;
}

void write_rta_packet(ByteWriter& out, const RtaPacket& packet) {
  out.be16(packet.destination);
  out.be16(packet.source);
  out.u8(static_cast<uint8_t>(packet.type));
  out.u8(packet.wants_ack ? kWindowOfOne | kWantsAck : kWindowOfOne);
  out.be16(packet.number);
  out.be16(packet.acknowledged);
  out.be16(narrow<uint16_t>(packet.data.size()));
  out.put(packet.data);
}

uint16_t alarm_specifier(uint16_t sequence, bool in_submodule, bool in_relation) {
  constexpr unsigned kSequence = 0x07FF;
  constexpr unsigned kChannelDiagnosis = 0x0800;
  constexpr unsigned kSubmoduleDiagnosis = 0x2000;
  constexpr unsigned kArDiagnosis = 0x8000;
  return static_cast<uint16_t>((sequence & kSequence) |
                               (in_submodule ? kChannelDiagnosis | kSubmoduleDiagnosis : 0) |
                               (in_relation ? kArDiagnosis : 0));
}

Result<AlarmHeader, ParseError> parse_alarm(Bytes body) {
  ByteReader in(body);
  const AlarmHeader alarm{
      .type = AlarmType{in.be16()},
      .submodule = {.address = read_subslot_address(in), .module = in.be32(), .ident = in.be32()},
      .specifier = in.be16()};
  if (!in.ok()) {
    return ParseError::kTruncated;
  }
  return alarm;
}

void write_diagnosis_alarm(ByteWriter& out, const AlarmHeader& alarm, const Diagnosis& diagnosis,
                           bool appears) {
  write_block(out, BlockType::kAlarmNotificationLow, [&] {
    out.be16(static_cast<uint16_t>(alarm.type));
    write_subslot_address(out, alarm.submodule.address);
    out.be32(alarm.submodule.module);
    out.be32(alarm.submodule.ident);
    out.be16(alarm.specifier);
    write_channel_diagnosis(out, diagnosis, appears);
  });
}

void write_alarm_ack(ByteWriter& out, BlockType notification, const AlarmHeader& alarm,
                     Status status) {
  write_block(out, response_to(notification), [&] {
    out.be16(static_cast<uint16_t>(alarm.type));
    write_subslot_address(out, alarm.submodule.address);
    out.be16(alarm.specifier);
    out.be32(pnio_status(ErrorCode::kAlarmAck, status));
  });
}

}  // namespace slot51::profinet
