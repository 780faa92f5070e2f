#pragma once

#include <cstdint>

namespace slot51::cip {

/// The general status codes of the Common Industrial Protocol (CIP), which DeviceNet and
/// EtherNet/IP both carry.
enum class Status : uint8_t {
  kSuccess = 0x00,
  kResourceUnavailable = 0x02,
  kPathSegmentError = 0x04,
  kServiceNotSupported = 0x08,
  kInvalidAttributeValue = 0x09,
  kAlreadyInState = 0x0B,
  kObjectStateConflict = 0x0C,
  kAttributeNotSettable = 0x0E,
  kPrivilegeViolation = 0x0F,
  kDeviceStateConflict = 0x10,
  kNotEnoughData = 0x13,
  kAttributeNotSupported = 0x14,
  kTooMuchData = 0x15,
  kObjectDoesNotExist = 0x16,
  kStoreFailed = 0x19,
  kInvalidParameter = 0x20,
  kPathSizeInvalid = 0x26,
  kPending = 0xFF,  ///< Never on the wire: route the same call again later.
};

}  // namespace slot51::cip
