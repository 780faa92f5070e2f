#pragma once

#include "protocols/cia301/pdo.hpp"
#include "protocols/ethercat/objects.hpp"

namespace slot51::ethercat {

/// What objects 0x1C32 and 0x1C33 show. There is one cycle, for the outputs and the inputs.
struct Synchronisation {
  SyncType chosen = SyncType::kFreeRun;
  /// In SAFE-OP and OP. A master that turns on SYNC0 gets it without asking here.
  SyncType in_force = SyncType::kFreeRun;
  bool error = false;  ///< The last SYNC0 found no new outputs.
  uint16_t events_missed = 0;
  uint16_t cycles_too_short = 0;
  uint32_t cycle_ns = 0;
};

/// The values behind the rows of object_table.hpp. They last until the adapter restarts.
class Communication final : public cia301::Communication {
 public:
  Communication();

  /// Adds to `pdos` the objects of the PDO, if any, that is assigned that way at `place`, counted
  /// from 0. False if they are more than the drive or the process data can carry.
  bool map(core::Direction direction, size_t place, cia301::Pdos& pdos) const;

  // The hooks. A list is a PDO's mapping, or a sync manager's assignment.
  cia301::Outcome read_list(cia301::Transfer& transfer);
  cia301::Outcome write_mapping_count(cia301::Transfer& transfer);
  cia301::Outcome write_mapping_entry(cia301::Transfer& transfer);
  cia301::Outcome write_assignment_count(cia301::Transfer& transfer);
  cia301::Outcome write_assignment_entry(cia301::Transfer& transfer);
  cia301::Outcome read_sync_type(cia301::Transfer& transfer);
  cia301::Outcome write_sync_type(cia301::Transfer& transfer);

  Synchronisation sync;

 private:
  /// Subindex 0, then the entries.
  using List = std::array<uint32_t, 1 + kEntriesPerPdo>;

  /// Null unless `index` is a PDO that goes that way.
  const List* find_pdo(core::Direction direction, uint32_t index) const;

  std::array<List, kLists.size()> lists_{};
};

}  // namespace slot51::ethercat
