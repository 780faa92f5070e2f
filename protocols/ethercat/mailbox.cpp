#include "protocols/ethercat/mailbox.hpp"

#include <utility>

namespace slot51::ethercat {
namespace {

using core::Counter;
using hal::esc::sm::kLocked;

/// A counter runs from 1 to this. A master that does not count sends 0.
constexpr uint8_t kLastCount = 7;
constexpr unsigned kCountShift = 4;

/// The mailbox header of ETG.1000.4, without the address and the priority, which a slave ignores.
struct Header {
  uint16_t length = 0;
  uint8_t channel = 0;
  uint8_t type = 0;
  uint8_t count = 0;
};

Header read_header(ByteReader& in) {
  Header header{.length = in.le16()};
  in.le16();
  header.channel = in.u8() & 0x3F;
  const uint8_t last_byte = in.u8();
  header.type = last_byte & 0x0F;
  header.count = last_byte >> kCountShift & kLastCount;
  return header;
}

Result<Bytes, MailboxError> read_payload(ByteReader in, const Header& header, uint8_t type) {
  const Bytes payload = in.take(header.length);
  if (payload.empty()) {
    return MailboxError::kInvalidSize;
  }
  if (header.channel != 0) {
    return MailboxError::kInvalidChannel;
  }
  if (header.type != type) {
    return MailboxError::kUnsupportedProtocol;
  }
  return payload;
}

}  // namespace

void Mailbox::open(const SyncManagers& managers) {
  requests_manager_ = managers[kRequests];
  replies_manager_ = managers[kReplies];
  has_request_ = has_next_ = has_last_ = false;
  posted_ = Posted::kNothing;
  request_count_ = reply_count_ = 0;
  open_ = true;
  set_pdi_control(esc_, kRequests, 0);
  control_replies();
}

void Mailbox::close() {
  open_ = false;
  set_pdi_control(esc_, kRequests, kLocked);
  set_pdi_control(esc_, kReplies, kLocked);
}

std::optional<Channel> Mailbox::changed(const SyncManagers& managers) const {
  if (!requests_manager_.is_set_up_as(managers[kRequests])) {
    return kRequests;
  }
  if (!replies_manager_.is_set_up_as(managers[kReplies])) {
    return kReplies;
  }
  return std::nullopt;
}

void Mailbox::control_replies(unsigned lock) {
  set_pdi_control(esc_, kReplies, lock | replies_manager_.repeat());
}

void Mailbox::follow(const SyncManagers& managers) {
  if (!open_) {
    return;
  }
  // Touching a mailbox's first byte ends its event, which would otherwise keep the loop awake.
  if (managers[kRequests].full() && !has_request_) {
    has_request_ = true;
    esc_.get(requests_manager_.start(), 1);
  }
  if (posted_ != Posted::kNothing && !managers[kReplies].full()) {
    if (std::exchange(posted_, Posted::kNothing) == Posted::kNext) {
      next_ ^= 1U;
      has_next_ = false;
      has_last_ = true;
    }
    esc_.set(replies_manager_.start(), 1, 0);
  }
  if (managers[kReplies].repeat() != replies_manager_.repeat()) {
    if (has_last_) {
      control_replies(kLocked);  // That empties it: a newer reply has to wait its turn.
      control_replies();
      post(Posted::kLast);
    }
    replies_manager_ = managers[kReplies];
    control_replies();
  }
  if (posted_ == Posted::kNothing && has_next_) {
    post(Posted::kNext);
  }
}

void Mailbox::post(Posted which) {
  posted_ = which;
  const Bytes message = replies_[which == Posted::kNext ? next_ : next_ ^ 1U];
  const size_t size = kHeaderSize + ByteReader(message).le16();
  const uint16_t start = replies_manager_.start();
  const uint16_t length = replies_manager_.length();
  esc_.write(start, message.first(size));
  if (size < length) {
    esc_.set(static_cast<uint16_t>(start + length - 1), 1, 0);  // Its last byte makes it full.
  }
}

std::optional<Bytes> Mailbox::receive() {
  has_request_ = false;
  const MutableBytes request = MutableBytes(request_).first(requests_manager_.length());
  esc_.read(requests_manager_.start(), request);
  ByteReader in(request);
  const Header header = read_header(in);
  if (std::exchange(request_count_, header.count) == header.count && header.count != 0) {
    diagnostics_.count(Counter::kUnexpectedFrames);
    return std::nullopt;
  }
  diagnostics_.count(Counter::kRequests);
  const Result<Bytes, MailboxError> payload = read_payload(in, header, kCoe);
  if (!payload) {
    refuse(payload.error());
    return std::nullopt;
  }
  return *payload;
}

void Mailbox::refuse(MailboxError error) {
  constexpr uint16_t kErrorReply = 1;
  diagnostics_.count(Counter::kRefusedRequests);
  ByteWriter out(room());
  out.le16(kErrorReply);
  out.le16(static_cast<uint16_t>(error));
  send(out.size(), kError);
}

void Mailbox::send(size_t size, Protocol protocol) {
  SLOT51_ASSERT(has_room());
  reply_count_ = reply_count_ < kLastCount ? static_cast<uint8_t>(reply_count_ + 1) : 1;
  ByteWriter header(replies_[next_]);
  header.le16(static_cast<uint16_t>(size));
  header.le16(0);  // The address, which is the master's.
  header.u8(0);    // The channel and the priority.
  header.u8(static_cast<uint8_t>(reply_count_ << kCountShift | protocol));
  has_next_ = true;
  if (posted_ == Posted::kNothing) {
    post(Posted::kNext);
  }
}

}  // namespace slot51::ethercat
