#include "protocols/powerlink/data_link.hpp"

#include <algorithm>

namespace slot51::powerlink {
namespace {

constexpr uint8_t kGenericPriority = 3;
/// The byte at at::kRequests has a priority (PR), and in its low three bits how many frames wait
/// (RS).
constexpr uint8_t kOneGenericRequest = kGenericPriority << 3 | 1;

}  // namespace

DataLink::DataLink(hal::Ethernet& port) : port_(port) {
  static constexpr std::array kGroups{kSocGroup, kPresGroup, kSoaGroup, kAsndGroup};
  port_.set_groups(kGroups);
  port_.attach(this);
}

bool DataLink::fetch() {
  const size_t size = port_.receive(fetched_);
  if (size != 0) {
    on_frame(Bytes(fetched_).first(size));
  }
  return size != 0;
}

void DataLink::offer_sdo(size_t size) {
  if (state == State::kBasicEthernet) {
    port_.send(Bytes(sdo_).first(size));
  } else {
    sdo_size_ = size;
  }
}

void DataLink::on_frame(Bytes frame) {
  const bool powerlink =
      frame.size() >= at::kMessage && load_be16(&frame[at::kEtherType]) == kEtherType;
  if (powerlink && frame.size() < kShortestFrame) {
    runts = runts + 1;
  } else if (powerlink && answer(frame)) {
    const uint8_t place = written_;
    if (static_cast<uint8_t>(place - read_) == kQueueSize) {
      overruns = overruns + 1;
    } else {
      Received& copy = queue_[place % kQueueSize];
      copy.size = frame.size();
      std::copy_n(frame.begin(), copy.kept().size(), copy.bytes.begin());
      written_ = static_cast<uint8_t>(place + 1);
    }
  }
  frames = frames + 1;
}

bool DataLink::answer(Bytes frame) {
  const State now_in = state;
  const uint8_t me = node;
  const bool from_manager = frame[at::kSource] == kManagingNode;
  const bool to_me = frame[at::kDestination] == me;
  switch (static_cast<Message>(frame[at::kMessage])) {
    case Message::kPreq:
      if (from_manager && to_me && now_in >= State::kPreOperational2) {
        const MutableBytes reply = pres.current();
        const unsigned ready = now_in == State::kOperational ? reply[at::kFlags] & kReady : 0;
        send(reply, at::kPresState,
             ready | (error_flags & kExceptionNew) | (frame[at::kFlags] & kMultiplexedSlot));
      }
      return from_manager && (to_me || !is_managed(now_in));
    case Message::kSoa:
      if (from_manager && frame[at::kInvitedNode] == me && is_managed(now_in)) {
        answer_invitation(static_cast<Service>(frame[at::kInvitedService]));
      }
      return from_manager;
    case Message::kSoc:
      return from_manager;
    case Message::kPres:
      return frame[at::kSource] == producer || !is_managed(now_in);
    case Message::kAsnd:
      return to_me || (from_manager && frame[at::kDestination] == kBroadcast);
    default:
      return false;
  }
}

void DataLink::answer_invitation(Service service) {
  if (service == Service::kIdent) {
    send(ident.current(), at::kAsndState, 0);
  } else if (service == Service::kStatus) {
    send(status.current(), at::kAsndState, error_flags);
  } else if (service == Service::kUnspecified && sdo_waiting()) {
    port_.send(Bytes(sdo_).first(sdo_size_));
    sdo_size_ = 0;
  }
}

void DataLink::send(MutableBytes frame, size_t state_at, unsigned flags) {
  frame[state_at] = static_cast<uint8_t>(State{state});
  frame[at::kFlags] = static_cast<uint8_t>(flags);
  frame[at::kRequests] = sdo_waiting() ? kOneGenericRequest : 0;
  if (!port_.send(frame)) {
    overruns = overruns + 1;
  }
}

}  // namespace slot51::powerlink
