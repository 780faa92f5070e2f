#pragma once

#include "hal/support/bytes.hpp"
#include "hal/support/fixed_vector.hpp"

namespace slot51::cia301 {

/// The emergency producer of CiA 301: one message for each change of the active error.
class EmergencyQueue {
 public:
  static constexpr size_t kCapacity = 8;

  /// Call in each pass with the active error, or 0. A change that finds the queue full is taken
  /// once there is room, so the last message always tells of the error that stands.
  void follow(uint16_t error_code, uint8_t error_register);
  /// Drops what waits. An error that lasts is then reported anew.
  void reset();

  /// The code of the newest message; 0 says that the error is gone.
  uint16_t reported() const { return reported_; }
  bool empty() const { return waiting_.empty(); }
  /// Takes the oldest message, and writes its eight bytes.
  void pop(ByteWriter& out);

 private:
  struct Emergency {
    uint16_t error_code = 0;
    uint8_t error_register = 0;
  };

  FixedVector<Emergency, kCapacity> waiting_;  ///< Oldest first.
  uint16_t reported_ = 0;
};

}  // namespace slot51::cia301
