#pragma once

#include <atomic>

#include "hal/flash.hpp"

namespace slot51::hal {

/// The handshake between a RamFlash and a host that keeps a copy of its memory on a disk. The two
/// may be separate processes, so each field has one writer. All zeros means that there is no such
/// host, and then nothing waits.
class FlashBacking {
 public:
  // The flash's end.

  void note_change() { store(changing_, 1); }
  void ask() {
    store(changing_, 0);
    store(asked_, load(asked_) + 1);
  }
  Flash::Sync state() {
    if (load(attached_) == 0) {
      return Flash::Sync::kDone;
    }
    if (load(answered_) != load(asked_)) {
      return Flash::Sync::kPending;
    }
    return load(failed_) != 0 ? Flash::Sync::kFailed : Flash::Sync::kDone;
  }

  // The host's end.

  void attach() { store(attached_, 1); }
  /// A copy of the memory that is taken after this call has all that the request is for.
  uint32_t request() { return load(asked_); }
  /// A save is under way, and a request will follow it.
  bool changing() { return load(changing_) != 0; }
  void answer(uint32_t request, bool kept) {
    store(failed_, kept ? 0 : 1);
    store(answered_, request);
  }

 private:
  static uint32_t load(uint32_t& field) {
    return std::atomic_ref(field).load(std::memory_order_acquire);
  }
  static void store(uint32_t& field, uint32_t value) {
    std::atomic_ref(field).store(value, std::memory_order_release);
  }

  uint32_t changing_ = 0;
  uint32_t asked_ = 0;
  uint32_t attached_ = 0;
  uint32_t answered_ = 0;
  uint32_t failed_ = 0;
};

}  // namespace slot51::hal
