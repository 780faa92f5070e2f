#pragma once

#include "protocols/cia301/dictionary.hpp"
#include "protocols/powerlink/error_signal.hpp"

namespace slot51::powerlink {

/// The values of the communication objects, and the PDO mapping that they put in force.
class Communication final : public cia301::Communication {
 public:
  /// The table for a dictionary.
  static cia301::Table table();

  Communication(cia301::Application& application, const DataLink& link, ErrorSignal& errors)
      : application_(application), link_(link), errors_(errors), pdos_(application) {}

  /// Reset Communication: every object gets its default.
  void restore_defaults();
  /// Reset Configuration: what is valid after a reset becomes so.
  void latch();
  /// The value in force, which may not be the one last written.
  uint32_t operator[](Slot slot) const {
    return slot < kLatchedSlots ? latched_[slot] : values_[slot];
  }
  Values& values() { return values_; }

  cia301::Pdos& pdos() { return pdos_; }
  /// A write to a mapping's count is being put in force, and pdos() is not whole.
  bool is_mapping() const { return counted_ != kNoSlot; }
  /// Goes on with that for one pass. No other object may be written meanwhile.
  void map_some();
  /// The mapping fits the payload limits that are in force.
  bool mapping_fits() const;

  // The hooks of object_table.hpp.
  cia301::Outcome read_slot(cia301::Transfer& transfer);
  cia301::Outcome write_slot(cia301::Transfer& transfer);
  cia301::Outcome write_mapping_count(cia301::Transfer& transfer);
  cia301::Outcome read_mapping_entry(cia301::Transfer& transfer);
  cia301::Outcome write_mapping_entry(cia301::Transfer& transfer);
  cia301::Outcome read_history_count(cia301::Transfer& transfer);
  cia301::Outcome read_history_entry(cia301::Transfer& transfer);
  cia301::Outcome clear_history(cia301::Transfer& transfer);
  cia301::Outcome read_state(cia301::Transfer& transfer);
  cia301::Outcome write_reset_command(cia301::Transfer& transfer);

  Station station;
  bool node_id_by_switch = false;
  /// What was last written to 0x1F9E. The bus carries it out once the answer has gone.
  Command reset_wanted = Command::kNone;

 private:
  using Entries = std::array<std::array<uint8_t, 8>, kMaxMapped>;

  cia301::Outcome await_mapping(cia301::Transfer& transfer);
  void begin_mapping();
  cia301::Abort check_length() const;
  Entries& entries(uint16_t index) { return index == kRxMapping ? rx_entries_ : tx_entries_; }

  cia301::Application& application_;
  const DataLink& link_;
  ErrorSignal& errors_;
  Slot counted_ = kNoSlot;  ///< The count that has been written.
  uint8_t old_count_ = 0;
  uint8_t next_entry_ = 0;  ///< The outputs' come first.
  cia301::Abort verdict_ = cia301::Abort::kNone;
  Values values_{};
  std::array<uint32_t, kLatchedSlots> latched_{};
  Entries rx_entries_{};
  Entries tx_entries_{};
  cia301::Pdos pdos_;
};

}  // namespace slot51::powerlink
