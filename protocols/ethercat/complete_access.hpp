#pragma once

#include "protocols/canopen/dictionary.hpp"

namespace slot51::ethercat {

/// Reads or writes all the subindexes of an object as one value. Subindex 0, if it is asked for,
/// takes 16 bits, and a subindex that does not exist takes none.
///
/// A write reads the object first. That gives the length to expect, and the values to put back if
/// one of the new ones is refused.
class CompleteAccess {
 public:
  /// A group of 99 parameters of 32 bits.
  static constexpr size_t kMaxSize = 2 + 99 * 4;

  explicit CompleteAccess(canopen::Dictionary& dictionary) : dictionary_(dictionary) {}

  void begin_read(canopen::Address address);
  /// `value` must last until it is done.
  void begin_write(canopen::Address address, const Bytes& value);
  /// Call each time that the dictionary has ended a job. It begins the next, or returns true.
  bool step();

  canopen::Abort outcome() const { return outcome_; }
  Bytes value() const { return {&old_[skipped_], size_ - skipped_}; }

 private:
  static constexpr size_t kCountSize = 2;
  enum class Step : uint8_t { kHead, kRead, kEmptied, kDescribed, kWritten, kCounted, kDone };

  void on_head();
  void on_read();
  void read_next();
  void begin_pass();
  void describe_next();
  void on_described();
  void on_written();
  void write_count(uint8_t count, Step then);
  void finish(canopen::Abort outcome);
  bool undoing() const { return outcome_ != canopen::Abort::kNone; }

  canopen::Dictionary& dictionary_;
  canopen::Address address_;  ///< Of the entry in hand.
  Step step_ = Step::kHead;
  uint8_t last_ = 0;
  bool writing_ = false;
  bool is_list_ = false;  ///< Its count can be written, and must be 0 while the entries are.
  /// Bytes left out at the front: the count's two, if the access begins at subindex 1.
  uint16_t skipped_ = 0;
  canopen::Abort outcome_ = canopen::Abort::kNone;
  Bytes new_;
  const uint8_t* source_ = nullptr;
  size_t size_ = 0;
  std::array<uint8_t, kMaxSize> old_{};
};

}  // namespace slot51::ethercat
