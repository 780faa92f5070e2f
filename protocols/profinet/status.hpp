#pragma once

// The PNIOStatus of IEC 61158-6-10. It has four bytes: ErrorCode names the service, ErrorDecode
// says how to read the rest, and ErrorCode1 and ErrorCode2 give the cause.

#include <cstdint>

namespace slot51::profinet {

enum class ErrorCode : uint8_t {
  kRtaError = 0xCF,  ///< The alarm channel reports the end of the connection.
  kAlarmAck = 0xDA,
  kConnect = 0xDB,
  kRelease = 0xDC,
  kControl = 0xDD,
  kRead = 0xDE,
  kWrite = 0xDF,
};

/// ErrorCode1 and ErrorCode2. Those for a wrong field come from error_in().
enum class Status : uint16_t {
  kOk = 0,

  // A record cannot be read or written.
  kWriteFailed = 0xA100,
  kInvalidIndex = 0xB000,
  kWriteLength = 0xB100,
  kInvalidSlot = 0xB200,
  kInvalidArea = 0xB400,
  kStateConflict = 0xB500,
  kAccessDenied = 0xB600,
  kInvalidRange = 0xB700,
  kInvalidParameter = 0xB800,

  kAlarmUnsupported = 0x3C00,

  // A call as a whole is refused (CMRPC).
  kArgumentLength = 0x4000,
  kUnknownBlock = 0x4001,
  kIocrMissing = 0x4002,
  kAlarmCrCount = 0x4003,
  kOutOfRelations = 0x4004,
  kUnknownRelation = 0x4005,
  kRelationState = 0x4006,
  kOutOfProviders = 0x4007,
  kOutOfMemory = 0x4008,

  // Why a connection ends (RTA_ERR_CLS_PROTOCOL).
  kAbortSequence = 0xFD01,
  kAbortClosed = 0xFD02,
  kAbortWatchdog = 0xFD05,
  kAbortInactive = 0xFD06,
  kAbortAlarmLost = 0xFD08,
  kAbortByController = 0xFD0B,
  kAbortReadyRefused = 0xFD0C,
  kAbortRerun = 0xFD0E,
  kAbortReleased = 0xFD0F,
  kAbortAddressChanged = 0xFD25,
};

/// All four bytes, which are 0 for kOk.
uint32_t pnio_status(ErrorCode service, Status status);

/// For a wrong field of a request, ErrorCode1 names its block.
enum class RequestBlock : uint8_t {
  kAr = 1,
  kIocr = 2,
  kExpectedSubmodule = 3,
  kAlarmCr = 4,
  kArRpc = 7,
  kRecord = 8,
  kControl = 20,
  kRelease = 40,
};

// And ErrorCode2 is the field's number in the block. Every block begins with these four.
enum class HeaderField : uint8_t { kType = 0, kLength = 1, kVersionHigh = 2, kVersionLow = 3 };

enum class ArField : uint8_t {
  kArType = 4,
  kArUuid = 5,
  kInitiatorMac = 7,
  kInitiatorObject = 8,
  kProperties = 9,
  kActivityTimeout = 10,
  kStationNameLength = 12,
  kStationName = 13,
};

enum class IocrField : uint8_t {
  kIocrType = 4,
  kReference = 5,
  kLengthOrType = 6,  ///< The EtherType.
  kProperties = 7,
  kDataLength = 8,
  kFrameId = 9,
  kSendClockFactor = 10,
  kReductionRatio = 11,
  kPhase = 12,
  kFrameSendOffset = 14,
  kDataHoldFactor = 16,
  kNumberOfApis = 19,
  kApi = 20,
  kNumberOfDataObjects = 21,
  kDataSlot = 22,
  kDataSubslot = 23,
  kDataFrameOffset = 24,
  kIocsSlot = 26,
  kIocsSubslot = 27,
  kIocsFrameOffset = 28,
};

enum class ExpectedField : uint8_t {
  kNumberOfApis = 4,
  kSlot = 6,
  kModuleIdent = 7,
  kNumberOfSubmodules = 9,
  kSubslot = 10,
  kSubmoduleProperties = 12,
  kDataDescription = 13,
  kDataLength = 14,
  kLengthIops = 15,
  kLengthIocs = 16,
};

enum class AlarmCrField : uint8_t {
  kAlarmCrType = 4,
  kLengthOrType = 5,
  kProperties = 6,
  kTimeoutFactor = 7,
  kRetries = 8,
  kMaxAlarmDataLength = 10,
};

enum class ArRpcField : uint8_t { kServerPort = 4 };
enum class RecordHeaderField : uint8_t { kArUuid = 5, kDataLength = 11, kTargetArUuid = 12 };
/// Of both kControl and kRelease.
enum class ControlField : uint8_t { kSessionKey = 6, kCommand = 8 };

constexpr Status error_in(RequestBlock block, auto field) {
  return static_cast<Status>(static_cast<uint8_t>(block) << 8 | static_cast<uint8_t>(field));
}
constexpr Status error_in(ArField field) { return error_in(RequestBlock::kAr, field); }
constexpr Status error_in(IocrField field) { return error_in(RequestBlock::kIocr, field); }
constexpr Status error_in(ExpectedField field) {
  return error_in(RequestBlock::kExpectedSubmodule, field);
}
constexpr Status error_in(AlarmCrField field) { return error_in(RequestBlock::kAlarmCr, field); }
constexpr Status error_in(ArRpcField field) { return error_in(RequestBlock::kArRpc, field); }
constexpr Status error_in(RecordHeaderField field) {
  return error_in(RequestBlock::kRecord, field);
}
constexpr Status wrong_length(RequestBlock block) { return error_in(block, HeaderField::kLength); }

}  // namespace slot51::profinet
