#pragma once

#include "hal/ethernet.hpp"
#include "hal/support/fixed_vector.hpp"
#include "profiles/core/diagnostics.hpp"
#include "protocols/ip/demultiplexer.hpp"

namespace slot51::ip {

/// Takes frames from a port, one for each pass of the loop, and keeps a broadcast storm from
/// crowding out the master's.
///
/// A storm brings frames several times faster than the loop can make passes. So a broadcast or
/// multicast is discarded as it is read if it is foreign, and also if a token bucket has run dry.
/// While frames are being discarded, the port is emptied in every pass, and those that are wanted
/// wait here for their turn.
class ReceiveQueue {
 public:
  ReceiveQueue(hal::Ethernet& port, const Demultiplexer& demultiplexer,
               core::Diagnostics& diagnostics)
      : port_(port), demultiplexer_(demultiplexer), diagnostics_(diagnostics) {}

  /// Moves on to the next frame. False if nothing has arrived, wanted or not.
  bool advance(uint32_t own_address);
  /// Empty if there is none. It is aligned to four bytes, and lasts until the next advance().
  MutableBytes frame() const { return frame_; }
  /// Puts a token in the bucket, as each pass does in which the port is quiet. Call it now and
  /// then, so that some broadcasts get through a storm that never pauses.
  void add_token();

 private:
  /// Each broadcast or multicast that is kept takes a token.
  static constexpr uint8_t kBucketSize = 16;
  /// For a burst of requests and acknowledgements from eight clients.
  static constexpr size_t kMaxWaiting = 16;
  /// The room for waiting frames, beside that for one frame of the greatest size.
  static constexpr size_t kSpareBytes = 1024;

  bool read_wanted_frame(uint32_t own_address);
  bool admit(Bytes frame, uint32_t own_address);

  hal::Ethernet& port_;
  const Demultiplexer& demultiplexer_;
  core::Diagnostics& diagnostics_;
  MutableBytes frame_;
  uint8_t tokens_ = kBucketSize;
  uint8_t discarded_ = 0;  ///< Frames, in the latest pass.
  uint8_t next_ = 0;       ///< The place in `sizes_` of the first frame that still waits.
  size_t end_ = 0;         ///< Where the last frame in `bytes_` ends.
  FixedVector<uint16_t, kMaxWaiting> sizes_;
  /// lwIP copies what it wants to keep, so no peer can hold this buffer.
  alignas(4) std::array<uint8_t, kSpareBytes + hal::Ethernet::kMaxFrameSize> bytes_;
};

}  // namespace slot51::ip
