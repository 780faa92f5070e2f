#pragma once

#include <optional>

#include "hal/board.hpp"
#include "hal/support/timer.hpp"
#include "profiles/link/port.hpp"
#include "profiles/link/stream_transport.hpp"

namespace slot51::firmware {

/// The places where a board's drive may be: its dual-port RAM if it has one, or else its serial
/// ports. The first port on which a valid drive answers keeps the link until a reset, so that a PC
/// which is plugged in later cannot take a machine's adapter from its drive.
class DrivePorts {
 public:
  explicit DrivePorts(const hal::Board& board);

  /// Where the link begins. A RAM that is absent never has a drive.
  link::Transport& ram() { return ram_; }
  /// Call in each pass. Returns the transport to which the link must now move, or null.
  link::Transport* look_for_drive(Pass& pass);

  /// The number of the serial port that the link is on.
  std::optional<size_t> serial_port_in_use() const { return in_use_; }
  /// Frames may be going out on that serial port, so text must stay off it.
  bool carries_frames(size_t port, Instant now) const;

 private:
  link::Port ram_;
  /// Empty for a port that cannot have the link, or no longer can.
  std::array<std::optional<link::StreamTransport>, hal::Board::kMostSerialPorts> streams_;
  std::optional<size_t> in_use_;
  bool searching_ = false;
};

}  // namespace slot51::firmware
