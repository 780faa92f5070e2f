#pragma once

// The frames of the alarm channel. The acyclic real-time protocol (RTA) numbers and acknowledges
// them, and its data packets carry an alarm's block or the block that acknowledges one.

#include "protocols/profinet/block.hpp"
#include "protocols/profinet/diagnosis.hpp"

namespace slot51::profinet {

/// With the protocol's version, 1, in the high four bits.
enum class RtaType : uint8_t { kData = 0x11, kNack = 0x12, kAck = 0x13, kError = 0x14 };

struct RtaPacket {
  uint16_t destination = 0;  ///< The references that the two ends exchanged in the Connect.
  uint16_t source = 0;
  RtaType type{};
  bool wants_ack = false;
  uint16_t number = 0;
  uint16_t acknowledged = 0;  ///< The number of the last data packet that its sender has got.
  Bytes data;
};

Result<RtaPacket, ParseError> parse_rta_packet(Bytes payload);
void write_rta_packet(ByteWriter& out, const RtaPacket& packet);

enum class AlarmType : uint16_t {
  kDiagnosis = 0x0001,
  kDiagnosisDisappears = 0x000C,
  kPortDataChanged = 0x000E,
};

/// What every alarm's block begins with.
struct AlarmHeader {
  AlarmType type{};
  SubmoduleId submodule;
  uint16_t specifier = 0;
};

/// The AlarmSpecifier has a sequence number, and says which diagnoses remain.
uint16_t alarm_specifier(uint16_t sequence, bool in_submodule, bool in_relation);

Result<AlarmHeader, ParseError> parse_alarm(Bytes body);
void write_diagnosis_alarm(ByteWriter& out, const AlarmHeader& alarm, const Diagnosis& diagnosis,
                           bool appears);
/// `notification` is the type of the alarm's own block.
void write_alarm_ack(ByteWriter& out, BlockType notification, const AlarmHeader& alarm,
                     Status status);

}  // namespace slot51::profinet
