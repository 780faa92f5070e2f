#include "protocols/devicenet/producer.hpp"

#include <algorithm>

namespace slot51::devicenet {
namespace {

/// The drive raises no interrupt, so its inputs are looked at this often for a change.
constexpr Delay kChangeInterval = 1ms;
constexpr Delay kMillisecond = 1ms;

enum HandlerAttribute : uint8_t { kAcknowledgeTimer = 1, kRetryLimit, kProducingInstance };

constexpr auto kAttributes = std::to_array<cip::Attribute>({
    {kAcknowledgeTimer, cip::kUint, cip::kSettable},
    {kRetryLimit, cip::kUsint, cip::kSettable},
    {kProducingInstance, cip::kUint},
});
constexpr cip::Class kClass{kAcknowledgeHandlerClass, 1, kAttributes};

}  // namespace

Producer::Producer(cip::Device& device, Node& node, Connections& connections)
    : Object(kClass), device_(device), node_(node), connections_(connections) {}

void Producer::on_acknowledgement(Instant now) {
  if (connections_.producer.established()) {
    connections_.producer.feed(now);
    ack_timer_.stop();
  } else {
    device_.core.diagnostics().count(core::Counter::kUnexpectedFrames);
  }
}

void Producer::poll(Pass& pass) {
  if (!connections_.producer.established()) {
    producing_ = false;
    return;
  }
  std::array<uint8_t, cip::kMaxAssemblySize> buffer;
  const Bytes inputs = device_.produce(buffer);
  const bool on_change = connections_.chosen(kChangeOfStateChoice);
  const bool changed = on_change && !std::ranges::equal(inputs, produced_);
  // Unchanged inputs go at the packet rate, as a heartbeat. A change waits for the inhibit time,
  // which is never longer.
  const uint16_t rate_ms = connections_.producer.packet_rate_ms;
  const Duration since = pass.now() - produced_at_;
  const bool due = changed ? since >= connections_.inhibit_time_ms * kMillisecond
                           : rate_ms != 0 && since >= rate_ms * kMillisecond;
  if (!producing_ || due) {
    producing_ = true;
    produced_.clear();
    produced_.append(inputs);
    produced_at_ = pass.now();
    retries_left_ = retry_limit_;
    send(pass);
  } else if (pass.expires(ack_timer_)) {
    --retries_left_;
    send(pass);
  }
  if (rate_ms != 0) {
    pass.wake_by(produced_at_ + rate_ms * kMillisecond);
  }
  if (on_change) {
    pass.wake_within(kChangeInterval);
  }
}

void Producer::send(Pass& pass) {
  node_.send_io(Message::kChangeOfState, produced_);
  ack_timer_.stop();
  if (connections_.chosen(kNoAcksChoice)) {
    connections_.producer.feed(pass.now());  // Nothing comes back that it could watch for.
  } else if (retries_left_ != 0) {
    pass.start(ack_timer_, ack_time_ms_ * kMillisecond);
  }
}

cip::Status Producer::access(cip::Call& call) {
  if (call.path.attribute == kProducingInstance) {
    call.value = kProducerInstance;
  } else if (call.gets()) {
    call.value = call.path.attribute == kRetryLimit ? retry_limit_ : ack_time_ms_;
  } else if (call.path.attribute == kRetryLimit) {
    retry_limit_ = static_cast<uint8_t>(call.value);
  } else if (call.value == 0) {
    return cip::Status::kInvalidAttributeValue;
  } else {
    ack_time_ms_ = static_cast<uint16_t>(call.value);
    call.reply.le16(ack_time_ms_);  // The time in force, as for a connection's times.
  }
  return cip::Status::kSuccess;
}

}  // namespace slot51::devicenet
