#include "protocols/devicenet/messaging.hpp"

namespace slot51::devicenet {
namespace {

using cip::Status;
using core::Counter;
using Step = Reassembly::Step;

constexpr Delay kFragmentAckTime = 1s;
constexpr uint8_t kNotAllocateOrRelease = 3;  // An additional code.

enum AckStatus : uint8_t { kFragmentTaken, kTooMuchData };

}  // namespace

void Messaging::on_unconnected(Bytes bytes, Instant now) {
  const auto frame = parse_explicit_frame(ByteReader(bytes));
  const auto service = parse_service(ByteReader(frame.value_or({}).rest));
  if (!service || frame->header.fragmented) {
    count(Counter::kMalformedFrames);
    return;
  }
  // With a call and a buffer of its own, so that another master's attempt disturbs nothing.
  std::array<uint8_t, kLeastResponseSize> buffer{};
  const auto request = parse_request(ByteReader(frame->rest));
  cip::Call call = request.value_or({});
  call.sender = frame->header.master;
  call.reply = reply_in(buffer);
  call.now = now;
  Status status = Status::kResourceUnavailable;
  if (*service != kAllocate && *service != kRelease) {
    call.additional_status = kNotAllocateOrRelease;
  } else {
    status = request ? router_.route(call) : request.error();
  }
  count(Counter::kRequests);
  count_refusal(*service, status);
  send(frame->header, finish_response(call, status, buffer));
  end_with_connection();  // At once, since the next frame may allocate another.
}

void Messaging::on_connected(Bytes bytes, Pass& pass) {
  const auto frame = parse_explicit_frame(ByteReader(bytes));
  if (!frame) {
    count(Counter::kMalformedFrames);
    return;
  }
  Connection& connection = connections_.messaging;
  if (connection.state == Connection::State::kAbsent ||
      frame->header.master != connections_.master()) {
    count(Counter::kUnexpectedFrames);
    return;
  }
  connection.state = Connection::State::kEstablished;  // Also from a deferred delete.
  connection.feed(pass.now());
  if (frame->header.fragmented) {
    on_fragment(*frame, pass);
  } else {
    reassembly_.take_whole(frame->rest);
    begin(frame->header, pass);
  }
}

void Messaging::on_fragment(const ExplicitFrame& frame, Pass& pass) {
  ByteReader in(frame.rest);
  const FragmentHead head = FragmentHead::read(in);
  if (head.type == FragmentHead::Type::kAcknowledgement) {
    on_fragment_ack(head.count, in, pass);
    return;
  }
  const Step step = reassembly_.take(frame.rest);
  if (step == Step::kOutOfOrder) {
    count(Counter::kUnexpectedFrames);
    return;
  }
  const std::array<uint8_t, 2> ack{
      FragmentHead{FragmentHead::Type::kAcknowledgement, head.count}.encode(),
      step == Step::kTooLong ? kTooMuchData : kFragmentTaken};
  send(frame.header, ack);
  if (step == Step::kComplete) {
    begin(frame.header, pass);
  } else if (step != Step::kRepeated) {
    abandon();  // A new request has begun to overwrite the one that was being served.
  }
}

void Messaging::on_fragment_ack(uint8_t number, ByteReader rest, Pass& pass) {
  const uint8_t status = rest.u8();
  if (!rest.finished()) {
    count(Counter::kMalformedFrames);
  } else if (!ack_timer_.running() || number != fragment_) {
    count(Counter::kUnexpectedFrames);
  } else if (last_fragment_ || status != kFragmentTaken) {
    abandon();
  } else {
    ++fragment_;
    stage_ = Stage::kSending;
    send_fragment(pass);
  }
}

void Messaging::begin(Header header, Pass& pass) {
  abandon();
  const Bytes body = reassembly_.message();
  if (!parse_service(ByteReader(body))) {
    count(Counter::kMalformedFrames);
    return;
  }
  count(Counter::kRequests);
  header_ = header;
  const auto request = parse_request(ByteReader(body));
  call_ = request.value_or({});
  call_.sender = header.master;
  call_.reply = reply_in(response_buffer_);
  if (request) {
    stage_ = Stage::kServing;
    serve(pass);
  } else {
    respond(request.error(), pass);
  }
}

void Messaging::serve(Pass& pass) {
  call_.now = pass.now();
  if (const Status status = router_.route(call_); status != Status::kPending) {
    respond(status, pass);
  }
}

void Messaging::respond(Status status, Pass& pass) {
  count_refusal(call_.service, status);
  response_ = finish_response(call_, status, response_buffer_);
  header_.fragmented = response_.size() >= hal::CanFrame::kMaxSize;  // The header takes a byte.
  if (header_.fragmented) {
    stage_ = Stage::kSending;
    fragment_ = 0;
    send_fragment(pass);
  } else {
    stage_ = Stage::kIdle;
    send(header_, response_);
  }
}

void Messaging::poll(Pass& pass) {
  end_with_connection();
  if (stage_ == Stage::kServing) {
    serve(pass);
  } else if (pass.expires(ack_timer_)) {
    if (stage_ == Stage::kSending) {
      stage_ = Stage::kSendingAgain;
      send_fragment(pass);
    } else {
      abandon();
    }
  }
}

void Messaging::end_with_connection() {
  if (connections_.messaging.state == Connection::State::kAbsent) {
    abandon();
    reassembly_.reset();
  }
}

void Messaging::count_refusal(cip::Service service, Status status) {
  if (status != Status::kSuccess) {
    count(service == kAllocate ? Counter::kRefusedConfigurations : Counter::kRefusedRequests);
  }
}

void Messaging::send_fragment(Pass& pass) {
  hal::CanFrame frame = frame_with(header_);
  last_fragment_ = append_fragment(frame, response_, fragment_);
  node_.send(frame);
  pass.start(ack_timer_, kFragmentAckTime);
}

void Messaging::send(Header header, Bytes body) {
  hal::CanFrame frame = frame_with(header);
  append(frame, body);
  node_.send(frame);
}

hal::CanFrame Messaging::frame_with(Header header) const {
  hal::CanFrame frame = node_.frame_for(Message::kExplicitResponse);
  frame.data[frame.size++] = header.encode();
  return frame;
}

void Messaging::abandon() {
  device_.abandon_call();
  stage_ = Stage::kIdle;
  ack_timer_.stop();
}

}  // namespace slot51::devicenet
