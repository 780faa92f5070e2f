#include "protocols/modbus/connection.hpp"

#include <algorithm>
#include <utility>

namespace slot51::modbus {

void Connection::open(tcp_pcb* pcb, Context& context) {
  pcb_ = pcb;
  context_ = &context;
  last_used_ = context.now;
  unread_ = {};
  busy_ = ended_ = garbled_ = false;
  tcp_setprio(pcb, TCP_PRIO_MAX);
  tcp_nagle_disable(pcb);
  ip_set_option(pcb, SOF_KEEPALIVE);
  tcp_arg(pcb, this);
  tcp_recv(pcb, on_receive);
  tcp_err(pcb, on_error);
}

tcp_pcb* Connection::release() {
  transaction_.cancel(*context_);
  if (in_control()) {
    context_->in_control = nullptr;
  }
  return std::exchange(pcb_, nullptr);
}

void Connection::abort() {
  if (is_open()) {
    tcp_abort(pcb_);  // This comes back through on_error().
  }
}

void Connection::on_error(void* self, err_t /*error*/) {
  static_cast<Connection*>(self)->release();
}

err_t Connection::on_receive(void* argument, tcp_pcb* /*pcb*/, pbuf* data, err_t /*error*/) {
  Connection& self = *static_cast<Connection*>(argument);
  if (data == nullptr) {
    self.ended_ = true;
    return ERR_OK;
  }
  // The window never offers more than the inbox has room for.
  const size_t kept = self.unread_.size();
  if (self.unread_.data() != self.inbox_.data()) {
    std::ranges::copy(self.unread_, self.inbox_.begin());
  }
  const MutableBytes room = MutableBytes(self.inbox_).subspan(kept);
  const size_t added = pbuf_copy_partial(data, room.data(), static_cast<u16_t>(room.size()), 0);
  self.unread_ = Bytes(self.inbox_).first(kept + added);
  pbuf_free(data);
  // Served from here, the reply also carries the acknowledgement and the window update.
  self.serve();
  return ERR_OK;
}

bool Connection::poll() {
  if (!is_open() || (!busy_ && unread_.empty() && !ended_)) {
    return false;
  }
  const bool served = serve();
  tcp_output(pcb_);
  if (ended_ && !served && !busy_) {
    last_used_ = kLongAgo;
    // The slot is kept until the replies are acknowledged, as it is what bounds their memory.
    if (tcp_sndqueuelen(pcb_) == 0) {
      tcp_pcb* pcb = release();
      tcp_recv(pcb, nullptr);
      tcp_err(pcb, nullptr);
      tcp_setprio(pcb, TCP_PRIO_MIN);
      tcp_close(pcb);
    }
  }
  return served;
}

/// True if it has answered a request.
bool Connection::serve() {
  if (!busy_ && !garbled_) {
    take_request();
  }
  const std::optional<size_t> reply_size = busy_ ? transaction_.poll(*context_) : std::nullopt;
  if (!reply_size || !send(*reply_size)) {
    return false;
  }
  busy_ = false;
  last_used_ = context_->now;
  return true;
}

/// Begins the request at the front of the inbox, if all of it has come.
void Connection::take_request() {
  // lwIP opens its window a segment at a time. So that the client can always send the rest of a
  // request, the part that waits here must leave the window two segments wide.
  static_assert(TCP_WND - kMaxFrameSize >= 2 * TCP_MSS);
  const Result<size_t, HeaderError> size = frame_size(unread_);
  if (!size && size.error() != HeaderError::kIncomplete) {
    garbled_ = ended_ = true;
    context_->core.diagnostics().count(core::Counter::kMalformedFrames);
  } else if (size && *size <= unread_.size()) {
    busy_ = true;
    std::ranges::copy(unread_.first(*size), frame_.begin());
    unread_ = unread_.subspan(*size);
    tcp_recved(pcb_, static_cast<u16_t>(*size));
    transaction_.begin(*context_, MutableBytes(frame_).subspan(kHeaderSize), *size - kHeaderSize);
  }
}

/// False if it has to wait for the client to acknowledge earlier replies. A connection may have one
/// segment's worth of those, so that a stalled client cannot use up lwIP's memory.
bool Connection::send(size_t pdu_size) {
  const auto size = static_cast<u16_t>(kHeaderSize + pdu_size);
  ByteWriter(MutableBytes(frame_).subspan(kLengthAt))
      .be16(static_cast<uint16_t>(size - kPrefixSize));
  return tcp_sndbuf(pcb_) >= TCP_SND_BUF - TCP_MSS + size &&
         tcp_write(pcb_, frame_.data(), size, TCP_WRITE_FLAG_COPY) == ERR_OK;
}

}  // namespace slot51::modbus
