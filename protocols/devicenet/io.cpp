#include "protocols/devicenet/io.hpp"

#include <cstring>

namespace slot51::devicenet {
namespace {

using hal::CanFrame;

/// The drive raises no interrupt, so its inputs are looked at this often.
constexpr Duration kChangeInterval = 1ms;

enum HandlerAttribute : uint8_t { kAcknowledgeTimer = 1, kRetryLimit, kProducingInstance };

constexpr auto kAttributes = std::to_array<cip::Attribute>({
    {kAcknowledgeTimer, cip::kUint, cip::kSettable},
    {kRetryLimit, cip::kUsint, cip::kSettable},
    {kProducingInstance, cip::kUint},
});
constexpr cip::Class kClass{cip::kAcknowledgeHandlerClass, 1, kAttributes};

Duration milliseconds(uint16_t count) { return Duration{count * 1000U}; }

}  // namespace

Io::Io(cip::Device& device, Node& node, Connections& connections)
    : Object(kClass), device_(device), node_(node), connections_(connections) {}

void Io::on_outputs(Bytes frame, Instant now) {
  if (!connections_.consumer.established()) {
    ++node_.counters().dropped;
    return;
  }
  // It is the connection's size that says whether its frames are fragments. Idle is an empty frame.
  if (device_.outputs.size() <= CanFrame::kMaxSize || frame.empty()) {
    reassembly_.reset();
    sample_answer();
    consume(frame, now);
    return;
  }
  if ((frame[0] & kFragmentType) == kFirstFragment) {
    sample_answer();  // While the other fragments are on the wire.
    splices_.on_first_fragment(now);
  }
  const Reassembly::Step step = reassembly_.take(frame);
  if (step == Reassembly::Step::kComplete) {
    // Outputs that are sent on a change come at any time, and the master repeats what gets lost.
    consume(reassembly_.message(), now, splices_.suspects(now) && connections_.chosen(kPollChoice));
  } else if (step != Reassembly::Step::kPartial) {
    refuse_size();
  }
}

void Io::sample_answer() {
  answer_size_ = connections_.chosen(kPollChoice) ? device_.produce(answer_.data()) : 0;
}

void Io::consume(Bytes outputs, Instant now, bool doubtful) {
  if (!outputs.empty() && outputs.size() != device_.outputs.size()) {
    refuse_size();
    return;
  }
  // The answer goes first, as the master's scan waits for it.
  if (connections_.answers_outputs()) {
    send(Message::kPollResponse, answer_, answer_size_);
  }
  ++node_.counters().received;
  connections_.consumer.feed(now);
  if (outputs.empty()) {
    device_.consume_idle(now);
  } else if (doubtful) {
    ++node_.counters().dropped;
  } else {
    device_.consume(outputs.data(), cip::Controller::kIo, now);
  }
}

void Io::refuse_size() {
  ++node_.counters().dropped;
  if (!told_of_size_) {
    told_of_size_ = true;
    device_.core.group51().note("outputs dropped: assembly %d takes %d bytes",
                                device_.outputs.instance(),
                                static_cast<uint32_t>(device_.outputs.size()));
  }
}

void Io::send(Message message, const Image& image, size_t size) {
  CanFrame frame = node_.frame_for(message);
  if (size <= CanFrame::kMaxSize) {
    frame.size = static_cast<uint8_t>(size);
    std::memcpy(frame.data.data(), image.data(), CanFrame::kMaxSize);  // Two loads and stores.
    return node_.send(frame);
  }
  bool done = false;
  for (size_t count = 0; !done; ++count) {
    frame.size = 0;
    done = append_fragment(frame, {image.data(), size}, count);
    node_.send(frame);
  }
}

void Io::on_acknowledgement(Instant now) {
  if (connections_.producer.established()) {
    connections_.producer.feed(now);
    ack_due_ = kNever;
  } else {
    ++node_.counters().dropped;
  }
}

Instant Io::poll(Instant now) {
  // A poll is answered from the status of the pass before it, so that has to be a recent one.
  const bool looks =
      connections_.consumer.established() ||
      (connections_.producer.established() && connections_.chosen(kChangeOfStateChoice));
  const Instant next_look = looks ? now + kChangeInterval : kNever;
  if (!connections_.consumer.established()) {
    reassembly_.reset();
    told_of_size_ = false;
  }
  if (!connections_.producer.established()) {
    producing_ = false;
    return next_look;
  }
  Image inputs{};
  const auto size = static_cast<uint8_t>(device_.produce(inputs.data()));
  const bool on_change = connections_.chosen(kChangeOfStateChoice);
  const uint16_t rate_ms = connections_.producer.packet_rate_ms;
  const bool changed = on_change && producing_ && (size != produced_size_ || inputs != produced_);
  const auto next_beat = [&] {
    return rate_ms != 0 ? produced_at_ + milliseconds(rate_ms) : kNever;
  };

  // The inhibit time is never longer than a beat.
  if (!producing_ || now >= (changed ? produced_at_ + milliseconds(connections_.inhibit_time_ms())
                                     : next_beat())) {
    producing_ = true;
    produced_ = inputs;
    produced_size_ = size;
    produced_at_ = now;
    retries_left_ = retry_limit_;
    send_produced(now);
  } else if (now >= ack_due_) {
    --retries_left_;
    send_produced(now);
  }
  return earliest(ack_due_, next_beat(), next_look);
}

void Io::send_produced(Instant now) {
  send(Message::kChangeOfState, produced_, produced_size_);
  ack_due_ = kNever;
  if (connections_.chosen(kNoAcksChoice)) {
    connections_.producer.feed(now);  // Nothing comes back that it could watch for.
  } else if (retries_left_ != 0) {
    ack_due_ = now + milliseconds(ack_time_ms_);
  }
}

cip::Status Io::access(cip::Call& call) {
  if (call.gets()) {
    const std::array<uint16_t, 3> values{ack_time_ms_, retry_limit_,
                                         Connections::kProducerInstance};
    call.value = values[call.attribute - 1U];
  } else if (call.attribute == kRetryLimit) {
    retry_limit_ = static_cast<uint8_t>(call.value);
  } else if (call.value == 0) {
    return cip::Status::kInvalidAttributeValue;
  } else {
    ack_time_ms_ = static_cast<uint16_t>(call.value);
    call.reply.le16(ack_time_ms_);
  }
  return cip::Status::kSuccess;
}

}  // namespace slot51::devicenet
