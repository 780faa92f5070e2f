#include "protocols/powerlink/communication.hpp"

#include <algorithm>

#include "protocols/powerlink/conditions.hpp"
#include "protocols/powerlink/object_table.hpp"

namespace slot51::powerlink {
namespace {

using cia301::Abort;
using cia301::kDone;
using cia301::Outcome;
using cia301::Transfer;
using core::Direction;

/// Of the number that is being written to a slot.
Abort check_range(const Transfer& transfer) {
  const uint32_t number = transfer.number();
  for (const Range& range : kRanges) {
    if (range.slot == transfer.entry().slot && (number < range.low || number > range.high)) {
      return number < range.low ? Abort::kTooLow : Abort::kTooHigh;
    }
  }
  return Abort::kNone;
}

}  // namespace

cia301::Table Communication::table() { return kObjects; }

void Communication::restore_defaults() {
  for (const cia301::Row& row : table()) {
    values_[row.slot] = row.value;
  }
  mapping_.clear();
  report_supervision();
}

void Communication::latch() {
  std::copy_n(values_.begin(), latched_.size(), latched_.begin());
  reset_wanted.reset();
}

bool Communication::mapping_fits() const {
  return (values_[kProducer] != 0 || mapping_.size(Direction::kOutput) <= latched_[kPreqLimit]) &&
         mapping_.size(Direction::kInput) <= latched_[kPresLimit];
}

void Communication::report_supervision() {
  diagnostics_.set(condition::kSupervisionOff,
                   values_[kLossOfSoc + kThreshold] == 0 || values_[kLossOfPreq + kThreshold] == 0);
}

Outcome Communication::read_slot(Transfer& transfer) {
  return transfer.give(values_[transfer.entry().slot]);
}

Outcome Communication::write_slot(Transfer& transfer) {
  if (const Abort refusal = check_range(transfer); refusal != Abort::kNone) {
    return refusal;
  }
  values_[transfer.entry().slot] = transfer.number();
  report_supervision();
  return kDone;
}

Outcome Communication::write_mapping_count(Transfer& transfer) {
  if (const Abort refusal = check_range(transfer); refusal != Abort::kNone) {
    return refusal;
  }
  mapping_.set_count(direction_of(transfer.entry().index), static_cast<uint8_t>(transfer.number()));
  return await_mapping(transfer);
}

Outcome Communication::await_mapping(Transfer& transfer) {
  return mapping_.rebuilding() ? transfer.continue_with(cia301::hook<&Communication::await_mapping>)
                               : mapping_.outcome();
}

Outcome Communication::read_mapping_entry(Transfer& transfer) {
  return mapping_.read_entry(transfer);
}

Outcome Communication::write_mapping_entry(Transfer& transfer) {
  return mapping_.write_entry(transfer);
}

Outcome Communication::read_history_count(Transfer& transfer) {
  return transfer.give(static_cast<uint32_t>(errors_.history().size()));
}

Outcome Communication::read_history_entry(Transfer& transfer) {
  const ErrorSignal::History& history = errors_.history();
  if (transfer.entry().sub > history.size()) {
    return Abort::kNoData;
  }
  ByteWriter out(transfer.room());
  put_error_entry(out, history[transfer.entry().sub - 1U]);
  return transfer.give_piece(out.size(), static_cast<uint32_t>(out.size()));
}

Outcome Communication::clear_history(Transfer& transfer) {
  if (transfer.number() != 0) {
    return Abort::kInvalidValue;
  }
  errors_.clear_history();
  return kDone;
}

Outcome Communication::read_state(Transfer& transfer) {
  return transfer.give(static_cast<uint8_t>(State{link_.state}));
}

Outcome Communication::write_reset_command(Transfer& transfer) {
  const auto command = static_cast<Command>(transfer.number());
  if (!is_reset(command)) {
    return cia301::accept_only_default(transfer);
  }
  reset_wanted = command;
  return kDone;
}

}  // namespace slot51::powerlink
