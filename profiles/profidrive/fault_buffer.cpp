#include "profiles/profidrive/fault_buffer.hpp"

namespace slot51::profidrive {

void FaultBuffer::poll(Instant now) {
  const bool faulted = core_.process_data().control().has(link::StateFlag::kFault);
  faulted_since_ = faulted ? std::min(faulted_since_, now) : kNever;
  open_ = open_ && faulted;

  const uint16_t total = core_.history().faults().total;
  if (total < seen_) {  // The drive has restarted.
    seen_ = cleared_at_ = 0;
    open_ = false;
  }
  // The new entries, from the oldest. One joins the situation before it if that was still open.
  for (size_t fresh = std::min<size_t>(total - seen_, entries().size()); fresh-- > 0;) {
    joined_ = static_cast<uint8_t>(joined_ << 1 | (open_ ? 1 : 0));
    open_ = faulted && (fresh == 0 || entries()[fresh].time >= faulted_since_);
  }
  seen_ = total;
}

size_t FaultBuffer::end_of(size_t newest) const {
  size_t end = newest + 1;
  while ((joined_ >> (end - 1) & 1) != 0) {
    ++end;
  }
  return std::min(end, entries().size());
}

// The active fault, from the drive's state: the history lists it only a few milliseconds later.
FaultBuffer::Entry FaultBuffer::unlisted() const {
  if (faulted_since_ == kNever) {
    return {};
  }
  return {.code = core_.process_data().control().state().fault_code, .time = faulted_since_};
}

FaultBuffer::Entry FaultBuffer::at(size_t situation, size_t place) const {
  if (situation == 0 && place == 0 && !open_) {
    return unlisted();
  }
  size_t newest = 0;
  size_t end = active_entries();
  for (size_t skipped = 0; skipped < std::min(situation, core::History::kDepth + 1); ++skipped) {
    newest = end;
    end = end_of(newest);
  }
  return place < end - newest ? entries()[end - 1 - place] : Entry{};
}

FaultBuffer::Entry FaultBuffer::different(size_t place) const {
  if (place == 0) {
    return open_ ? entries().value_at(0) : unlisted();
  }
  const Entry* acknowledged = entries().begin() + active_entries();
  for (const Entry* entry = acknowledged; entry != entries().end(); ++entry) {
    const Entry* same = acknowledged;
    while (same->code != entry->code) {
      ++same;
    }
    if (same == entry && --place == 0) {
      return *entry;
    }
  }
  return {};
}

}  // namespace slot51::profidrive
