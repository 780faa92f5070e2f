#include "protocols/profinet/alarms.hpp"

namespace slot51::profinet {
namespace {

uint16_t after(uint16_t number) { return (number + 1) & 0x7FFF; }

}  // namespace

void Alarms::report(const Diagnoses& diagnoses) {
  for (size_t index = 0; index < told_.size(); ++index) {
    // A change takes up to two alarms: the old diagnosis disappears, and the new one appears.
    if (told_[index] != diagnoses[index] && queued_ + 2U <= kQueueSize) {
      enqueue(index, false);
      told_[index] = diagnoses[index];
      enqueue(index, true);
    }
  }
}

/// Queues an alarm for the diagnosis that told_ has for that source, if it has one.
void Alarms::enqueue(size_t source, bool appears) {
  Diagnosis& told = told_[source];
  if (!told.present()) {
    return;
  }
  Event& event = queue_[(size_t{sequence_} + queued_++) % kQueueSize];
  event.diagnosis = told;
  event.source = narrow<uint8_t>(source);
  event.appears = appears;
  if (!appears) {
    told = {};
  }
  event.any_left = told_.any();
}

Counter Alarms::receive(const Frame& frame) {
  const auto packet = parse_rta_packet(frame.payload);
  if (!packet) {
    return Counter::kMalformedFrames;
  }
  if (!same_mac(frame.from, controller_) || packet->destination != kReference ||
      packet->source != alarm_cr_.reference) {
    return Counter::kUnexpectedFrames;
  }
  if (packet->type == RtaType::kError || packet->type == RtaType::kNack) {
    failure_ =
        packet->type == RtaType::kError ? Status::kAbortByController : Status::kAbortSequence;
    return Counter::kRequests;
  }
  Priority& priority = frame.id == kAlarmHigh ? high_ : low_;
  if (priority.repeat.running() && packet->acknowledged == priority.next) {
    priority.repeat.stop();
    priority.last_sent = priority.next;
    priority.next = after(priority.next);
  }
  if (packet->type == RtaType::kAck || !packet->wants_ack) {
    return Counter::kRequests;
  }
  if (packet->number == priority.expected) {
    return take_data(priority, packet->data);
  }
  const bool repeated = packet->number == priority.last_received;
  send(priority, repeated ? RtaType::kAck : RtaType::kNack);
  return Counter::kRequests;
}

Counter Alarms::take_data(Priority& priority, Bytes data) {
  const bool high = &priority == &high_;
  const BlockType notification =
      high ? BlockType::kAlarmNotificationHigh : BlockType::kAlarmNotificationLow;
  ByteReader in(data);
  const auto block = parse_block(in);
  if (!block) {
    return Counter::kMalformedFrames;
  }
  if (block->type == response_to(notification)) {
    acknowledge(priority);
    awaits_program_ = awaits_program_ && high;
    return Counter::kRequests;
  }
  const auto alarm = parse_alarm(block->body);
  if (block->type != notification || !alarm) {
    return Counter::kMalformedFrames;
  }
  // The device takes no alarms. It cannot say so while a packet of its own is under way, so then it
  // lets the controller repeat this one.
  if (priority.repeat.running()) {
    return Counter::kUnexpectedFrames;
  }
  acknowledge(priority);
  ByteWriter out(priority.data);
  write_alarm_ack(out, notification, *alarm, Status::kAlarmUnsupported);
  begin_sending(priority, out);
  return Counter::kRequests;
}

void Alarms::acknowledge(Priority& priority) {
  priority.last_received = priority.expected;
  priority.expected = after(priority.expected);
  send(priority, RtaType::kAck);
}

void Alarms::poll() {
  if (queued_ != 0 && !awaits_program_ && !low_.repeat.running()) {
    notify();
  }
  if (station_.pass().expires(low_.repeat)) {
    send_data(low_);
  }
  if (station_.pass().expires(high_.repeat)) {
    send_data(high_);
  }
}

void Alarms::notify() {
  const Event& event = queue_[sequence_ % kQueueSize];
  const Submodule& submodule = Diagnoses::submodule(event.source, real_);
  AlarmHeader alarm{.type = event.appears ? AlarmType::kDiagnosis : AlarmType::kDiagnosisDisappears,
                    .submodule = submodule,
                    .specifier = alarm_specifier(sequence_, event.appears, event.any_left)};
  if (submodule.role == Role::kPort) {
    alarm.type = AlarmType::kPortDataChanged;
  }
  ByteWriter out(low_.data);
  write_diagnosis_alarm(out, alarm, event.diagnosis, event.appears);
  ++sequence_;
  --queued_;
  awaits_program_ = true;
  begin_sending(low_, out);
  station_.pass().again();  // The queue has room for another change.
}

void Alarms::abort(Status reason) {
  std::array<uint8_t, 4> status;
  ByteWriter(status).be32(pnio_status(ErrorCode::kRtaError, reason));
  send(low_, RtaType::kError, status);
}

/// `block` has been written to the priority's data.
void Alarms::begin_sending(Priority& priority, const ByteWriter& block) {
  SLOT51_ASSERT(block.ok());
  priority.size = block.size();
  priority.sends_left = alarm_cr_.retries + 1U;
  send_data(priority);
}

void Alarms::send_data(Priority& priority) {
  if (priority.sends_left == 0) {
    failure_ = Status::kAbortAlarmLost;
    return;
  }
  --priority.sends_left;
  station_.pass().start(priority.repeat, alarm_cr_.timeout_100ms * Delay{100ms});
  send(priority, RtaType::kData, Bytes(priority.data).first(priority.size));
}

void Alarms::send(const Priority& priority, RtaType type, Bytes data) {
  const bool high = &priority == &high_;
  const bool takes_a_number = type == RtaType::kData || type == RtaType::kError;
  ByteWriter out = station_.sender().begin(
      controller_, high ? alarm_cr_.high_tag : alarm_cr_.low_tag, high ? kAlarmHigh : kAlarmLow);
  write_rta_packet(out, {.destination = alarm_cr_.reference,
                         .source = kReference,
                         .type = type,
                         .wants_ack = type == RtaType::kData,
                         .number = takes_a_number ? priority.next : priority.last_sent,
                         .acknowledged = priority.last_received,
                         .data = data});
  station_.sender().send(out);
}

}  // namespace slot51::profinet
