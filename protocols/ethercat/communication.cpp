#include "protocols/ethercat/communication.hpp"

#include "protocols/ethercat/coe.hpp"

namespace slot51::ethercat {
namespace {

using cia301::Abort;
using cia301::kDone;
using cia301::Outcome;
using cia301::Transfer;
using core::Direction;

/// The number of a sync type in 0x1C32 or 0x1C33.
uint32_t number_of(SyncType type, uint16_t index) {
  // In 0x1C33, 1 would be the inputs' own event.
  constexpr uint32_t kInputsFollowOutputEvent = 0x22;
  return index == kInputSync && type == SyncType::kOutputEvent ? kInputsFollowOutputEvent
                                                               : static_cast<uint32_t>(type);
}

Direction direction_of(const Transfer& transfer) { return kLists[transfer.entry().slot].direction; }

}  // namespace

Communication::Communication() {
  for (size_t slot = 0; slot < kLists.size(); ++slot) {
    const ListDefaults& defaults = kLists[slot];
    lists_[slot] = {defaults.count(), defaults.entries[0], defaults.entries[1]};
  }
}

const Communication::List* Communication::find_pdo(Direction direction, uint32_t index) const {
  for (size_t slot = first_pdo_slot(direction), end = slot + kPdosEachWay; slot < end; ++slot) {
    if (kLists[slot].index == index) {
      return &lists_[slot];
    }
  }
  return nullptr;
}

bool Communication::map(Direction direction, size_t place, cia301::Pdos& pdos) const {
  const List& assignment = lists_[assignment_slot(direction)];
  if (place < assignment[0]) {
    const List* pdo = find_pdo(direction, assignment[1 + place]);
    SLOT51_ASSERT(pdo != nullptr);
    for (const uint32_t entry : std::span(*pdo).subspan(1, pdo->front())) {
      if (pdos.add(cia301::decode_mapping(direction, entry), pdos.size(direction)) !=
          Abort::kNone) {
        return false;
      }
    }
  }
  return pdos.size(direction) <= kMaxProcessData;
}

Outcome Communication::read_list(Transfer& transfer) {
  return transfer.give(lists_[transfer.entry().slot][transfer.entry().sub]);
}

Outcome Communication::write_mapping_count(Transfer& transfer) {
  if (transfer.number() > transfer.entry().last) {
    return Abort::kTooHigh;
  }
  lists_[transfer.entry().slot][0] = transfer.number();
  return kDone;
}

Outcome Communication::write_mapping_entry(Transfer& transfer) {
  const cia301::Mapped mapped = cia301::decode_mapping(direction_of(transfer), transfer.number());
  if (const Outcome check = cia301::check_mapping(transfer, mapped); !check.done()) {
    return check;
  }
  List& mapping = lists_[transfer.entry().slot];
  if (mapping[0] != 0) {
    return cia301::refuse_mapping(transfer.application(), mapped, kCountNotZero);
  }
  mapping[transfer.entry().sub] = transfer.number();
  return kDone;
}

Outcome Communication::write_assignment_count(Transfer& transfer) {
  if (transfer.number() > transfer.entry().last) {
    return Abort::kTooHigh;
  }
  List& assignment = lists_[transfer.entry().slot];
  const std::span<const uint32_t> pdos = std::span(assignment).subspan(1, transfer.number());
  for (const uint32_t pdo : pdos) {
    if (pdo == 0 || std::count(pdos.begin(), pdos.end(), pdo) > 1) {
      return Abort::kIncompatible;
    }
  }
  assignment[0] = transfer.number();
  return kDone;
}

Outcome Communication::write_assignment_entry(Transfer& transfer) {
  List& assignment = lists_[transfer.entry().slot];
  if (assignment[0] != 0) {
    return kCountNotZero;
  }
  const uint32_t pdo = transfer.number();
  if (pdo != 0 && find_pdo(direction_of(transfer), pdo) == nullptr) {
    return Abort::kInvalidValue;
  }
  assignment[transfer.entry().sub] = pdo;
  return kDone;
}

Outcome Communication::read_sync_type(Transfer& transfer) {
  return transfer.give(number_of(sync.in_force, transfer.entry().index));
}

Outcome Communication::write_sync_type(Transfer& transfer) {
  for (const SyncType type : {SyncType::kFreeRun, SyncType::kOutputEvent, SyncType::kSync0}) {
    if (transfer.number() == number_of(type, transfer.entry().index)) {
      sync.in_force = sync.chosen = type;
      return kDone;
    }
  }
  return Abort::kInvalidValue;
}

}  // namespace slot51::ethercat
