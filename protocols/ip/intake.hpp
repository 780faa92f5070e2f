#pragma once

#include "hal/ethernet.hpp"
#include "hal/support/fixed_vector.hpp"

namespace slot51::ip {

/// Takes frames from a port, one for each pass of the loop, and keeps a broadcast storm from
/// crowding out the master's.
///
/// A storm brings frames several times faster than the loop can make passes. So broadcasts and
/// multicasts are passed over if they are of no use or too many, and while that happens the port is
/// emptied in every pass: the frames that are wanted wait here for their turn.
class Intake {
 public:
  /// ARP, or IP with the header of a ping or a datagram.
  static constexpr size_t kShortestFrame = 42;

  explicit Intake(hal::Ethernet& port) : port_(port) {}

  /// Moves on to the next frame. False if nothing has arrived, wanted or not. `own_address` is in
  /// the network's byte order.
  bool advance(uint32_t own_address);
  /// Empty if there is none. It is aligned to four bytes, and lasts until the next advance().
  MutableBytes frame() const { return frame_; }
  /// Lets one more broadcast through. A pass without a frame does so by itself.
  void earn_group_frame();

 private:
  /// For a burst of requests and acknowledgements from eight clients.
  static constexpr size_t kMostWaiting = 16;
  static constexpr size_t kSpareBytes = 1024;

  bool keep_next(uint32_t own_address);
  bool passes_over(Bytes frame, uint32_t own_address);

  hal::Ethernet& port_;
  MutableBytes frame_;
  uint8_t group_frames_ = 0;  ///< Those read, less those earned.
  uint8_t passed_over_ = 0;   ///< In the latest pass.
  uint8_t taken_ = 0;         ///< Of `sizes_`.
  size_t end_ = 0;            ///< Of the frames in `bytes_`.
  FixedVector<uint16_t, kMostWaiting> sizes_;
  /// lwIP copies what it wants to keep, so no peer can hold this buffer.
  alignas(4) std::array<uint8_t, kSpareBytes + hal::Ethernet::kMaxFrameSize> bytes_;
};

}  // namespace slot51::ip
