#include "hal/storage/record_store.hpp"

#include <algorithm>

#include "hal/support/crc.hpp"

namespace slot51 {
namespace {

constexpr uint32_t kMagic = 0x52313553;  // "S51R"
constexpr uint32_t kFormat = 1;
// The seal stands twice, so that one decayed bit cannot bring the older sector back.
constexpr uint32_t kSealSize = 16;
constexpr uint32_t kFirstRecord = 2 * kSealSize;

constexpr uint32_t stored_size(size_t size) {
  return static_cast<uint32_t>(8 + (size + 7) / 8 * 8);
}

bool blank(Bytes bytes) {
  return std::all_of(bytes.begin(), bytes.end(), [](uint8_t byte) { return byte == 0xFF; });
}

}  // namespace

// The record's place is part of the checksum, so stored data cannot pass for a record.
uint32_t RecordStore::Image::checksum(uint32_t generation, uint32_t offset) const {
  std::array<uint8_t, 12> head{};
  store_le32(head.data(), generation);
  store_le32(&head[4], offset);
  std::copy_n(bytes.begin(), 4, &head[8]);
  return crc32(Bytes(bytes).subspan(kRecordHeaderSize, size()), crc32(head));
}

RecordStore::RecordStore(hal::Flash& flash) : flash_(flash), end_(flash.sector_size()) { mount(); }

uint32_t RecordStore::base(bool spare) const {
  return (sector_ == 0) != spare ? 0 : flash_.sector_size();
}

void RecordStore::mount() {
  const MutableBytes head = MutableBytes(copy_.bytes).first(kFirstRecord + kRecordHeaderSize);
  for (uint8_t place = 0; place < 4; ++place) {
    const auto sector = static_cast<uint8_t>(place / 2);
    flash_.read(sector * flash_.sector_size(), head);
    const uint8_t* seal = &head[size_t{place % 2U} * kSealSize];
    if (load_le32(seal) != kMagic || load_le32(&seal[12]) != crc32({seal, 12})) {
      // Even in the spare sector: a seal that was cut may read as good at the next power-up, and
      // would then hide whatever had been appended to this one.
      if (!blank(head)) {
        ++damaged_places_;
      }
      continue;
    }
    if (load_le32(&seal[4]) != kFormat) {
      health_ = StoreError::kNewerFormat;
      return;
    }
    if (load_le32(&seal[8]) > generation_) {
      generation_ = load_le32(&seal[8]);
      sector_ = sector;
    }
  }
  if (generation_ != 0) {
    scan();
  }
}

void RecordStore::scan() {
  uint32_t end = kFirstRecord;
  for (uint32_t offset = kFirstRecord; offset < flash_.sector_size();) {
    if (read_record(offset, copy_)) {
      remember(copy_.key(), copy_.size(), offset);
      offset += stored_size(copy_.size());
      end = offset;
    } else {
      if (!blank(Bytes(copy_.bytes).first(kUnit))) {
        ++damaged_places_;
      }
      offset += kUnit;
    }
  }
  end_ = damaged_places_ != 0 ? flash_.sector_size() : end;
}

bool RecordStore::read_record(uint32_t offset, Image& image) const {
  const MutableBytes bytes(image.bytes);
  flash_.read(base(false) + offset, bytes.first(kRecordHeaderSize));
  if (image.size() > kMaxRecordSize || offset + stored_size(image.size()) > flash_.sector_size()) {
    return false;
  }
  flash_.read(base(false) + offset, bytes.first(stored_size(image.size())));
  return load_le32(&bytes[4]) == image.checksum(generation_, offset);
}

const RecordStore::Entry* RecordStore::find(uint8_t key) const {
  const Entry* entry =
      std::find_if(index_.begin(), index_.end(), [key](const Entry& e) { return e.key == key; });
  return entry == index_.end() ? nullptr : entry;
}

void RecordStore::remember(uint8_t key, uint16_t size, uint32_t offset) {
  const Entry entry{.key = key, .size = size, .offset = offset};
  if (const Entry* known = find(key)) {
    index_[static_cast<size_t>(known - index_.begin())] = entry;
  } else {
    index_.push_back(entry);
  }
}

Result<RecordStore::Found, StoreError> RecordStore::load(uint8_t key, MutableBytes out) const {
  const Entry* entry = find(key);
  if (entry == nullptr) {
    return health_ == StoreError::kNewerFormat ? health_ : StoreError::kAbsent;
  }
  Image image{};
  if (!read_record(entry->offset, image)) {
    return StoreError::kFlashFailed;
  }
  if (image.size() > out.size()) {
    return StoreError::kTooLong;
  }
  std::copy_n(&image.bytes[kRecordHeaderSize], image.size(), out.begin());
  return Found{.version = image.bytes[1], .size = image.size()};
}

void RecordStore::save(Save& save, uint8_t key, uint8_t version, Bytes bytes) {
  cancel(save);
  save.key_ = key;
  save.version_ = version;
  save.bytes_ = bytes;
  save.pending_ = true;
  queue_.push(save);
}

void RecordStore::cancel(Save& save) {
  queue_.remove(save);
  save.pending_ = false;
  if (active_ == &save) {
    active_ = nullptr;
  }
}

bool RecordStore::poll() {
  if (step_ == Step::kIdle) {
    active_ = queue_.front();
    if (active_ != nullptr) {
      begin_save(*active_);
    }
  } else if (!flash_.busy() && !program_next_unit()) {
    switch (step_) {
      case Step::kAppend:
        remember(new_.key(), new_.size(), end_);
        end_ += stored_size(new_.size());
        begin_sync();
        break;
      case Step::kErase:
        flash_.start_erase(1U - sector_);
        cursor_ = 0;
        step_ = Step::kCheckBlank;
        break;
      case Step::kCheckBlank:
        check_blank();
        break;
      case Step::kCopy:
        copy_next();
        break;
      case Step::kAppendMoved:
        seal();
        break;
      case Step::kSeal:
        switch_sector();
        begin_sync();
        break;
      default:
        check_sync();
        break;
    }
  }
  return busy();
}

void RecordStore::begin_save(const Save& save) {
  const size_t size = save.bytes_.size();
  if (health_ == StoreError::kNewerFormat || size > kMaxRecordSize) {
    finish(size > kMaxRecordSize ? StoreError::kTooLong : health_);
    return;
  }
  new_.bytes.fill(0xFF);
  new_.bytes[0] = save.key_;
  new_.bytes[1] = save.version_;
  store_le16(&new_.bytes[2], static_cast<uint16_t>(size));
  std::copy(save.bytes_.begin(), save.bytes_.end(), &new_.bytes[kRecordHeaderSize]);

  const Entry* old = find(save.key_);
  uint32_t needed = kFirstRecord + stored_size(size);
  for (const Entry& entry : index_) {
    needed += &entry == old ? 0 : stored_size(entry.size);
  }
  // After a failure only a move that succeeds makes the store healthy again.
  if (health_ == StoreError::kNone && old != nullptr && read_record(old->offset, copy_) &&
      copy_.size() == size && copy_.bytes[1] == save.version_ &&
      std::equal(save.bytes_.begin(), save.bytes_.end(), &copy_.bytes[kRecordHeaderSize])) {
    begin_sync();  // The save that wrote it may have been cut before its own.
  } else if (needed > flash_.sector_size() || (old == nullptr && index_.size() == kMaxKeys)) {
    finish(StoreError::kFull);
  } else if (end_ + stored_size(size) > flash_.sector_size()) {
    begin_move();
  } else {
    step_ = Step::kAppend;
    begin_record(new_, false, end_);
  }
}

void RecordStore::begin_move() {
  end_ = flash_.sector_size();
  step_ = Step::kErase;
}

void RecordStore::begin_record(Image& image, bool spare, uint32_t offset) {
  store_le32(&image.bytes[4], image.checksum(generation_ + (spare ? 1 : 0), offset));
  begin_program(Bytes(image.bytes).first(stored_size(image.size())), base(spare) + offset);
}

void RecordStore::begin_program(Bytes bytes, uint32_t address) {
  unwritten_ = bytes;
  address_ = address;
}

/// Reads back the unit last written and starts the next. False once all are in place.
bool RecordStore::program_next_unit() {
  if (verify_) {
    verify_ = false;
    std::array<uint8_t, kUnit> unit{};
    flash_.read(address_, unit);
    if (!std::equal(unit.begin(), unit.end(), unwritten_.begin())) {
      unwritten_ = {};
      if (step_ == Step::kAppend) {
        ++damaged_places_;
        begin_move();
      } else if (step_ == Step::kSeal && address_ >= base(true) + kSealSize) {
        // The first seal stands, so this is now the sector that a power-up would take. Erasing it
        // for another try would put every record at risk.
        switch_sector();
        finish(StoreError::kFlashFailed);
      } else {
        finish(StoreError::kFlashFailed);
      }
      return true;
    }
    begin_program(unwritten_.subspan(kUnit), address_ + uint32_t{kUnit});
  }
  if (unwritten_.empty()) {
    return false;
  }
  flash_.start_program(address_, unwritten_.first<kUnit>());
  verify_ = true;
  return true;
}

void RecordStore::check_blank() {
  const MutableBytes part =
      MutableBytes(copy_.bytes)
          .first(std::min<size_t>(kMaxRecordSize, flash_.sector_size() - cursor_));
  flash_.read(base(true) + cursor_, part);
  cursor_ += static_cast<uint32_t>(part.size());
  if (!blank(part)) {
    finish(StoreError::kFlashFailed);
  } else if (cursor_ == flash_.sector_size()) {
    cursor_ = kFirstRecord;
    copied_ = 0;
    step_ = Step::kCopy;
  }
}

void RecordStore::copy_next() {
  if (copied_ == index_.size()) {
    step_ = Step::kAppendMoved;
    begin_record(new_, true, cursor_);
    return;
  }
  const Entry entry = index_[copied_];
  if (entry.key == new_.key()) {
    ++copied_;
  } else if (read_record(entry.offset, copy_)) {
    begin_record(copy_, true, cursor_);
    cursor_ += stored_size(entry.size);
    ++copied_;
  } else {
    // It has decayed since the scan. The others are still worth keeping.
    ++damaged_places_;
    index_[copied_] = index_[index_.size() - 1];
    index_.resize(index_.size() - 1);
  }
}

void RecordStore::seal() {
  uint8_t* seal = copy_.bytes.data();
  store_le32(seal, kMagic);
  store_le32(seal + 4, kFormat);
  store_le32(seal + 8, generation_ + 1);
  store_le32(seal + 12, crc32({seal, 12}));
  std::copy_n(seal, kSealSize, seal + kSealSize);
  step_ = Step::kSeal;
  begin_program({seal, kFirstRecord}, base(true));
}

void RecordStore::switch_sector() {
  sector_ = static_cast<uint8_t>(1 - sector_);
  ++generation_;
  end_ = kFirstRecord;
  for (Entry& entry : index_) {
    if (entry.key != new_.key()) {
      entry.offset = end_;
      end_ += stored_size(entry.size);
    }
  }
  remember(new_.key(), new_.size(), end_);
  end_ += stored_size(new_.size());
  health_ = StoreError::kNone;
}

void RecordStore::begin_sync() {
  step_ = Step::kSync;
  flash_.start_sync();
  check_sync();
}

void RecordStore::check_sync() {
  if (const hal::Flash::Sync state = flash_.sync_state(); state != hal::Flash::Sync::kPending) {
    finish(state == hal::Flash::Sync::kDone ? StoreError::kNone : StoreError::kFlashFailed);
  }
}

void RecordStore::finish(StoreError error) {
  step_ = Step::kIdle;
  if (error == StoreError::kFlashFailed) {
    health_ = error;
    end_ = flash_.sector_size();
  }
  if (active_ != nullptr) {
    active_->error_ = error;
    cancel(*active_);
  }
}

}  // namespace slot51
