#pragma once

#include "protocols/cia301/dictionary.hpp"

namespace slot51::ethercat {

/// Reads or writes all the subindexes of an object as one value. Subindex 0, if it is asked for,
/// takes 16 bits, and a subindex that does not exist takes none. It works on one entry in a pass.
///
/// A write reads the object first. That gives the length to expect, and the values to put back if
/// one of the new ones is refused.
class CompleteAccess final : public cia301::ObjectAccess {
 public:
  /// A group of 99 parameters of 32 bits.
  static constexpr size_t kMaxSize = 2 + 99 * 4;

  explicit CompleteAccess(cia301::Dictionary& dictionary) : dictionary_(dictionary) {}

  bool is_streamed(cia301::Address /*address*/) const override { return false; }
  /// `buffer` has kMaxSize bytes, so the object is read in one piece.
  void begin_read(cia301::Address address, MutableBytes buffer, uint32_t offset) override;
  void begin_write(cia301::Address address, const cia301::Piece& piece) override;
  void cancel() override { dictionary_.cancel(); }
  cia301::Outcome poll(Pass& pass) override;
  cia301::Piece piece() const override;

 private:
  static constexpr size_t kCountSize = 2;
  /// What the dictionary is doing for us.
  enum class Step : uint8_t { kReadHead, kReadEntry, kClearCount, kDescribe, kWrite, kSetCount };

  cia301::Outcome on_head(cia301::Abort result);
  cia301::Outcome on_read(cia301::Abort result);
  cia301::Outcome read_next();
  cia301::Outcome check_length();
  /// Writes the entries up to `last_` from `values`.
  cia301::Outcome begin_writing(Bytes values);
  cia301::Outcome describe_next();
  cia301::Outcome on_described(cia301::Abort result);
  cia301::Outcome on_written(cia301::Abort result);
  cia301::Outcome write_count(uint8_t count, Step step);
  bool undoing() const { return refusal_ != cia301::Abort::kNone; }

  cia301::Dictionary& dictionary_;
  cia301::Address address_;  ///< Of the entry in hand.
  Step step_ = Step::kReadHead;
  uint8_t last_ = 0;
  uint8_t count_ = 0;  ///< While it is being written.
  bool writing_ = false;
  bool wrote_any_ = false;
  bool is_list_ = false;  ///< Its count can be written, and must be 0 while the entries are.
  /// Bytes left out at the front: the count's two, if the access begins at subindex 1.
  uint16_t skipped_ = 0;
  cia301::Abort refusal_ = cia301::Abort::kNone;  ///< Why the old values are being put back.
  MutableBytes buffer_;                           ///< Where the object is read to.
  size_t size_ = 0;                               ///< How much of that is filled.
  Bytes unwritten_;
  std::array<uint8_t, kMaxSize> old_{};
};

}  // namespace slot51::ethercat
