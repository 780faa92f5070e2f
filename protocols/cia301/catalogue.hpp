#pragma once

#include <optional>

#include "hal/support/bytes.hpp"
#include "hal/support/result.hpp"
#include "profiles/core/process_data.hpp"
#include "protocols/cia301/row.hpp"

namespace slot51::cia301 {

/// Subindex n is data word n. Parameter gg.ii is subindex ii of this index + gg.
inline constexpr uint16_t kDataSets = 0x4000;
/// The highest ii of a parameter gg.ii.
inline constexpr uint8_t kLastInGroup = 99;

constexpr bool is_parameter_group(uint16_t index) {
  return index > kDataSets && index <= kDataSets + core::kLastParameter / 100;
}
/// The parameter at this address in a parameter group.
constexpr link::ParameterId parameter_at(Address address) {
  return static_cast<link::ParameterId>((address.index - kDataSets) * 100 + address.sub);
}
constexpr Address address_of(link::ParameterId id) {
  return {static_cast<uint16_t>(kDataSets + id / 100), static_cast<uint8_t>(id % 100)};
}

/// One subindex of an object.
struct Entry : Row {
  bool shared = false;  ///< Not from the bus's own table.
  /// 0, or what follows the name to tell the members of a run apart: "Reference 3".
  uint8_t ordinal = 0;
  uint8_t place = 0;  ///< Of its row, in its table.

  /// In bytes, or 0 if its length varies.
  size_t size() const { return size_of(type); }
  /// Writes `number` in that size.
  void put(ByteWriter& out, uint32_t number) const;
};

/// The objects that are known without asking the drive: a bus's own and the shared ones. It holds
/// no values, so the writers of description files walk the same one as the firmware.
class Catalogue {
 public:
  /// The drive has data words 1 to `data_words`.
  Catalogue(Table communication, uint16_t data_words)
      : communication_(communication), data_words_(data_words) {}

  /// Fails with kNoObject or kNoSubindex.
  Result<Entry, Abort> find(Address address) const;
  /// The lowest index above `index`.
  std::optional<uint16_t> next_index(uint16_t index) const;

 private:
  Result<Entry, Abort> as_data_word(Entry entry) const;

  Table communication_;
  uint16_t data_words_;
};

/// The head of a parameter group whose highest index is `last`. Its ordinal is the group's number.
Entry group_entry(uint16_t index, uint8_t last);
/// `name` must outlive the entry.
Entry parameter_entry(link::ParameterId id, Flags<link::Trait> traits, const char* name);

}  // namespace slot51::cia301
