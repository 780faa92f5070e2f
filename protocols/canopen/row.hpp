#pragma once

// What the tables of an object dictionary are made of. The numbers are those of CiA 301.

#include <cstddef>
#include <cstdint>
#include <span>

namespace slot51::canopen {

enum class Abort : uint32_t {
  kNone = 0,
  kToggleBit = 0x05030000,
  kUnknownCommand = 0x05040001,
  kReadOnly = 0x06010002,
  kNoObject = 0x06020000,
  kNotMappable = 0x06040041,
  kPdoTooLong = 0x06040042,
  kIncompatible = 0x06040043,
  kHardware = 0x06060000,
  kWrongLength = 0x06070010,
  kTooLong = 0x06070012,
  kTooShort = 0x06070013,
  kNoSubindex = 0x06090011,
  kInvalidValue = 0x06090030,
  kTooHigh = 0x06090031,
  kTooLow = 0x06090032,
  kGeneral = 0x08000000,
  kNotStored = 0x08000020,
  kLocalControl = 0x08000021,
  kWrongState = 0x08000022,
  kNoData = 0x08000024,
  kUnfinished = 0xFFFFFFFF,  ///< Never on the wire: see Communication::write().
};

enum class Type : uint8_t {
  kBool = 0x01,
  kInt8 = 0x02,
  kInt16 = 0x03,
  kInt32 = 0x04,
  kUint8 = 0x05,
  kUint16 = 0x06,
  kUint32 = 0x07,
  kVisibleString = 0x09,
  kOctetString = 0x0A,
  kDomain = 0x0F,
  kUint64 = 0x1B,
};

/// In bytes, or 0 for a type whose length varies.
constexpr size_t size_of(Type type) {
  switch (type) {
    case Type::kBool:
    case Type::kInt8:
    case Type::kUint8:
      return 1;
    case Type::kInt16:
    case Type::kUint16:
      return 2;
    case Type::kInt32:
    case Type::kUint32:
      return 4;
    case Type::kUint64:
      return 8;
    default:
      return 0;
  }
}

enum class Code : uint8_t { kVariable = 7, kArray = 8, kRecord = 9 };

/// Every entry can be read. These are combined with `|`.
enum Attribute : uint8_t {
  kReadOnly = 0,
  kWritable = 1U << 0,
  kMappable = 1U << 1,   ///< Into an input PDO, and into an output PDO too if it is writable.
  kSetupOnly = 1U << 2,  ///< Writable only while the dictionary is told that it is configuring.
  kConstant = 1U << 3,   ///< The dictionary answers with the row's value.
  kHasValue = 1U << 4,   ///< The row's value is its default.
  kDsp402Only = 1U << 5,
  kTransparentOnly = 1U << 6,
};

inline constexpr unsigned kSetup = kWritable | kSetupOnly;

struct alignas(4) Address {
  uint16_t index = 0;
  uint8_t sub = 0;

  /// As one number for a `switch`: 0x1018'02.
  constexpr uint32_t key() const { return uint32_t{index} << 8 | sub; }
};

/// A variable, the head (subindex 0) of an array or record, or a run of like members. A table is
/// sorted by index and subindex. A variable or a head bears the object's name and code.
struct Row {
  const char* name = "";
  uint32_t value = 0;
  uint16_t index = 0;
  uint8_t sub = 0;
  uint8_t last = 0;  ///< The end of the run. In a head, the object's highest subindex.
  Type type = Type::kUint8;
  uint8_t attributes = kReadOnly;
  Code code = Code::kVariable;
  uint8_t slot = 0;  ///< For the table's owner: where it keeps the value.

  constexpr Address address() const { return {index, sub}; }
  constexpr bool is(Attribute attribute) const { return (attributes & attribute) != 0; }
  constexpr bool is_head() const { return sub == 0 && code != Code::kVariable; }

  constexpr Row with_default(uint32_t number) const {
    Row row = *this;
    row.value = number;
    row.attributes |= kHasValue;
    return row;
  }
  constexpr Row constant(uint32_t number) const {
    Row row = with_default(number);
    row.attributes |= kConstant;
    return row;
  }
  constexpr Row kept_in(uint8_t place) const {
    Row row = *this;
    row.slot = place;
    return row;
  }
};

using Table = std::span<const Row>;

constexpr Row members(uint16_t index, uint8_t first, uint8_t last, const char* name, Type type,
                      unsigned attributes = kReadOnly) {
  return {.name = name,
          .index = index,
          .sub = first,
          .last = last,
          .type = type,
          .attributes = static_cast<uint8_t>(attributes)};
}

constexpr Row member(uint16_t index, uint8_t sub, const char* name, Type type,
                     unsigned attributes = kReadOnly) {
  return members(index, sub, sub, name, type, attributes);
}

constexpr Row variable(uint16_t index, const char* name, Type type,
                       unsigned attributes = kReadOnly) {
  return member(index, 0, name, type, attributes);
}

/// A head whose count can change, up to `last`.
constexpr Row list(uint16_t index, const char* name, uint8_t last, unsigned attributes,
                   Code code = Code::kArray) {
  Row row = members(index, 0, last, name, Type::kUint8, attributes);
  row.code = code;
  return row;
}

constexpr Row array(uint16_t index, const char* name, uint8_t last) {
  return list(index, name, last, kReadOnly).constant(last);
}

constexpr Row record(uint16_t index, const char* name, uint8_t last) {
  return list(index, name, last, kReadOnly, Code::kRecord).constant(last);
}

/// For a static_assert beside each table.
constexpr bool is_sorted(Table table) {
  for (size_t place = 1; place < table.size(); ++place) {
    if (table[place - 1].address().key() >= table[place].address().key()) {
      return false;
    }
  }
  return true;
}

}  // namespace slot51::canopen
