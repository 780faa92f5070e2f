#include "protocols/powerlink/communication.hpp"

#include <utility>

#include "protocols/powerlink/object_table.hpp"

namespace slot51::powerlink {
namespace {

using cia301::Abort;
using cia301::kDone;
using cia301::Outcome;
using cia301::Transfer;
using core::Direction;

/// POWERLINK has no service that tells an object's name, so the firmware does without them.
constexpr auto kNamelessObjects = [] {
  auto rows = kObjects;
  for (cia301::Row& row : rows) {
    row.name = "";
  }
  return rows;
}();

// A mapping entry is an index, a subindex, a reserved byte, and an offset and a length in bits.

cia301::Mapped mapped_by(uint16_t index, Bytes entry) {
  return {.direction = index == kRxMapping ? Direction::kOutput : Direction::kInput,
          .address = {load_le16(entry.data()), entry[2]},
          .bits = load_le16(&entry[6])};
}

uint16_t bit_offset(Bytes entry) { return load_le16(&entry[4]); }

}  // namespace

cia301::Table Communication::table() { return kNamelessObjects; }

void Communication::restore_defaults() {
  for (const cia301::Row& row : table()) {
    values_[row.slot] = row.value;
  }
  rx_entries_ = {};
  tx_entries_ = {};
  counted_ = kNoSlot;
  pdos_.clear();
}

void Communication::latch() {
  std::copy_n(values_.begin(), latched_.size(), latched_.begin());
  reset_wanted = Command::kNone;
}

bool Communication::mapping_fits() const {
  return (values_[kProducer] != 0 || pdos_.size(Direction::kOutput) <= latched_[kPreqLimit]) &&
         pdos_.size(Direction::kInput) <= latched_[kPresLimit];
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

Outcome Communication::read_mapping_entry(Transfer& transfer) {
  return transfer.give(entries(transfer.entry().index)[transfer.entry().sub - 1U]);
}

Outcome Communication::write_mapping_entry(Transfer& transfer) {
  const cia301::Entry& entry = transfer.entry();
  const Bytes value = transfer.piece().bytes;
  const cia301::Mapped mapped = mapped_by(entry.index, value);
  if (const Outcome check = cia301::check_mapping(transfer, mapped); !check.done()) {
    return check;
  }
  if (values_[entry.index == kRxMapping ? kRxCount : kTxCount] != 0) {
    // The mapping is in force: subindex 0 has to be cleared first.
    return cia301::refuse_mapping(application_, mapped, Abort::kWrongState);
  }
  if (bit_offset(value) % 8 != 0) {
    return cia301::refuse_mapping(application_, mapped, Abort::kNotMappable);
  }
  std::copy(value.begin(), value.end(), entries(entry.index)[entry.sub - 1U].begin());
  return kDone;
}

Outcome Communication::read_slot(Transfer& transfer) {
  return transfer.give(values_[transfer.entry().slot]);
}

Outcome Communication::write_slot(Transfer& transfer) {
  const auto slot = static_cast<Slot>(transfer.entry().slot);
  const uint32_t number = transfer.number();
  for (const Range& range : kRanges) {
    if (range.slot == slot && (number < range.low || number > range.high)) {
      return number < range.low ? Abort::kTooLow : Abort::kTooHigh;
    }
  }
  values_[slot] = number;
  if (number == 0 && (slot == kLossOfSoc + 2 || slot == kLossOfPreq + 2)) {
    application_.core().group51().note(
        "a loss threshold is 0, so the motor may run on without the managing node");
  }
  return kDone;
}

Outcome Communication::write_mapping_count(Transfer& transfer) {
  const auto slot = static_cast<Slot>(transfer.entry().slot);
  const uint32_t before = values_[slot];
  if (const Outcome written = write_slot(transfer); !written.done()) {
    return written;
  }
  counted_ = slot;
  old_count_ = static_cast<uint8_t>(before);
  verdict_ = Abort::kNone;
  begin_mapping();
  map_some();
  return await_mapping(transfer);
}

Outcome Communication::await_mapping(Transfer& transfer) {
  return is_mapping() ? transfer.continue_with(cia301::hook<&Communication::await_mapping>)
                      : verdict_;
}

void Communication::begin_mapping() {
  next_entry_ = 0;
  pdos_.clear();
}

void Communication::map_some() {
  constexpr int kEntriesInAPass = 8;
  Abort abort = Abort::kNone;
  const uint32_t outputs = values_[kRxCount];
  for (int left = kEntriesInAPass;
       abort == Abort::kNone && next_entry_ < outputs + values_[kTxCount]; --left) {
    if (left == 0) {
      return;
    }
    const uint16_t index = next_entry_ < outputs ? kRxMapping : kTxMapping;
    const Bytes entry = entries(index)[next_entry_ - (index == kRxMapping ? 0 : outputs)];
    abort = pdos_.add(mapped_by(index, entry), bit_offset(entry) / 8U);
    ++next_entry_;
  }
  if (verdict_ == Abort::kNone) {
    verdict_ = abort != Abort::kNone ? abort : check_length();
    if (verdict_ != Abort::kNone) {
      values_[counted_] = old_count_;
      return begin_mapping();
    }
  }
  counted_ = kNoSlot;
}

// Against the limit as written, since a master sends its whole configuration before the reset.
inline Abort Communication::check_length() const {
  const bool rx = counted_ == kRxCount;
  const uint32_t limit =
      !rx ? values_[kPresLimit] : (values_[kProducer] == 0 ? values_[kPreqLimit] : kMaxPayload);
  return pdos_.size(rx ? Direction::kOutput : Direction::kInput) > limit ? Abort::kPdoTooLong
                                                                         : Abort::kNone;
}

}  // namespace slot51::powerlink
