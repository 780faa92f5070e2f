#include "protocols/ip/intake.hpp"

#include <lwip/prot/ieee.h>
#include <lwip/prot/ip.h>

#include <utility>

namespace slot51::ip {
namespace {

/// In one pass: more than can arrive during one.
constexpr uint8_t kMostPassedOver = 32;
/// Broadcasts and multicasts that are read with no quiet pass between them.
constexpr uint8_t kMostGroupFrames = 16;

constexpr size_t aligned(size_t size) { return (size + 3) / 4 * 4; }

/// Whether a broadcast or multicast can be of any use. `own` is in the network's byte order.
bool may_concern(const uint8_t* frame, size_t size, uint32_t own) {
  constexpr uint16_t kDhcpClient = 68;
  constexpr uint16_t kProfinetRpc = 0x8894;
  switch (size >= 14 ? load_be16(&frame[12]) : 0) {
    case ETHTYPE_ARP: {
      if (size < Intake::kShortestFrame) {
        return false;
      }
      const uint32_t sender = load_le32(&frame[28]);
      const uint32_t target = load_le32(&frame[38]);
      // With no address yet, it may be probing for one.
      return own == 0 || sender == own || target == own || sender == target;
    }
    case ETHTYPE_IP: {
      if (size < Intake::kShortestFrame) {
        return false;
      }
      const size_t udp = 14 + 4 * (frame[14] & 0x0FU);
      const uint16_t port = udp + 4 <= size ? load_be16(&frame[udp + 2]) : 0;
      return frame[23] == IP_PROTO_UDP && (port == kDhcpClient || port == kProfinetRpc);
    }
    case ETHTYPE_VLAN:
    case ETHTYPE_PROFINET:
    case ETHTYPE_LLDP:
      return true;
    default:
      return false;
  }
}

}  // namespace

bool Intake::advance(uint32_t own_address) {
  const uint8_t passed_over_before = std::exchange(passed_over_, 0);
  uint8_t* begin = bytes_.data();
  if (taken_ < sizes_.size()) {
    begin = frame_.data() + aligned(frame_.size());
  } else {
    sizes_.clear();
    end_ = taken_ = 0;
    if (!keep_next(own_address)) {
      frame_ = {};
      if (passed_over_ == 0) {
        earn_group_frame();
      }
      return passed_over_ != 0;
    }
  }
  frame_ = {begin, sizes_[taken_++]};
  if (passed_over_ != 0 || passed_over_before != 0) {
    while (passed_over_ < kMostPassedOver && end_ <= kSpareBytes && sizes_.size() < kMostWaiting &&
           keep_next(own_address)) {
    }
  }
  return true;
}

/// False if the port has run dry. Past a pass's limit, any frame is kept.
bool Intake::keep_next(uint32_t own_address) {
  const MutableBytes room(&bytes_[end_], hal::Ethernet::kMaxFrameSize);
  for (;; ++passed_over_) {
    const size_t size = port_.receive(room);
    if (size == 0) {
      return false;
    }
    if (passed_over_ == kMostPassedOver || !passes_over(room.first(size), own_address)) {
      end_ += aligned(size);
      return sizes_.push_back(static_cast<uint16_t>(size));
    }
  }
}

inline bool Intake::passes_over(Bytes frame, uint32_t own_address) {
  if ((frame[0] & 1U) == 0) {
    return false;
  }
  if (group_frames_ == kMostGroupFrames || !may_concern(frame.data(), frame.size(), own_address)) {
    return true;
  }
  ++group_frames_;
  return false;
}

void Intake::earn_group_frame() {
  if (group_frames_ != 0) {
    --group_frames_;
  }
}

}  // namespace slot51::ip
