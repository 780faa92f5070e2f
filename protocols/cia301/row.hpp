#pragma once

// What the tables of an object dictionary are made of. The numbers are those of CiA 301.
//
// An object is added in one place: rows in a table, which name the hooks that read and write it.
//
//     variable(0x2100, "Volume", Type::kUint8, kWritable).with({read_volume, write_volume})
//
// The SDO server, the PDOs, SDO Information and the description files all work from that row.

#include <cstddef>
#include <cstdint>
#include <span>

#include "protocols/cia301/abort.hpp"

namespace slot51::cia301 {

/// The basic data types, each numbered as its index in the dictionary.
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

/// The object codes.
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
  kTransparentOnly = 1U << 6,  ///< Transparent mode is the manuals' name for ABB Drives.
  kStreamed = 1U << 7,         ///< Its hooks take the value in pieces, so it may be of any length.
};

inline constexpr unsigned kSetup = kWritable | kSetupOnly;

struct Address {
  uint16_t index = 0;
  uint8_t sub = 0;

  /// As one number, by which entries are sorted: 0x1018'02.
  constexpr uint32_t key() const { return uint32_t{index} << 8 | sub; }
  constexpr bool operator==(const Address&) const = default;
};

class Application;
class Transfer;

/// Reads or writes one entry for an SDO; transfer.hpp has the rules. After kNotYet it is called
/// again in a later pass.
using Hook = Outcome (*)(Transfer& transfer);
/// A number that the adapter knows without asking the drive, so that a PDO can carry it.
using Getter = uint32_t (*)(const Application& application, uint8_t sub);

/// Converts between an object's unit and that of the link::Quantity behind it.
struct Unit {
  uint32_t (*from_drive)(const Application& application, int32_t quantity) = nullptr;
  int32_t (*to_drive)(const Application& application, uint32_t value) = nullptr;
};

/// What is behind an entry. The last three are for the shared objects, which PDOs can carry; see
/// drive_objects.hpp.
struct Hooks {
  Hook read = nullptr;   ///< A constant needs none.
  Hook write = nullptr;  ///< A writable entry needs one.
  Getter get = nullptr;
  const Unit* unit = nullptr;
  uint16_t target = 0;  ///< A data word, a parameter or a quantity, as in core::Field; or 0.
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
  uint8_t slot = 0;  ///< For hooks that serve several rows: where this one's value is kept.
  Hooks hooks{};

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
  constexpr Row with(const Hooks& behind) const {
    Row row = *this;
    row.hooks = behind;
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

}  // namespace slot51::cia301
