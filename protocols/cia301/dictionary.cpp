#include "protocols/cia301/dictionary.hpp"

namespace slot51::cia301 {

Dictionary::Dictionary(Application& application, Table table, Communication& communication)
    : drive_(application.core().parameters()),
      lookup_(table, application.core().process_data(), drive_),
      transfer_(application, communication, lookup_, drive_) {}

bool Dictionary::is_streamed(Address address) const {
  const Result<Entry, Abort> entry = catalogue().find(address);
  return entry && entry->is(kStreamed);
}

void Dictionary::begin(Job job) {
  drive_.cancel();
  job_ = job;
  found_ = false;
  outcome_ = kNotYet;
}

void Dictionary::begin_read(Address address, MutableBytes buffer, uint32_t offset) {
  begin(Job::kRead);
  lookup_.begin(address);
  transfer_.prepare(buffer, {.offset = offset});
}

void Dictionary::begin_write(Address address, const Piece& piece) {
  begin(Job::kWrite);
  lookup_.begin(address);
  transfer_.prepare({}, piece);
}

void Dictionary::begin_describe(Address address) {
  begin(Job::kDescribe);
  lookup_.begin(address);
}

void Dictionary::begin_next_index(uint16_t index) {
  begin(Job::kDescribe);
  lookup_.begin_next_index(index);
}

void Dictionary::cancel() {
  drive_.cancel();
  outcome_ = Abort::kGeneral;
}

Outcome Dictionary::poll(Pass& pass) {
  if (outcome_.pending()) {
    outcome_ = advance(pass.now());
  }
  if (outcome_.pending()) {
    pass.wake_within(kRetry);
  }
  return outcome_;
}

Outcome Dictionary::advance(Instant now) {
  if (found_) {
    return transfer_.run(now);
  }
  if (const Outcome lookup = lookup_.poll(); !lookup.done()) {
    return lookup;
  }
  found_ = true;
  const Entry& entry = transfer_.entry_ = lookup_.entry();
  if (job_ == Job::kDescribe) {
    return kDone;
  }
  if (job_ == Job::kRead && entry.is(kConstant)) {
    return transfer_.give(entry.value);
  }
  if (job_ == Job::kWrite) {
    if (const Abort refusal = check_write(entry); refusal != Abort::kNone) {
      return refusal;
    }
  }
  transfer_.hook_ = job_ == Job::kRead ? entry.hooks.read : entry.hooks.write;
  return transfer_.run(now);
}

Abort Dictionary::check_write(const Entry& entry) const {
  if (!entry.is(kWritable)) {
    return Abort::kReadOnly;
  }
  if (!entry.is(kStreamed)) {
    const Piece& piece = transfer_.piece();
    SLOT51_ASSERT(piece.offset == 0 && piece.last);
    if (piece.bytes.size() > (entry.size() != 0 ? entry.size() : kMaxValueSize - 1)) {
      return Abort::kTooLong;
    }
    if (piece.bytes.size() < entry.size()) {
      return Abort::kTooShort;
    }
  }
  return entry.is(kSetupOnly) && !configuring_ ? Abort::kWrongState : Abort::kNone;
}

}  // namespace slot51::cia301
