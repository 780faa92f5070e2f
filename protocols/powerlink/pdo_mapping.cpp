#include "protocols/powerlink/pdo_mapping.hpp"

#include <algorithm>
#include <utility>

namespace slot51::powerlink {
namespace {

using cia301::Abort;
using cia301::Outcome;
using core::Direction;

/// More would make the pass too long for the shortest cycle.
constexpr size_t kEntriesInAPass = 4;

struct MappingEntry {
  cia301::Mapped mapped;
  uint16_t bit_offset = 0;
};

/// The dictionary has checked the length, and any eight bytes make an entry.
MappingEntry decode_entry(Direction direction, Bytes bytes) {
  ByteReader in(bytes);
  const cia301::Address address{.index = in.le16(), .sub = in.u8()};
  in.skip(1);  // Reserved.
  const uint16_t bit_offset = in.le16();
  const uint16_t bits = in.le16();
  SLOT51_ASSERT(in.finished());
  return {{.direction = direction, .address = address, .bits = bits}, bit_offset};
}

constexpr size_t side(Direction direction) { return static_cast<size_t>(direction); }

}  // namespace

void PdoMapping::clear() {
  entries_ = {};
  rebuilding_ = false;
  pdos_.clear();
}

Outcome PdoMapping::read_entry(cia301::Transfer& transfer) const {
  const cia301::Address address = transfer.entry().address();
  return transfer.give(entries_[side(direction_of(address.index))][address.sub - 1U]);
}

Outcome PdoMapping::write_entry(cia301::Transfer& transfer) {
  const Direction direction = direction_of(transfer.entry().index);
  const Bytes bytes = transfer.piece().bytes;
  const MappingEntry entry = decode_entry(direction, bytes);
  if (const Outcome check = cia301::check_mapping(transfer, entry.mapped); !check.done()) {
    return check;
  }
  if (count(direction) != 0) {
    // The mapping is in force: subindex 0 has to be cleared first.
    return cia301::refuse_mapping(application_, entry.mapped, Abort::kWrongState);
  }
  if (entry.bit_offset % 8 != 0) {
    return cia301::refuse_mapping(application_, entry.mapped, Abort::kNotMappable);
  }
  std::ranges::copy(bytes, entries_[side(direction)][transfer.entry().sub - 1U].begin());
  return cia301::kDone;
}

uint32_t& PdoMapping::count(Direction direction) {
  return values_[direction == Direction::kOutput ? kRxCount : kTxCount];
}

void PdoMapping::set_count(Direction direction, uint8_t count) {
  changed_ = direction;
  old_count_ = static_cast<uint8_t>(std::exchange(this->count(direction), count));
  verdict_ = Abort::kNone;
  restart();
  step();
}

void PdoMapping::restart() {
  rebuilding_ = true;
  added_ = 0;
  pdos_.clear();
}

void PdoMapping::step() {
  const size_t outputs = count(Direction::kOutput);
  const size_t total = outputs + count(Direction::kInput);
  for (const size_t end = std::min(total, added_ + kEntriesInAPass); added_ < end; ++added_) {
    const Abort refusal = added_ < outputs ? add(Direction::kOutput, added_)
                                           : add(Direction::kInput, added_ - outputs);
    // While the old mapping is being put back, the first refusal stays the answer.
    if (refusal != Abort::kNone && verdict_ == Abort::kNone) {
      verdict_ = refusal;
      count(changed_) = old_count_;
      restart();
      return;
    }
  }
  rebuilding_ = added_ < total;
}

Abort PdoMapping::add(Direction direction, size_t place) {
  const MappingEntry entry = decode_entry(direction, entries_[side(direction)][place]);
  if (const Abort refusal = pdos_.add(entry.mapped, entry.bit_offset / 8U);
      refusal != Abort::kNone) {
    return refusal;
  }
  const bool is_new = direction == changed_ && verdict_ == Abort::kNone;
  if (is_new && pdos_.size(direction) > written_limit(direction)) {
    return cia301::refuse_mapping(application_, entry.mapped, Abort::kPdoTooLong);
  }
  return Abort::kNone;
}

/// The limit as it was last written, not the one in force: a master sends its whole configuration
/// before the reset that puts the limit in force.
size_t PdoMapping::written_limit(Direction direction) const {
  if (direction == Direction::kInput) {
    return values_[kPresLimit];
  }
  return values_[kProducer] == 0 ? values_[kPreqLimit] : kMaxPayload;
}

}  // namespace slot51::powerlink
