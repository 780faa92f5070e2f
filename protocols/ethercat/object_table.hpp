#pragma once

// EtherCAT's own objects, as ETG.1000.6 and ETG.1020 number them.

#include "protocols/ethercat/communication.hpp"

namespace slot51::ethercat {

template <auto kMember>
cia301::Outcome read_sync(cia301::Transfer& transfer) {
  return transfer.give(uint32_t{transfer.owner<Communication>().sync.*kMember});
}

inline constexpr auto kObjects = [] {
  using namespace cia301;
  using enum Type;
  using Own = ethercat::Communication;
  using Sync = Synchronisation;
  std::array<Row, 38> rows{};
  size_t count = 0;
  const auto add = [&](const Row& row) { rows.at(count++) = row; };
  const Hook read_list = hook<&Own::read_list>;

  uint8_t slot = 0;
  for (const char* name : {"RxPDO 1", "RxPDO 6", "RxPDO 21", "TxPDO 1", "TxPDO 6", "TxPDO 21"}) {
    const uint16_t index = kLists[slot].index;
    add(list(index, name, kEntriesPerPdo, kSetup, Code::kRecord)
            .with({read_list, hook<&Own::write_mapping_count>})
            .kept_in(slot));
    add(members(index, 1, kEntriesPerPdo, "Mapped object", kUint32, kSetup)
            .with({read_list, hook<&Own::write_mapping_entry>})
            .kept_in(slot++));
  }
  add(array(0x1C00, "Sync manager types", hal::esc::sm::kCount));
  add(members(0x1C00, 1, hal::esc::sm::kCount, "Type", kUint8).with({[](Transfer& transfer) {
    return transfer.give(transfer.entry().sub);  // See Channel.
  }}));
  for (const char* name : {"RxPDO assignment", "TxPDO assignment"}) {
    const uint16_t index = kLists[slot].index;
    add(list(index, name, kPdosEachWay, kSetup)
            .with({read_list, hook<&Own::write_assignment_count>})
            .kept_in(slot));
    add(members(index, 1, kPdosEachWay, "Assigned PDO", kUint16, kSetup)
            .with({read_list, hook<&Own::write_assignment_entry>})
            .kept_in(slot++));
  }
  for (const uint16_t index : {kOutputSync, kInputSync}) {
    add(record(index, index == kOutputSync ? "SM output parameter" : "SM input parameter", 32));
    add(member(index, 1, "Sync type", kUint16, kSetup)
            .with_default(0)
            .with({hook<&Own::read_sync_type>, hook<&Own::write_sync_type>}));
    add(member(index, 2, "Cycle time", kUint32).with({read_sync<&Sync::cycle_ns>}));
    add(member(index, 4, "Sync types supported", kUint16).constant(0b111));
    add(member(index, 5, "Minimum cycle time", kUint32).constant(kMinCycleNs));
    add(member(index, 6, "Calc and copy time", kUint32).constant(kCopyTimeNs));
    add(member(index, 9, "Delay time", kUint32).constant(kFreeRunCycleNs));
    add(member(index, 11, "SM event missed", kUint16).with({read_sync<&Sync::events_missed>}));
    add(member(index, 12, "Cycle time too small", kUint16)
            .with({read_sync<&Sync::cycles_too_short>}));
    add(member(index, 32, "Sync error", kBool).with({read_sync<&Sync::error>}));
  }
  return rows;
}();

static_assert(cia301::is_sorted(kObjects));

}  // namespace slot51::ethercat
