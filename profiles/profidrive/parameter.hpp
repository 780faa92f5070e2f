#pragma once

// What a PROFIdrive parameter is, and the ones that every bus has alike.

#include <array>
#include <cstdint>

#include "profiles/link/mailbox.hpp"

namespace slot51::profidrive {

/// The number by which PROFIBUS and PROFINET know this profile.
inline constexpr uint16_t kProfileId = 0x3A00;

/// The error numbers of the acyclic channel and of PKW, as the RPBA-01's and the RETA-02's manuals
/// list them. Those from 0x65 on are the vendor's.
enum class Error : uint8_t {
  kNoSuchParameter = 0x00,
  kReadOnly = 0x01,
  kOutOfLimits = 0x02,
  kNoSuchSubindex = 0x03,
  kNoArray = 0x04,
  kWrongType = 0x05,
  kResetOnly = 0x06,
  kDescriptionReadOnly = 0x07,
  kNoDescription = 0x09,
  kNoRights = 0x0B,
  kNoText = 0x0F,
  kOperatingState = 0x11,
  kNotAChoice = 0x14,
  kResponseTooLong = 0x15,
  kBadAddress = 0x16,
  kBadFormat = 0x17,
  kValueCount = 0x18,
  kNoSuchDriveObject = 0x19,
  kVendorSpecific = 0x65,
  kUnsupported = 0x66,
  kCommunication = 0x67,
  kNonVolatile = 0x6E,
  kTimeout = 0x6F,
  kCannotMap = 0x78,
  kMapFull = 0x79,
  kMappedTwice = 0x7A,
  kControlBitTaken = 0x82,
  kNoTorqueMode = 0x8C,
  kBadRequestId = 0x90,
  kNone = 0xFF,  ///< Never on the wire.
};

/// The standard's numbers for data types.
enum class Type : uint8_t {
  kInteger16 = 3,
  kInteger32 = 4,
  kUnsigned8 = 5,
  kUnsigned16 = 6,
  kUnsigned32 = 7,
  kVisibleString = 9,
  kOctetString = 10,
  kTimeDifference = 54,  ///< Milliseconds, without days.
};

/// A row of a bus's parameter table. A string is an array of its bytes.
struct Parameter {
  uint16_t number = 0;
  Type type = Type::kUnsigned16;
  /// How many like parameters the row stands for. A digit that ends the name counts up with them.
  uint8_t run : 5 = 1;
  /// The subindex of an array's first element.
  uint8_t first : 1 = 0;
  bool writable : 1 = false;
  /// Absent in vendor mode.
  bool profidrive_only : 1 = false;
  /// 0 for a simple parameter. 0xFFFF is an array that takes every subindex.
  uint16_t elements = 0;
  /// The most that may be written. Where that is 0, the parameter can only be reset.
  uint16_t maximum = UINT16_MAX;
  /// The description has room for 16 characters.
  const char* name = "";

  constexpr bool has(uint16_t wanted) const { return static_cast<unsigned>(wanted - number) < run; }
  constexpr bool is_string() const {
    return type == Type::kVisibleString || type == Type::kOctetString;
  }
  /// Bytes in an element.
  constexpr uint8_t size() const {
    if (type == Type::kUnsigned8 || is_string()) {
      return 1;
    }
    return type == Type::kUnsigned16 || type == Type::kInteger16 ? 2 : 4;
  }
};

constexpr Parameter read_only(uint16_t number, const char* name, Type type = Type::kUnsigned16,
                              uint16_t elements = 0) {
  return {.number = number, .type = type, .elements = elements, .name = name};
}

constexpr Parameter writable(uint16_t number, const char* name, uint16_t maximum) {
  return {.number = number, .writable = true, .maximum = maximum, .name = name};
}

constexpr Parameter profidrive_only(Parameter parameter) {
  parameter.profidrive_only = true;
  return parameter;
}

constexpr Parameter run_of(uint8_t count, Parameter first) {
  first.run = count & 0x1FU;
  return first;
}

/// The parameters that Device serves by itself, to any bus that has a row for them.
enum Number : uint16_t {
  kOutputMap = 915,
  kInputMap = 916,
  kOperatorRights = 927,
  kControlRights = 928,
  kOperatingMode = 930,
  kFirstControlBit = 933,
  kFirstStatusBit = 939,
  kFaultMessages = 944,
  kFaultCount = 952,
  kLastAlarm = 953,  ///< And the four before it.
  kControlWord = 967,
  kStatusWord = 968,
  kLoadDefaults = 970,
  kSave = 971,
  kReset = 972,
  kLoadDeviceDefaults = 976,
  kSaveDevice = 977,
};

inline constexpr uint8_t kAlarms = 5;
inline constexpr uint16_t kSpeedMode = 0x0001;
inline constexpr uint16_t kTorqueMode = 0x8001;
/// The most words in a telegram, each way.
inline constexpr size_t kMaxWords = 10;

constexpr Parameter word_map(Number number, const char* name) {
  return {.number = number, .first = 1, .writable = true, .elements = kMaxWords, .name = name};
}

/// A bus's table need not repeat these; a row of its own takes the place of one here.
inline constexpr auto kCommonParameters = std::to_array<Parameter>({
    word_map(kOutputMap, "PZD out"),
    word_map(kInputMap, "PZD in"),
    writable(kOperatorRights, "Operator rights", 1),
    writable(kControlRights, "Control rights", 1),
    writable(kOperatingMode, "Operating mode", kTorqueMode),
    writable(kFaultCount, "Fault count", 0),
    run_of(kAlarms, read_only(kLastAlarm, "Alarm 1")),
    read_only(kControlWord, "Control word"),
    read_only(kStatusWord, "Status word"),
    writable(kReset, "Adapter reset", 1),
});

/// Writing 1 to a command carries it out. It always reads 0.
constexpr bool is_command(uint16_t number) {
  return number >= kLoadDefaults && number <= kSaveDevice;
}

/// It is among the Settings, which the adapter's flash holds.
constexpr bool is_stored(uint16_t number) {
  return number >= kOperatorRights && number < kFaultMessages;
}

/// A data word or drive parameter N has the number N >> 8 and the subindex N & 0xFF.
constexpr bool is_drive_number(uint16_t number) { return number <= 9999 >> 8; }

}  // namespace slot51::profidrive
