#pragma once

#include <array>

#include "hal/flash.hpp"
#include "hal/support/fixed_vector.hpp"
#include "hal/support/job_queue.hpp"
#include "hal/support/result.hpp"

namespace slot51 {

enum class StoreError : uint8_t {
  kNone,
  kAbsent,       ///< No record has that key.
  kTooLong,      ///< Over kMaxRecordSize, or over the reader's buffer.
  kFull,         ///< No room for another key, or for these bytes.
  kFlashFailed,  ///< The flash did not keep what was written.
  kNewerFormat,  ///< Later firmware wrote the store. It is left untouched.
};

/// Small records in two flash sectors. After a power cut at any moment, each record has its old
/// or its new value, whole. docs/storage.md gives the format.
///
/// A save succeeds only once the flash has made it last (hal::Flash::start_sync).
///
/// Construction scans the flash. After that no call waits: poll() starts one flash operation.
class RecordStore {
 public:
  static constexpr size_t kMaxRecordSize = 256;
  static constexpr size_t kMaxKeys = 24;

  struct Found {
    uint8_t version;  ///< The version of the record's own layout, as its writer gave it.
    size_t size;
  };

  /// One save. The caller owns it, and keeps it and its bytes alive while it is pending.
  class Save {
   public:
    bool pending() const { return pending_; }
    StoreError error() const { return error_; }

   private:
    friend RecordStore;
    friend JobQueue<Save>;
    Save* next_ = nullptr;
    Bytes bytes_;
    uint8_t key_ = 0;
    uint8_t version_ = 0;
    bool pending_ = false;
    StoreError error_ = StoreError::kNone;
  };

  explicit RecordStore(hal::Flash& flash);

  /// The last value that the flash has whole.
  Result<Found, StoreError> load(uint8_t key, MutableBytes out) const;

  /// Queues a save; the bytes are read when its turn comes. A value that is already stored costs no
  /// flash operation. A `save` that is still pending goes to the back of the queue.
  void save(Save& save, uint8_t key, uint8_t version, Bytes bytes);

  /// Lets go of `save`. If its turn had come, the value may still be stored.
  void cancel(Save& save);

  bool has_save_of(const auto& owner) const { return queue_.has_job_of(owner); }
  /// Does one step. True while there is more to do.
  bool poll();
  bool busy() const { return step_ != Step::kIdle || queue_.front() != nullptr; }

  /// kNone, kFlashFailed or kNewerFormat.
  StoreError health() const { return health_; }
  /// How often a seal or a record was found spoilt, by a cut save or by decay, or a place did not
  /// keep its bytes.
  uint32_t damaged_places() const { return damaged_places_; }

 private:
  static constexpr size_t kUnit = hal::Flash::kUnit;
  static constexpr size_t kRecordHeaderSize = 8;

  enum class Step : uint8_t {
    kIdle,
    kAppend,
    kErase,
    kCheckBlank,
    kCopy,
    kAppendMoved,
    kSeal,
    kSync
  };

  struct Entry {
    uint8_t key;
    uint16_t size;
    uint32_t offset;  ///< Within the sector in use.
  };

  /// A record as it stands in flash, padded to whole units.
  struct Image {
    std::array<uint8_t, kRecordHeaderSize + kMaxRecordSize> bytes;

    uint8_t key() const { return bytes[0]; }
    uint16_t size() const { return load_le16(&bytes[2]); }
    uint32_t checksum(uint32_t generation, uint32_t offset) const;
  };

  void mount();
  void scan();
  bool read_record(uint32_t offset, Image& image) const;
  const Entry* find(uint8_t key) const;
  void remember(uint8_t key, uint16_t size, uint32_t offset);
  uint32_t base(bool spare) const;

  void begin_save(const Save& save);
  void begin_move();
  void begin_record(Image& image, bool spare, uint32_t offset);
  void begin_program(Bytes bytes, uint32_t address);
  bool program_next_unit();
  void check_blank();
  void copy_next();
  void seal();
  void switch_sector();
  void begin_sync();
  void check_sync();
  void finish(StoreError error);

  hal::Flash& flash_;
  FixedVector<Entry, kMaxKeys> index_;
  uint32_t generation_ = 0;
  uint32_t end_ = 0;  ///< Where the next record goes. At the sector's size, it forces a move.
  uint8_t sector_ = 1;
  StoreError health_ = StoreError::kNone;
  uint32_t damaged_places_ = 0;

  JobQueue<Save> queue_;
  Save* active_ = nullptr;
  Step step_ = Step::kIdle;
  Image new_{};
  Image copy_{};
  uint32_t cursor_ = 0;  ///< Progress through the spare sector.
  size_t copied_ = 0;
  Bytes unwritten_;
  uint32_t address_ = 0;
  bool verify_ = false;
};

}  // namespace slot51
