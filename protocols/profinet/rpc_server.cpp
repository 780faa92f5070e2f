#include "protocols/profinet/rpc_server.hpp"

#include "protocols/profinet/endpoint_mapper.hpp"

namespace slot51::profinet::rpc {
namespace {

/// How long the response to a connection's call is kept in preference to any other.
constexpr Delay kKeepTime = 10s;
/// How much longer a caller is remembered. One that restarts may then number its calls anew.
constexpr Delay kMemoryTime = 20s;

/// DCE/RPC's reasons for a Reject packet.
enum Rejection : uint32_t {
  kNoMemory = 0x1C00001B,
  kUnknownOperation = 0x1C010002,
  kUnknownInterface = 0x1C010003,
  kProtocolError = 0x1C01000B,
};

bool for_mapper(const CallId& call) { return call.interface == kMapperInterface; }

/// Nothing if the call is one that the device has.
std::optional<Rejection> rejection_of(const CallId& call) {
  bool known = Operation{call.operation} <= Operation::kReadImplicit;
  if (for_mapper(call)) {
    const MapperOperation operation{call.operation};
    known = operation == MapperOperation::kLookUp || operation == MapperOperation::kFreeHandle;
  } else if (call.interface != kDeviceInterface || !is_profinet_object(call.object)) {
    return kUnknownInterface;
  }
  return known ? std::nullopt : std::optional(kUnknownOperation);
}

ErrorCode error_code_of(Operation operation) {
  using enum ErrorCode;
  static constexpr std::array kByOperation{kConnect, kRelease, kRead, kWrite, kControl, kRead};
  return kByOperation[static_cast<size_t>(operation)];
}

}  // namespace

// There is no calendar to give the boot time; it need only not be zero, and seldom come again.
Server::Server(Socket& socket, Service& service, Station& station, Instant now)
    : socket_(socket),
      service_(service),
      station_(station),
      boot_time_(static_cast<uint32_t>(uptime(now).count()) | 1U) {
  socket.listen(on_datagram, this);
}

void Server::on_datagram(void* self, udp_pcb* /*pcb*/, pbuf* datagram, const ip_addr_t* from,
                         u16_t port) {
  Server& server = *static_cast<Server*>(self);
  if (const auto packet = parse_packet({static_cast<uint8_t*>(datagram->payload), datagram->len})) {
    Envelope envelope{packet->header, port, lwip_ntohl(from->addr)};
    if (!server.receive(*packet, envelope)) {
      server.station_.count(Counter::kUnexpectedFrames);
    }
  } else {
    server.station_.count(Counter::kMalformedFrames);
  }
  pbuf_free(datagram);
}

/// False if it is dropped.
bool Server::receive(const Packet& packet, Envelope& envelope) {
  const Type type = envelope.type;
  if (type >= Type::kResponse && type <= Type::kReject) {
    return service_.take_answer(packet);
  }
  Activity* activity = find(envelope.call);
  const bool current =
      activity != nullptr && activity->envelope.call.sequence == envelope.call.sequence;
  const bool answered = current && activity->state == Activity::State::kAnswered;
  if (current) {
    activity->envelope.address = envelope.address;
    activity->envelope.port = envelope.port;
  }

  if (type == Type::kRequest) {
    return on_request(activity, packet, envelope);
  }
  if (type == Type::kPing && current) {
    on_repeat(*activity);
  } else if (type == Type::kPing) {
    reply(envelope, Type::kNoCall);
  } else if (type == Type::kCancel) {
    reply(envelope, Type::kCancelAck);  // A call is over too soon to be cancelled.
  } else if (type == Type::kAck && answered) {
    activity->state = Activity::State::kAcknowledged;
  } else if (type == Type::kFragmentAck && answered) {
    on_fragment_ack(*activity, envelope.fragment);
  } else {
    return false;
  }
  return true;
}

Server::Activity* Server::find(const CallId& call) {
  const Instant forgotten = station_.pass().now() - kMemoryTime;
  for (Activity& known : activities_) {
    // The mapper is a server of its own, so a caller may number its calls to the two apart.
    if (known.state != Activity::State::kFree && known.keep_until > forgotten &&
        known.envelope.call.activity == call.activity &&
        for_mapper(known.envelope.call) == for_mapper(call)) {
      return &known;
    }
  }
  return nullptr;
}

/// `activity` is null for a caller that is not known. False if the packet is dropped.
bool Server::on_request(Activity* activity, const Packet& packet, Envelope& envelope) {
  const auto newer =
      activity == nullptr
          ? 1
          : static_cast<int32_t>(envelope.call.sequence - activity->envelope.call.sequence);
  if (newer < 0) {
    return false;
  }
  if (newer > 0) {
    if (const std::optional<Rejection> rejection = rejection_of(envelope.call)) {
      reject(envelope, *rejection);
      return true;
    }
    if (activity == nullptr) {
      activity = std::ranges::min_element(activities_, {}, &Activity::keep_until);
    }
    if (activity->state == Activity::State::kWaiting) {
      return false;
    }
    activity->state = Activity::State::kReceiving;
    activity->fragment = 0;
    activity->size = 0;
    activity->keep_until = station_.pass().now();
    activity->envelope = envelope;
  }
  if (activity->state == Activity::State::kReceiving) {
    on_fragment(*activity, packet, envelope);
  } else {
    on_repeat(*activity);
  }
  return true;
}

// Fragments are taken in order. The acknowledgement tells the caller where to go on from.
void Server::on_fragment(Activity& activity, const Packet& packet, Envelope& envelope) {
  const bool whole = (envelope.flags & kFragment) == 0;
  if (!whole && envelope.fragment != activity.fragment) {
    acknowledge_fragment(activity, packet.serial);
    return;
  }
  const size_t offset = whole ? 0 : activity.size;
  if (offset + packet.body.size() > kMaxRequestSize) {
    activity.state = Activity::State::kFree;
    reject(envelope, kNoMemory);
    return;
  }
  ByteReader(packet.body)
      .copy_to(MutableBytes(activity.request).subspan(offset, packet.body.size()));
  activity.size = offset + packet.body.size();
  activity.keep_until = station_.pass().now() + kKeepTime;
  ++activity.fragment;
  if (!whole && (envelope.flags & kNoAck) == 0) {
    acknowledge_fragment(activity, packet.serial);
  }
  if (whole || (envelope.flags & kLastFragment) != 0) {
    station_.count(Counter::kRequests);
    activity.state = Activity::State::kWaiting;
    activity.callee = station_.ip().address();
    activity.fragment = activity.envelope.fragment = 0;
    activity.keep_until = kNever;
  }
}

void Server::on_repeat(Activity& activity) {
  if (activity.state == Activity::State::kAnswered) {
    send_response(activity);
  } else if (activity.state == Activity::State::kReceiving) {
    acknowledge_fragment(activity, 0);
  } else if (activity.state != Activity::State::kAcknowledged) {
    reply(activity.envelope, Type::kWorking);
  }
}

void Server::on_fragment_ack(Activity& activity, uint16_t fragment) {
  const auto next = static_cast<uint16_t>(fragment + 1);
  if (next * kFragmentSize < activity.size) {
    activity.fragment = next;
    send_response(activity);
  }
}

Server::Activity* Server::next() {
  if (running_ != nullptr) {
    return running_;
  }
  for (Activity& activity : activities_) {
    if (activity.state == Activity::State::kWaiting ||
        (activity.state == Activity::State::kStoring && !station_.storing_im())) {
      return &activity;
    }
  }
  return nullptr;
}

void Server::step() {
  SLOT51_ASSERT(busy());
  Activity& activity = *next();
  if (activity.state == Activity::State::kStoring) {
    if (station_.take_im_failure()) {
      write_status(activity, Status::kWriteFailed, 0, 0);
    }
    send_response(activity);
  } else if (for_mapper(activity.envelope.call)) {
    run_mapper(activity);
  } else {
    run_service(activity);
  }
}

void Server::run_mapper(Activity& activity) {
  const Envelope& envelope = activity.envelope;
  activity.keep_until = station_.pass().now();
  NdrWriter out = activity.response_writer();
  if (map_endpoints(MapperOperation{envelope.call.operation},
                    {activity.request_body(), envelope.byte_order}, out, station_.ip().address())) {
    activity.size = out.size();
    send_response(activity);
  } else {
    activity.state = Activity::State::kFree;
    reject(activity.envelope, kProtocolError);
  }
}

void Server::run_service(Activity& activity) {
  const Operation operation{activity.envelope.call.operation};
  if (running_ == nullptr) {
    call_ = {.operation = operation,
             .first = true,
             .caller = activity.envelope.address,
             .callee = activity.callee,
             .blocks = {},
             .response = MutableBytes(activity.response).subspan(kArgumentsOffset)};
    if (const auto arguments =
            parse_arguments(activity.request_body(), activity.envelope.byte_order)) {
      running_ = &activity;
      call_.maximum = arguments->maximum_or_status;
      call_.blocks = arguments->blocks;
    }
  }
  const std::optional<Status> status =
      running_ != nullptr ? service_.serve(call_) : Status::kArgumentLength;
  call_.first = false;
  if (!status) {
    return;
  }
  running_ = nullptr;
  const bool of_a_connection = status == Status::kOk && operation != Operation::kReadImplicit;
  activity.keep_until = station_.pass().now() + (of_a_connection ? kKeepTime : Delay{});
  write_status(activity, *status, call_.response_size, call_.maximum);
  if (operation == Operation::kWrite) {
    activity.state = Activity::State::kStoring;  // A save may be under way, or have failed already.
  } else {
    send_response(activity);
  }
}

/// Completes the response, in front of its `size` bytes of blocks.
void Server::write_status(Activity& activity, Status status, size_t size, uint32_t capacity) {
  const Operation operation{activity.envelope.call.operation};
  if (status != Status::kOk) {
    station_.count(operation == Operation::kConnect ? Counter::kRefusedConfigurations
                                                    : Counter::kRefusedRequests);
  }
  write_arguments(activity.response_writer(), pnio_status(error_code_of(operation), status),
                  capacity, size);
  activity.size = kArgumentsOffset + size;
}

/// The whole response, or the fragment of it that is due.
void Server::send_response(Activity& activity) {
  const Bytes rest =
      Bytes(activity.response).first(activity.size).subspan(activity.fragment * kFragmentSize);
  activity.state = Activity::State::kAnswered;
  Envelope& envelope = activity.envelope;
  envelope.type = Type::kResponse;
  envelope.call.boot_time = boot_time_;
  envelope.fragment = activity.fragment;
  envelope.flags = rest.size() > kFragmentSize ? 0 : kLastFragment | kNoAck;
  if (activity.size > kFragmentSize) {
    envelope.flags |= kFragment;
  }
  socket_.send(envelope, rest.first(std::min(rest.size(), kFragmentSize)));
}

void Server::acknowledge_fragment(Activity& activity, uint16_t serial) {
  std::array<uint8_t, 16> body;
  NdrWriter out(body, activity.envelope.byte_order);
  out.u16(0);                            // The version, and padding.
  out.u16(kMaxRequestSize / 1024);       // The window, in KiB.
  out.u32(kHeaderSize + kFragmentSize);  // The longest datagram.
  out.u32(kHeaderSize + kFragmentSize);  // The longest fragment.
  out.u16(serial);
  out.u16(0);  // No selective acknowledgements.
  activity.envelope.fragment = static_cast<uint16_t>(activity.fragment - 1);
  reply(activity.envelope, Type::kFragmentAck, body);
}

void Server::reject(Envelope& request, uint32_t reason) {
  station_.count(Counter::kRefusedRequests);
  std::array<uint8_t, 4> body;
  NdrWriter(body, request.byte_order).u32(reason);
  reply(request, Type::kReject, body);
}

/// Makes the envelope that of the reply.
void Server::reply(Envelope& request, Type type, Bytes body) {
  request.type = type;
  request.flags = 0;
  request.call.boot_time = boot_time_;
  socket_.send(request, body);
}

}  // namespace slot51::profinet::rpc
