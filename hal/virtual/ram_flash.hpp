#pragma once

#include <algorithm>

#include "hal/flash.hpp"
#include "hal/virtual/flash_backing.hpp"

namespace slot51::hal {

/// Memory that behaves as NOR flash, for the boards that have none: mps2 and Linux.
class RamFlash final : public Flash {
 public:
  explicit RamFlash(MutableBytes memory) : memory_(memory) {}

  /// Without this, the memory itself counts as lasting.
  void back_with(FlashBacking& backing) { backing_ = &backing; }

  uint32_t sector_size() const override { return static_cast<uint32_t>(memory_.size() / 2); }
  void read(uint32_t offset, MutableBytes out) const override {
    std::copy_n(memory_.data() + offset, out.size(), out.begin());
  }
  void start_program(uint32_t offset, std::span<const uint8_t, kUnit> unit) override {
    note_change();
    for (size_t i = 0; i < kUnit; ++i) {
      memory_[offset + i] &= unit[i];
    }
  }
  void start_erase(uint32_t sector) override {
    note_change();
    std::fill_n(memory_.data() + size_t{sector} * sector_size(), sector_size(), uint8_t{0xFF});
  }
  bool busy() override { return false; }

  void start_sync() override {
    if (backing_ != nullptr) {
      backing_->ask();
    }
  }
  Sync sync_state() const override { return backing_ != nullptr ? backing_->state() : Sync::kDone; }

 private:
  void note_change() {
    if (backing_ != nullptr) {
      backing_->note_change();
    }
  }

  MutableBytes memory_;
  FlashBacking* backing_ = nullptr;
};

}  // namespace slot51::hal
