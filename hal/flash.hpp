#pragma once

#include "hal/support/bytes.hpp"

namespace slot51::hal {

/// Two equal sectors of NOR flash. An erased byte is 0xFF, and a unit is programmed once between
/// erases. Operations run in the background; the caller learns the outcome by reading back.
class Flash {
 public:
  static constexpr size_t kUnit = 8;

  enum class Sync : uint8_t { kPending, kDone, kFailed };

  /// A multiple of kUnit.
  virtual uint32_t sector_size() const = 0;
  /// Works on the sector that is not being changed even while busy().
  virtual void read(uint32_t offset, MutableBytes out) const = 0;
  /// `offset` is a multiple of kUnit. The bytes are copied.
  virtual void start_program(uint32_t offset, std::span<const uint8_t, kUnit> unit) = 0;
  virtual void start_erase(uint32_t sector) = 0;
  /// Turns false in the end even if the operation fails.
  virtual bool busy() = 0;

  /// Asks that the finished operations outlast the power. On real flash they already do.
  virtual void start_sync() {}
  /// Of the latest start_sync().
  virtual Sync sync_state() const { return Sync::kDone; }

 protected:
  ~Flash() = default;
};

}  // namespace slot51::hal
