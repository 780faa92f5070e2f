#pragma once

#include "protocols/cia301/dictionary.hpp"
#include "protocols/powerlink/error_signal.hpp"
#include "protocols/powerlink/pdo_mapping.hpp"

namespace slot51::powerlink {

/// The values behind the communication objects.
class Communication final : public cia301::Communication {
 public:
  /// The table for a dictionary.
  static cia301::Table table();

  Communication(cia301::Application& application, const DataLink& link, ErrorSignal& errors)
      : diagnostics_(application.core().diagnostics()),
        link_(link),
        errors_(errors),
        mapping_(application, values_) {}

  /// ResetCommunication: every object gets its default.
  void restore_defaults();
  /// ResetConfiguration: puts in force the values that wait for a reset.
  void latch();
  /// The value in force, which may not be the one last written.
  uint32_t operator[](Slot slot) const {
    return slot < kLatchedSlots ? latched_[slot] : values_[slot];
  }
  Duration cycle() const { return Duration{(*this)[kCycleUs]}; }
  /// As they were last written.
  Values& values() { return values_; }
  const Values& values() const { return values_; }

  PdoMapping& mapping() { return mapping_; }
  const PdoMapping& mapping() const { return mapping_; }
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
  /// The reset that has been written to 0x1F9E. The bus carries it out once the answer has gone.
  std::optional<Command> reset_wanted;

 private:
  cia301::Outcome await_mapping(cia301::Transfer& transfer);
  void report_supervision();

  core::Diagnostics& diagnostics_;
  const DataLink& link_;
  ErrorSignal& errors_;
  Values values_{};
  std::array<uint32_t, kLatchedSlots> latched_{};
  PdoMapping mapping_;
};

}  // namespace slot51::powerlink
