#include "protocols/devicenet/node.hpp"

#include <utility>

#include "protocols/devicenet/conditions.hpp"
#include "protocols/devicenet/fragments.hpp"

namespace slot51::devicenet {
namespace {

using core::Counter;
using Mode = hal::Can::Mode;

constexpr Duration kListenTime = 100ms;
// The duplicate MAC ID check is sent twice, with a second's wait for an answer after each.
constexpr Duration kCheckTime = 1s;
constexpr uint8_t kChecks = 2;

}  // namespace

void Node::join(Address address, Instant now) {
  address_ = address;
  checks_ = 0;
  if (address.baud_rate > kHighestBaudRate) {
    enter(State::kOff);
    diagnostics_.raise(condition::kNoBaudRate);
    return;
  }
  enter(State::kListening);
  errors_ = port_.health().errors;
  due_ = now + kListenTime;
}

void Node::enter(State state) {
  state_ = state;
  due_ = kNever;
  diagnostics_.clear(condition::kOffTheBus);
  diagnostics_.set(condition::kJoining, state == State::kListening || state == State::kChecking,
                   {address_.mac_id});
  if (state != State::kOnLine) {
    const Mode quiet = state == State::kListening ? Mode::kListen : Mode::kOff;
    port_.set_mode(state == State::kChecking ? Mode::kActive : quiet,
                   bits_per_second(address_.baud_rate));
  }
}

void Node::poll(Pass& pass) {
  const Instant now = pass.now();
  const hal::Can::Health health = port_.health();
  diagnostics_.count(Counter::kOverruns,
                     static_cast<uint16_t>(health.lost - std::exchange(lost_, health.lost)));
  if (health.bus_off && (state_ == State::kChecking || on_line())) {
    enter(State::kFaulted);
    diagnostics_.raise(condition::kBusOff);
  } else if (state_ == State::kListening && health.errors != errors_) {
    // At a wrong rate its own frames would disturb the whole bus, so now only a good frame ends the
    // wait, and a quiet spell does not.
    errors_ = health.errors;
    due_ = kNever;
    diagnostics_.raise(condition::kFramesDamaged, {bits_per_second(address_.baud_rate)});
  } else if (state_ == State::kChecking && health.unsent) {
    due_ = now + kCheckTime;  // Alone on the bus. The wait begins once the check is heard.
  } else if (now >= due_ && checks_ == kChecks) {
    enter(State::kOnLine);
  } else if (now >= due_) {
    if (checks_++ == 0) {
      enter(State::kChecking);
    }
    send_check(false);
    due_ = now + kCheckTime;
  }
  pass.wake_by(due_);
}

bool Node::admit(const hal::CanFrame& frame, Instant now) {
  if (state_ == State::kListening) {  // A good frame, so the rate is right.
    errors_ = port_.health().errors;
    due_ = now;
    return false;
  }
  if (message_of(frame.id, address_.mac_id) != Message::kDuplicateMacCheck) {
    return on_line();
  }
  const auto check = parse_duplicate_check(ByteReader(frame.bytes()));
  if (!check) {
    diagnostics_.count(Counter::kMalformedFrames);
  } else if (on_line() && !check->response) {
    send_check(true);
  } else if (on_line() || state_ == State::kChecking) {
    enter(State::kFaulted);
    diagnostics_.raise(condition::kDuplicateMacId, {address_.mac_id});
  }
  return false;
}

void Node::send(const hal::CanFrame& frame) {
  if (!port_.send(frame)) {
    diagnostics_.count(Counter::kOverruns);
  }
}

void Node::send_io(Message message, Bytes data) {
  if (data.size() <= hal::CanFrame::kMaxSize) {
    hal::CanFrame frame = frame_for(message);
    append(frame, data);
    send(frame);
    return;
  }
  bool last = false;
  for (size_t count = 0; !last; ++count) {
    hal::CanFrame frame = frame_for(message);
    last = append_fragment(frame, data, count);
    send(frame);
  }
}

void Node::send_check(bool response) {
  hal::CanFrame frame = frame_for(Message::kDuplicateMacCheck);
  ByteWriter out(frame.data);
  write_duplicate_check(
      {.response = response, .vendor = identity::kCipVendorId, .serial_number = serial_number_},
      out);
  frame.size = static_cast<uint8_t>(out.size());
  send(frame);
}

}  // namespace slot51::devicenet
