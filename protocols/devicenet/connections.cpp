#include "protocols/devicenet/connections.hpp"

#include "protocols/devicenet/codec.hpp"
#include "protocols/devicenet/conditions.hpp"
#include "protocols/devicenet/settings.hpp"

namespace slot51::devicenet {
namespace {

using cip::Call;
using cip::Status;
using core::Controller;
using State = Connection::State;

// The additional codes of the DeviceNet object.
constexpr uint8_t kOtherMaster = 1;
constexpr uint8_t kBadChoice = 2;

constexpr uint16_t kExplicitPacketRateMs = 2500;
/// An I/O connection's watchdog allows this for the first packet, as a master sets up all its
/// slaves before it sends to any.
constexpr uint32_t kFirstPacketMs = 10'000;

struct Allocation {
  uint8_t choice = 0;
  uint8_t master = 0;
};

Result<Allocation, Status> parse_allocation(ByteReader in) {
  const Allocation allocation{.choice = in.u8(), .master = in.u8()};
  if (!in.finished()) {
    return cip::check_finished(in);
  }
  if (allocation.master > kHighestMacId) {
    return Status::kInvalidParameter;
  }
  return allocation;
}

Status refuse(Call& call, Status status, uint8_t additional_code = kBadChoice) {
  call.additional_status = additional_code;
  return status;
}

}  // namespace

void Connection::enter(State next) {
  state = next;
  deadline = kNever;
  if (next == State::kAbsent || next == State::kConfiguring) {
    packet_rate_ms = 0;
  }
}

void Connection::feed(Instant now) {
  watchdog_ms = 4U * packet_rate_ms;
  deadline = packet_rate_ms == 0 ? kNever : now + watchdog_ms * Delay{1ms};
}

/// What allocating and releasing both ask of a request from `sender`.
Status Connections::check_choice(Call& call, uint8_t choice, uint32_t sender) const {
  if (master_ != kNoMaster && sender != master_) {
    return refuse(call, Status::kObjectStateConflict, kOtherMaster);
  }
  if ((choice & ~kAllChoices) != 0) {
    return refuse(call, Status::kResourceUnavailable);
  }
  const uint8_t producers = choice & kProducerChoices;
  if (choice == 0 || producers == kProducerChoices ||
      (producers == 0 && (choice & kNoAcksChoice) != 0)) {
    return refuse(call, Status::kInvalidAttributeValue);
  }
  return Status::kSuccess;
}

Status Connections::allocate(Call& call) {
  const Result<Allocation, Status> allocation = parse_allocation(ByteReader(call.data));
  if (!allocation) {
    return allocation.error();
  }
  const uint8_t choice = allocation->choice;
  if (const Status status = check_choice(call, choice, allocation->master);
      status != Status::kSuccess) {
    return status;
  }
  const bool produces = (choice & kProducerChoices) != 0;
  // A connection that has timed out may be allocated afresh.
  const int expired = (messaging.established() ? 0 : kExplicitChoice) |
                      (consumer.timed_out() ? kPollChoice : 0) |
                      (producer.timed_out() ? kProducerChoices : 0);
  const int in_use = choice_ & ~expired & ~kNoAcksChoice;
  if (((choice | choice_) & kExplicitChoice) == 0) {
    return refuse(call, Status::kInvalidAttributeValue);  // Nothing could set the packet rates.
  }
  if ((choice & in_use) != 0) {
    return refuse(call, Status::kAlreadyInState);
  }
  if (produces && (in_use & kProducerChoices) != 0) {
    return refuse(call, Status::kObjectStateConflict);
  }

  if ((choice & kExplicitChoice) != 0) {
    messaging.state = State::kEstablished;
    messaging.packet_rate_ms = kExplicitPacketRateMs;
    messaging.feed(call.now);
    defer_delete = false;
  }
  if ((choice & kPollChoice) != 0 || (produces && (in_use & kPollChoice) == 0)) {
    consumer.enter(State::kConfiguring);
  }
  if (produces) {
    producer.enter(State::kConfiguring);
    inhibit_time_ms = 0;
    choice_ &= kExplicitChoice | kPollChoice;
  }
  choice_ |= choice;
  master_ = allocation->master;
  update();
  forget_timeout();
  device_.core.diagnostics().clear(condition::kReleased);
  call.reply.u8(kBodyFormat);
  return Status::kSuccess;
}

Status Connections::release(Call& call) {
  ByteReader in(call.data);
  const uint8_t choice = in.u8();
  if (!in.finished()) {
    return cip::check_finished(in);
  }
  if (const Status status = check_choice(call, choice, call.sender); status != Status::kSuccess) {
    return status;
  }
  if ((choice & ~choice_ & ~kNoAcksChoice) != 0) {
    return refuse(call, Status::kAlreadyInState);
  }
  release(choice);
  return Status::kSuccess;
}

void Connections::release(uint8_t choice) {
  const Controller before = device_.core.master().controller();
  choice_ &= static_cast<uint8_t>(~choice);
  update();
  if (device_.core.master().controller() != before) {
    device_.core.diagnostics().raise(condition::kReleased);
  }
  forget_timeout();
}

void Connections::drop_all() {
  choice_ = 0;
  update();
  forget_timeout();
}

void Connections::set_packet_rate(Connection& connection, uint16_t rate_ms, Instant now) {
  connection.packet_rate_ms = rate_ms;
  connection.feed(now);
  if (!connection.established()) {
    connection.state = State::kEstablished;
    connection.watchdog_ms = std::max(connection.watchdog_ms, kFirstPacketMs);
    connection.deadline = std::max(connection.deadline, now + kFirstPacketMs * Delay{1ms});
    update();
  }
}

/// Brings everything into line with the allocation choice and the connections' states.
void Connections::update() {
  if (!chosen(kProducerChoices)) {
    choice_ &= kExplicitChoice | kPollChoice;
  }
  // The set is free again once none of it is established.
  if (!(chosen(kExplicitChoice) && messaging.established()) &&
      !(chosen(kIoChoices) && consumer.established()) &&
      !(chosen(kProducerChoices) && producer.established())) {
    choice_ = 0;
    master_ = kNoMaster;
  }
  if (!chosen(kExplicitChoice)) {
    messaging.enter(State::kAbsent);
  }
  if (!chosen(kIoChoices)) {
    consumer.enter(State::kAbsent);
  }
  if (!chosen(kProducerChoices)) {
    producer.enter(State::kAbsent);
  }
  device_.owned = choice_ != 0;
  device_.has_io_connection = consumer.established();
  device_.core.diagnostics().set(condition::kAllocated, choice_ != 0, {master_});
  if (!messaging.established()) {
    device_.core.master().connection_ended(Controller::kClient);
  }
  if (!consumer.established()) {
    device_.core.master().connection_ended(Controller::kCyclic);
  }
}

void Connections::forget_timeout() {
  if (!any_timed_out()) {
    device_.core.diagnostics().clear(condition::kTimedOut);
  }
}

void Connections::supervise(Instant now) {
  for (Connection* connection : {&messaging, &consumer, &producer}) {
    if (now >= connection->deadline) {
      time_out(*connection);
    }
  }
}

void Connections::time_out(Connection& connection) {
  core::Diagnostics& diagnostics = device_.core.diagnostics();
  const bool is_io = &connection != &messaging;
  // A scanner that has set its I/O up often lets the explicit connection lapse, which is no fault.
  if (is_io || device_.core.master().controller() == Controller::kClient) {
    diagnostics.raise(condition::kTimedOut, {connection.instance, connection.watchdog_ms});
  }
  if (is_io) {
    diagnostics.count(core::Counter::kMasterTimeouts);
    connection.enter(State::kTimedOut);
    // Without polls the two are halves of one exchange, and the master may supervise either.
    if (!chosen(kPollChoice)) {
      consumer.enter(State::kTimedOut);
      producer.enter(State::kTimedOut);
    }
  } else {
    messaging.enter(State::kDeferredDelete);
    if (!defer_delete) {
      choice_ &= static_cast<uint8_t>(~kExplicitChoice);
    }
  }
  update();
}

void Connections::poll(Pass& pass) {
  // A master may take control again over a connection that it still has.
  if (device_.core.master().controller() != Controller::kNone) {
    device_.core.diagnostics().clear(condition::kReleased);
    forget_timeout();
  }
  pass.wake_by(earliest(messaging.deadline, consumer.deadline, producer.deadline));
  if (const Connection* connection = unsupervised_controller()) {
    device_.core.diagnostics().raise(condition::kSupervisionOff, {connection->instance});
  } else {
    device_.core.diagnostics().clear(condition::kSupervisionOff);
  }
}

/// The connection that the drive has its commands from, if nothing would tell that it is dead.
const Connection* Connections::unsupervised_controller() const {
  const Controller controller = device_.core.master().controller();
  if (controller == Controller::kClient && messaging.packet_rate_ms == 0) {
    return &messaging;
  }
  const bool watched_by_acks =
      !chosen(kPollChoice) && !chosen(kNoAcksChoice) && producer.packet_rate_ms != 0;
  if (controller == Controller::kCyclic && consumer.packet_rate_ms == 0 && !watched_by_acks) {
    return &consumer;
  }
  return nullptr;
}

}  // namespace slot51::devicenet
