#include "protocols/profibus/acyclic.hpp"

#include <algorithm>

namespace slot51::profibus {
namespace {

using dpv1::AbortReason;
using dpv1::Error;
using profidrive::Channel;
using State = Mailbox::State;

constexpr Delay kSendTimeoutUnit = 10ms;
/// How long a master whose Initiate was refused is waited for, as a Send_Timeout.
constexpr uint16_t kTimeoutOfRefused = 100;

}  // namespace

Acyclic::Acyclic(profidrive::Device& device)
    : diagnostics_(device.core().diagnostics()), channel_(device, profidrive::Error::kBadAddress) {}

void Acyclic::synchronise(Pass& pass, Mailbox& mailbox) {
  if (status_.state == State::kRequest && mailbox.state == State::kRequest) {
    // A class 1 connection can end and begin again at any moment, and then the answer is stale.
    mailbox.state = mailbox.opened ? State::kEmpty : after_answer_;
  }
  if (pass.expires(silence_) && !mailbox.heard) {
    mailbox.state = State::kClosed;
  }
  status_ = mailbox;
  mailbox.opened = mailbox.heard = false;
}

void Acyclic::poll(Pass& pass, Mailbox& mailbox, bool may_write) {
  if (status_.opened || status_.state == State::kClosed) {
    send_timeout_ = 0;
    silence_.stop();
    channel_.clear();
  }
  if (status_.state == State::kRequest) {
    ByteWriter out(mailbox.data_unit());
    after_answer_ = answer(mailbox.data_unit().first(mailbox.request_size), out, may_write);
    SLOT51_ASSERT(out.ok());
    mailbox.response_size =
        static_cast<uint8_t>(wrap_reply(mailbox.frame, status_.route, out.size()).size());
    pass.again();
  }
  if (status_.heard && send_timeout_ != 0) {
    pass.start(silence_, 2 * send_timeout_ * kSendTimeoutUnit);  // One Idle may get lost.
  }
  channel_.poll(pass);
}

State Acyclic::answer(Bytes request, ByteWriter& out, bool may_write) {
  const bool class1 = status_.route.master_sap == status_.route.slave_sap;
  if (class1) {
    return answer_record_access(request, out, may_write);
  }
  switch (ByteReader(request).u8()) {
    case dpv1::kRead:
    case dpv1::kWrite:
    case dpv1::kDataTransport:
      return answer_record_access(request, out, may_write);
    case dpv1::kInitiate:
      return status_.opened ? answer_initiate(request, out)
                            : abort(AbortReason::kSequenceError, out);
    case dpv1::kIdle:
      out.u8(dpv1::kIdle);
      return State::kResponse;
    case dpv1::kAbort:
      return State::kClosed;
    default:
      return abort(AbortReason::kInvalidRequest, out);
  }
}

State Acyclic::answer_record_access(Bytes request, ByteWriter& out, bool may_write) {
  const auto response = access_record(request, may_write);
  if (response) {
    dpv1::write_record_access(out, *response);
    if (response->function == dpv1::kRead) {
      channel_.clear();
    }
    return State::kResponse;
  }
  // A master reads until the response is ready, so "not yet" is no refusal.
  if (response.error() != Error::kStateConflict || channel_.state() != Channel::State::kBusy) {
    diagnostics_.count(core::Counter::kRefusedRequests);
  }
  dpv1::write_error(out, ByteReader(request).u8(), response.error());
  return State::kResponse;
}

Result<dpv1::RecordAccess, Error> Acyclic::access_record(Bytes request, bool may_write) {
  const auto parsed = dpv1::parse_record_access(ByteReader(request));
  if (!parsed) {
    return parsed.error();
  }
  dpv1::RecordAccess access = *parsed;
  if (access.slot != kSlot) {
    return Error::kInvalidSlot;
  }
  if (access.index != kIndex) {
    return Error::kInvalidIndex;
  }
  if (access.function == dpv1::kWrite) {
    if (!channel_.submit(access.data, may_write)) {
      return Error::kInvalidParameter;
    }
    access.data = {};
    return access;
  }
  if (channel_.state() != Channel::State::kReady) {
    return Error::kStateConflict;
  }
  access.length = static_cast<uint8_t>(std::min<size_t>(access.length, channel_.response().size()));
  access.data = channel_.response().first(access.length);
  return access;
}

State Acyclic::answer_initiate(Bytes request, ByteWriter& out) {
  // The response repeats the request's addresses in another order, so it needs a copy of them.
  std::array<uint8_t, kMaxFrameSize> buffer;
  ByteWriter copy(buffer);
  copy.put(request);
  const auto initiate = dpv1::parse_initiate(ByteReader(copy.written()));
  if (!initiate) {
    send_timeout_ = kTimeoutOfRefused;
    return abort(initiate.error(), out);
  }
  send_timeout_ = initiate->send_timeout;
  dpv1::write_initiate_response(out, *initiate, Channel::kMaxSize, profidrive::kProfileId);
  return State::kResponse;
}

State Acyclic::abort(AbortReason reason, ByteWriter& out) {
  diagnostics_.count(core::Counter::kRefusedRequests);
  dpv1::write_abort(out, reason);
  return State::kLastResponse;
}

}  // namespace slot51::profibus
