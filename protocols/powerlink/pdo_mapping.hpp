#pragma once

#include "protocols/cia301/pdo.hpp"
#include "protocols/powerlink/objects.hpp"

namespace slot51::powerlink {

/// The mapping objects, 0x1600 for the outputs and 0x1A00 for the inputs, and the telegram map that
/// they put in force. A mapping is in force from when its count, subindex 0, is written.
class PdoMapping {
 public:
  /// The counts, and the limits that they are checked against, are in `values`.
  PdoMapping(cia301::Application& application, Values& values)
      : application_(application), values_(values), pdos_(application) {}

  /// Empties both mappings' entries.
  void clear();

  // For the hooks of the two objects.
  cia301::Outcome read_entry(cia301::Transfer& transfer) const;
  cia301::Outcome write_entry(cia301::Transfer& transfer);
  /// Begins to rebuild the map with another count. If that is refused, the old count comes back.
  void set_count(core::Direction direction, uint8_t count);
  /// Once that has ended: how it went.
  cia301::Abort outcome() const { return verdict_; }

  /// The map is not whole, and no object may be written.
  bool rebuilding() const { return rebuilding_; }
  /// Goes on with that for one pass.
  void step();

  /// Of a PDO, in bytes.
  size_t size(core::Direction direction) const { return pdos_.size(direction); }
  cia301::Pdos& pdos() { return pdos_; }

 private:
  using Entry = std::array<uint8_t, 8>;

  uint32_t& count(core::Direction direction);
  void restart();
  cia301::Abort add(core::Direction direction, size_t place);
  size_t written_limit(core::Direction direction) const;

  cia301::Application& application_;
  Values& values_;
  bool rebuilding_ = false;
  core::Direction changed_{};  ///< Whose count has been written.
  uint8_t old_count_ = 0;
  uint8_t added_ = 0;  ///< Entries so far. The outputs' come first.
  cia301::Abort verdict_ = cia301::Abort::kNone;
  std::array<std::array<Entry, kMaxMapped>, 2> entries_{};  ///< By direction.
  cia301::Pdos pdos_;
};

/// Of a mapping object.
constexpr core::Direction direction_of(uint16_t index) {
  return index == kRxMapping ? core::Direction::kOutput : core::Direction::kInput;
}

}  // namespace slot51::powerlink
