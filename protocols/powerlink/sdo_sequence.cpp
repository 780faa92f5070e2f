#include "protocols/powerlink/sdo_sequence.hpp"

#include <utility>

namespace slot51::powerlink {
namespace {

using enum ConnectionCode;

/// How often a frame is sent within the timeout, if nobody acknowledges it.
constexpr int kTries = 3;

}  // namespace

void SdoSequence::reset(Duration timeout) {
  close();
  frame_due_ = false;
  timeout_ = timeout;
}

void SdoSequence::close() {
  state_ = kNone;
  expiry_ = repeat_at_ = kNever;
  unacknowledged_ = wants_acknowledge_ = wants_repeat_ = deferred_ = false;
}

SdoSequence::Event SdoSequence::receive(uint8_t source, SequenceHeader header, bool ready,
                                        Instant now) {
  const bool connected = state_ != kNone;
  if (header.send.code == kInitialising) {
    const bool may_open =
        header.receive.code == kNone && (source == client_ || !connected || ready);
    return may_open ? open(source, header, now) : Event::kDropped;
  }
  if (!connected) {
    // Only a client that waits for an acknowledgement is told that there is no connection. Any
    // other is finishing off the one from before a reset, and would take our answer for the end of
    // its next connection.
    if (header.send.code == kRequest) {
      client_ = source;
      frame_due_ = true;
    }
    return header.send.code == kNone ? Event::kNone : Event::kDropped;
  }
  if (source != client_) {
    return Event::kDropped;
  }
  if (header.send.code == kNone || header.receive.code == kNone) {
    reset(timeout_);
    return Event::kEnded;
  }
  expiry_ = now + timeout_;
  if (header.receive.code == kInitialising) {
    state_ = kValid;
    frame_due_ = true;
    return Event::kNone;
  }
  return state_ == kValid ? exchange(header, ready) : Event::kDropped;
}

SdoSequence::Event SdoSequence::open(uint8_t source, SequenceHeader header, Instant now) {
  close();
  state_ = kInitialising;
  client_ = source;
  received_ = header.send.number;
  sent_ = header.receive.number;
  frame_due_ = true;
  expiry_ = now + timeout_;
  return Event::kEnded;
}

SdoSequence::Event SdoSequence::exchange(SequenceHeader header, bool ready) {
  const bool asks_for_repeat = header.receive.code == kRequest;
  const bool asks_for_acknowledge = header.send.code == kRequest;
  if (header.receive.number == sent_) {
    unacknowledged_ = wants_acknowledge_ = false;
    repeat_at_ = kNever;
  }
  frame_due_ = frame_due_ || asks_for_acknowledge || (asks_for_repeat && unacknowledged_);

  const int ahead = (header.send.number + kSequenceNumbers - received_) % kSequenceNumbers;
  if (ahead == 0 || ahead >= kSequenceNumbers / 2) {
    return Event::kNone;  // We have had this frame already.
  }
  if (!ready) {
    deferred_ = true;
    return Event::kNone;
  }
  wants_repeat_ = ahead != 1;
  if (wants_repeat_) {
    frame_due_ = true;
    return Event::kNone;
  }
  deferred_ = false;
  received_ = header.send.number;
  return Event::kCommand;
}

void SdoSequence::send(size_t size, Instant now) {
  SLOT51_ASSERT(can_send() && size <= kMaxPayload);
  size_ = static_cast<uint8_t>(size);
  sent_ = static_cast<uint8_t>((sent_ + 1) % kSequenceNumbers);
  unacknowledged_ = frame_due_ = true;
  expiry_ = now + timeout_;
  repeat_at_ = now + timeout_ / kTries;
}

SdoSequence::Event SdoSequence::poll(bool ready, Pass& pass) {
  if (pass.now() >= expiry_) {
    close();
    frame_due_ = true;
    return Event::kEnded;
  }
  if (pass.now() >= repeat_at_) {
    repeat_at_ = pass.now() + timeout_ / kTries;
    frame_due_ = wants_acknowledge_ = true;
  }
  if (ready && std::exchange(deferred_, false)) {
    wants_repeat_ = frame_due_ = true;
  }
  pass.wake_by(earliest(expiry_, repeat_at_));
  return Event::kNone;
}

void SdoSequence::transmit(DataLink& link, const Station& station) {
  if (drained() || link.sdo_waiting()) {
    return;
  }
  ByteWriter out(link.sdo_draft());
  put_asnd_header(out, station, Service::kSdo, client_);
  put_sequence_header(
      out, {.receive = {received_, std::exchange(wants_repeat_, false) ? kRequest : state_},
            .send = {sent_, std::exchange(wants_acknowledge_, false) ? kRequest : state_}});
  // The payload goes with every frame until it is acknowledged. If the first was lost, the client
  // would take a bare header with the same number for that frame.
  if (unacknowledged_) {
    out.put(Bytes(payload_).first(size_));
  }
  frame_due_ = false;
  link.offer_sdo(out.size());
}

}  // namespace slot51::powerlink
