#include "protocols/ip/receive_queue.hpp"

#include <utility>

namespace slot51::ip {
namespace {

/// It bounds the work of a pass, and is more than can arrive during one.
constexpr uint8_t kMaxDiscardedInAPass = 32;

constexpr size_t aligned(size_t size) { return (size + 3) / 4 * 4; }

}  // namespace

bool ReceiveQueue::advance(uint32_t own_address) {
  const uint8_t discarded_before = std::exchange(discarded_, 0);
  size_t begin = 0;
  if (next_ < sizes_.size()) {
    begin = static_cast<size_t>(frame_.data() - bytes_.data()) + aligned(frame_.size());
  } else {
    sizes_.clear();
    end_ = next_ = 0;
    if (!read_wanted_frame(own_address)) {
      frame_ = {};
      if (discarded_ == 0) {
        add_token();
      }
      return discarded_ != 0;
    }
  }
  frame_ = MutableBytes(bytes_).subspan(begin, sizes_[next_++]);
  const bool storm = discarded_ != 0 || discarded_before != 0;
  while (storm && discarded_ < kMaxDiscardedInAPass && end_ <= kSpareBytes &&
         sizes_.size() < kMaxWaiting && read_wanted_frame(own_address)) {
  }
  return true;
}

/// False if the port has run dry. Once a pass has discarded its most, any frame is kept.
bool ReceiveQueue::read_wanted_frame(uint32_t own_address) {
  const MutableBytes room = MutableBytes(bytes_).subspan(end_, hal::Ethernet::kMaxFrameSize);
  for (;; ++discarded_) {
    const size_t size = port_.receive(room);
    if (size == 0) {
      return false;
    }
    if (!is_group(room) || discarded_ == kMaxDiscardedInAPass ||
        admit(room.first(size), own_address)) {
      end_ += aligned(size);
      return sizes_.push_back(static_cast<uint16_t>(size));
    }
  }
}

/// Whether to keep a broadcast or multicast.
bool ReceiveQueue::admit(Bytes frame, uint32_t own_address) {
  if (demultiplexer_.route(frame, own_address).kind == Demultiplexer::Kind::kForeign) {
    return false;
  }
  if (tokens_ == 0) {
    diagnostics_.count(core::Counter::kShedBroadcasts);
    return false;
  }
  --tokens_;
  return true;
}

void ReceiveQueue::add_token() {
  if (tokens_ < kBucketSize) {
    ++tokens_;
  }
}

}  // namespace slot51::ip
