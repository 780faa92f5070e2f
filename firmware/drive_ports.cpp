#include "firmware/drive_ports.hpp"

namespace slot51::firmware {

DrivePorts::DrivePorts(const hal::Board& board) : ram_(board.drive) {
  const auto rate = link::BitRate::of(board.serial_bits_per_second);
  searching_ = rate && !board.drive.fitted();
  for (size_t port = 0; searching_ && port < streams_.size(); ++port) {
    if (board.serial_ports[port] != nullptr) {
      streams_[port].emplace(*board.serial_ports[port], link::Side::kAdapter, *rate);
    }
  }
}

// A drive's Identity arrives only after the handshake, so both wires are known to work. A drive of
// another version is lent the link, so that both ends can show the mismatch, but does not keep it.
link::Transport* DrivePorts::look_for_drive(Pass& pass) {
  if (!searching_) {
    return nullptr;
  }
  const std::optional<size_t> before = in_use_;
  for (size_t port = 0; searching_ && port < streams_.size(); ++port) {
    std::optional<link::StreamTransport>& stream = streams_[port];
    if (!stream) {
      continue;
    }
    stream->receive(pass.now(), link::kPermanentLoss);
    pass.wake_by(stream->send(pass.now()));
    const uint8_t version = stream->version_in(link::kIdentity);
    searching_ = version != link::kVersion;
    if (!searching_ || (version != 0 && !in_use_)) {
      in_use_ = port;
    }
  }
  if (!searching_) {
    for (size_t port = 0; port < streams_.size(); ++port) {
      if (port != in_use_) {
        streams_[port].reset();
      }
    }
  }
  return in_use_ != before ? &*streams_[*in_use_] : nullptr;
}

bool DrivePorts::carries_frames(size_t port, Instant now) const {
  return streams_[port] && streams_[port]->hears_peer(now);
}

}  // namespace slot51::firmware
