#pragma once

#include "hal/storage/record_store.hpp"
#include "profiles/core/parameters.hpp"

namespace slot51::core {

/// Writes settings of group 51 to the drive so that a power cut leaves all of them or none.
///
/// The drive takes one parameter at a time, and an IP address is thirteen. So the settings are
/// first saved as one record in the adapter's flash, and that is emptied when the drive has the
/// last. A record that is found at start-up is written again. docs/storage.md gives its layout.
class SettingWriter {
 public:
  SettingWriter(RecordStore& store, const link::Hello& module);

  /// Joins the batch that is under way, or begins one.
  void add(size_t index, uint16_t value);
  bool busy() const { return step_ != Step::kIdle; }
  /// A bit for each of its settings, from 51.02.
  uint32_t batch() const { return load_le32(&record_[kBatchAt]); }

  /// Puts the batch over what the drive has sent, which may hold only a part of it.
  void complete(link::SettingValues& values) const;
  /// The drive has been away, and may have lost what it had taken.
  void write_again();
  /// Call while busy() and the link is up. Returns the parameter that the drive has just refused,
  /// which ends the batch, or 0. A write that only gets no answer is repeated.
  link::ParameterId poll(Parameters& parameters);

 private:
  enum class Step : uint8_t { kIdle, kRecord, kWrite, kEmptyRecord };

  static constexpr size_t kBatchAt = 2;
  static constexpr size_t kValuesAt = 6;

  void set_batch(uint32_t settings) { store_le32(&record_[kBatchAt], settings); }
  uint16_t value_at(size_t place) const { return load_le16(&record_[kValuesAt + 2 * place]); }
  void write_next(Parameters& parameters);

  Step step_ = Step::kIdle;
  link::ParameterId writing_ = 0;
  uint32_t unwritten_ = 0;
  RecordStore& store_;
  RecordStore::Save save_;
  Access access_;
  std::array<uint8_t, kValuesAt + 2 * link::kMaxSettings> record_{};
};

}  // namespace slot51::core
