#pragma once

#include <optional>

#include "hal/support/bytes.hpp"
#include "hal/support/timer.hpp"
#include "protocols/cia301/row.hpp"

namespace slot51::cia301 {

/// Any value that is not kStreamed fits a buffer of this size, and a write of one is shorter.
inline constexpr size_t kMaxValueSize = 48;

/// A value, or a part of one that is streamed.
struct Piece {
  Bytes bytes{};
  uint32_t offset = 0;  ///< Of its first byte in the value.
  bool last = true;
  /// Of the whole value. A read always gives it; a client that writes need not.
  std::optional<uint32_t> size{};
};

/// What an SDO server reads and writes: the dictionary, or a view of it such as EtherCAT's complete
/// access. It does one job at a time. Begin one, and call poll() in each pass until it has ended.
/// Beginning a job cancels the last.
class ObjectAccess {
 public:
  /// The value may be written in several pieces.
  virtual bool is_streamed(Address address) const = 0;

  /// Reads from `offset` on into `buffer`, which must last until the job ends.
  virtual void begin_read(Address address, MutableBytes buffer, uint32_t offset) = 0;
  /// The piece's bytes must last until the job ends. That is once the drive or the flash has them.
  virtual void begin_write(Address address, const Piece& piece) = 0;
  /// A write that the drive or the flash already has may still take effect.
  virtual void cancel() = 0;
  virtual Outcome poll(Pass& pass) = 0;
  /// What a read has put in its buffer.
  virtual Piece piece() const = 0;

 protected:
  ~ObjectAccess() = default;
};

}  // namespace slot51::cia301
