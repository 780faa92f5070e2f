#include "protocols/ethercat/complete_access.hpp"

#include "protocols/ethercat/coe.hpp"

namespace slot51::ethercat {

using cia301::Abort;
using cia301::kDone;
using cia301::kNotYet;
using cia301::Outcome;

void CompleteAccess::begin_read(cia301::Address address, MutableBytes buffer, uint32_t offset) {
  SLOT51_ASSERT(offset == 0 && buffer.size() >= kMaxSize);
  buffer_ = buffer;
  skipped_ = static_cast<uint16_t>(address.sub * kCountSize);
  address_ = {address.index, 0};
  writing_ = wrote_any_ = false;
  refusal_ = Abort::kNone;
  step_ = Step::kReadHead;
  dictionary_.begin_read(address_, buffer_, 0);
}

void CompleteAccess::begin_write(cia301::Address address, const cia301::Piece& piece) {
  begin_read(address, old_, 0);
  unwritten_ = piece.bytes;
  writing_ = true;
}

cia301::Piece CompleteAccess::piece() const {
  const Bytes value = buffer_.first(size_).subspan(skipped_);
  return {.bytes = value, .size = static_cast<uint32_t>(value.size())};
}

Outcome CompleteAccess::poll(Pass& pass) {
  Outcome outcome = dictionary_.poll(pass);
  if (outcome.pending()) {
    return outcome;
  }
  switch (step_) {
    case Step::kReadHead:
      outcome = on_head(outcome.abort());
      break;
    case Step::kReadEntry:
      outcome = on_read(outcome.abort());
      break;
    case Step::kDescribe:
      outcome = on_described(outcome.abort());
      break;
    default:
      outcome = on_written(outcome.abort());
  }
  if (outcome.pending()) {
    pass.again();
  }
  return outcome;
}

Outcome CompleteAccess::on_head(Abort result) {
  if (result != Abort::kNone) {
    return result;
  }
  const cia301::Entry& head = dictionary_.entry();
  // The words of a data set would reach the drive one by one.
  if (!head.is_head() || skipped_ > kCountSize || (writing_ && head.index == cia301::kDataSets)) {
    return kNoCompleteAccess;
  }
  is_list_ = head.is(cia301::kWritable);
  last_ = buffer_[0];
  buffer_[1] = 0;
  size_ = kCountSize;
  if (writing_ && is_list_ && skipped_ == 0 && !unwritten_.empty()) {
    last_ = unwritten_[0];
  }
  return last_ > head.last ? Abort::kTooHigh : read_next();
}

Outcome CompleteAccess::read_next() {
  if (address_.sub == last_) {
    return writing_ ? check_length() : kDone;
  }
  step_ = Step::kReadEntry;
  ++address_.sub;
  dictionary_.begin_read(address_, buffer_.subspan(size_), 0);
  return kNotYet;
}

Outcome CompleteAccess::on_read(Abort result) {
  if (result == Abort::kNoSubindex) {
    return read_next();
  }
  if (result != Abort::kNone && result != Abort::kNoData) {
    return result;
  }
  const size_t size = dictionary_.entry().size();
  if (size == 0) {
    return kNoCompleteAccess;  // Nothing would tell where a text or a domain ends.
  }
  if (result == Abort::kNoData) {
    // This drive has nothing here. Zeros keep the entries after it in their places.
    ByteWriter(buffer_.subspan(size_)).fill(size);
  }
  size_ += size;
  return read_next();
}

Outcome CompleteAccess::check_length() {
  const size_t expected = size_ - skipped_;
  if (unwritten_.size() < expected) {
    return Abort::kTooShort;
  }
  // Some masters send a list's spare room too. Only the count can tell that from entries.
  if (unwritten_.size() > expected && !(is_list_ && skipped_ == 0)) {
    return Abort::kTooLong;
  }
  return begin_writing(unwritten_.subspan(kCountSize - skipped_));
}

Outcome CompleteAccess::begin_writing(Bytes values) {
  unwritten_ = values;
  address_.sub = 0;
  return is_list_ ? write_count(0, Step::kClearCount) : describe_next();
}

Outcome CompleteAccess::write_count(uint8_t count, Step step) {
  step_ = step;
  count_ = count;
  dictionary_.begin_write({address_.index, 0}, {.bytes = {&count_, 1}});
  return kNotYet;
}

Outcome CompleteAccess::describe_next() {
  if (address_.sub < last_) {
    step_ = Step::kDescribe;
    ++address_.sub;
    dictionary_.begin_describe(address_);
    return kNotYet;
  }
  if (is_list_) {
    return write_count(undoing() ? old_[0] : last_, Step::kSetCount);
  }
  return wrote_any_ ? refusal_ : Abort::kReadOnly;
}

Outcome CompleteAccess::on_described(Abort result) {
  if (result == Abort::kNoSubindex) {
    return describe_next();
  }
  if (result != Abort::kNone) {
    return undoing() ? refusal_ : result;  // The drive is gone.
  }
  ByteReader values(unwritten_);
  const Bytes value = values.take(dictionary_.entry().size());
  unwritten_ = values.take_rest();
  if (!dictionary_.entry().is(cia301::kWritable)) {
    return describe_next();
  }
  wrote_any_ = true;
  step_ = Step::kWrite;
  dictionary_.begin_write(address_, {.bytes = value});
  return kNotYet;
}

Outcome CompleteAccess::on_written(Abort result) {
  if (result != Abort::kNone && !undoing()) {
    refusal_ = result;
    last_ = address_.sub;
    return begin_writing(Bytes(old_).subspan(kCountSize));
  }
  return step_ == Step::kSetCount ? refusal_ : describe_next();
}

}  // namespace slot51::ethercat
