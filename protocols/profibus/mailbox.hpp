#pragma once

#include "protocols/profibus/frame.hpp"

namespace slot51::profibus {

/// How a DP-V1 connection stands.
struct MailboxStatus {
  enum class State : uint8_t {
    kClosed,
    kEmpty,
    kRequest,
    kResponse,
    kLastResponse,  ///< The connection ends once this has been fetched.
  };

  State state = State::kClosed;
  // The receive path sets these two, and the loop clears them.
  bool opened = false;
  bool heard = false;
  Route route;
};

/// Where a DP-V1 request waits for the loop, and then its response for the master's next poll.
/// While it holds a request, the receive path leaves the frame and the sizes to the loop.
struct Mailbox : MailboxStatus {
  /// The request's data unit stands where the response's will.
  MutableBytes data_unit() {
    return MutableBytes(frame).subspan(kSapDataAt, kMaxFrameSize - kSapDataAt - kTrailerSize);
  }

  uint8_t request_size = 0;   ///< Of the data unit.
  uint8_t response_size = 0;  ///< Of the whole frame.
  std::array<uint8_t, kMaxFrameSize> frame{};
};

/// A class 1 master is the PLC, and a class 2 master an engineering tool.
inline constexpr size_t kClass2Connections = 2;
/// The first is the class 1 master's.
using Mailboxes = std::array<Mailbox, 1 + kClass2Connections>;

}  // namespace slot51::profibus
