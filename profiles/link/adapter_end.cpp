#include "profiles/link/adapter_end.hpp"

namespace slot51::link {

void AdapterEnd::use(Transport& transport) {
  transport_ = &transport;
  leave_session();
}

AdapterEnd::News AdapterEnd::receive(Instant now) {
  News news;
  // Until there is a session, the drive has yet to say how slow it may be.
  if (transport_->receive(now, in_session_ ? timeout() : kPermanentLoss)) {
    news.lost = up();
    leave_session();
  }
  if (in_session_) {
    // The drive writes a reply after the status that reflects it, so the reply is read first.
    news.reply = transport_->read(kReply, seen_.reply, reply_) && reply_.session == session_;
    news.status = transport_->read(kStatus, seen_.status, status_);
    if (status_.session == session_) {
      transport_->read(kMapReply, seen_.map_reply, map_reply_);
      news.identity = transport_->read(kIdentity, seen_.identity, identity_);
      news.settings = transport_->read(kSettings, seen_.settings, settings_);
    } else {
      // The drive has restarted.
      news = {.lost = up()};
      leave_session();
    }
  }
  if (!in_session_ && connect()) {
    in_session_ = true;
    news.session = news.settings = news.identity = news.status = true;
  }
  supervise(now, news);
  return news;
}

void AdapterEnd::leave_session() {
  in_session_ = false;
  session_ = 0;
  state_ = LinkState::kConnecting;
}

bool AdapterEnd::connect() {
  const uint8_t version = transport_->version_in(kIdentity);
  Hello standing;
  const bool hello_stands = transport_->read(kHello, standing);
  if (version != 0 && version != kVersion) {
    state_ = LinkState::kIncompatible;
    if (!hello_stands) {
      say_hello(1);  // So that the drive can show the mismatch too.
    }
    return false;
  }
  if (!transport_->read(kStatus, status_)) {
    return false;
  }
  if (session_ == 0 || !hello_stands) {
    // Neither the session that the drive is in, nor one that it may be just about to enter.
    uint8_t session = hello_stands ? standing.session : status_.session;
    do {
      ++session;
    } while (session == 0 || session == status_.session);
    say_hello(session);
    return false;
  }
  seen_ = {};
  map_reply_ = {};
  // Status may overtake the others. Settings of this session show that Resume is this session's
  // too.
  if (status_.session != session_ || !transport_->read(kIdentity, seen_.identity, identity_) ||
      !transport_->read(kSettings, seen_.settings, settings_, session_) ||
      !transport_->read(kResume, command_)) {
    return false;
  }
  command_.session = session_;
  command_.map_id = 0;
  command_.fresh_parameters = command_.fresh_data_sets = 0;
  command_.mapped.clear();
  command_.data.resize(size_t{identity_.data_sets} * kWordsPerDataSet);
  return true;
}

void AdapterEnd::say_hello(uint8_t session) {
  // A restarted drive knows nothing of earlier sessions, so their number may come round again. What
  // was written under it must not be there to be taken for new.
  transport_->write(kCommand, Command{});
  transport_->write(kRequest, Request{});
  transport_->write(kMap, Map{});
  static constexpr Report kNoReport;  // It is too large for the stack.
  transport_->write(kReport, kNoReport);
  session_ = session;
  Hello hello = hello_;
  hello.session = session;
  transport_->write(kHello, hello);
}

void AdapterEnd::supervise(Instant now, News& news) {
  if (news.status) {
    last_status_ = now;
    state_ = LinkState::kUp;
    return;
  }
  const Duration silence = now - last_status_;
  if (up() && silence > timeout()) {
    state_ = LinkState::kTemporarilyLost;
    news.lost = true;
  } else if (!up() && state_ != LinkState::kIncompatible && silence > kPermanentLoss) {
    state_ = LinkState::kPermanentlyLost;
  }
}

// Every telegram waits for this. With the encoder inlined, the compiler can see that the fields
// fit, which saves 460 of its 1,050 instructions on a Cortex-M4.
[[gnu::flatten]] void AdapterEnd::send_command() {
  if (!in_session_) {
    return;
  }
  // While the drive is silent the numbers must not run so far ahead that taken() wraps.
  if (static_cast<uint16_t>(command_.sequence - status_.sequence) < 0x7FFF) {
    ++command_.sequence;
  }
  transport_->write(kCommand, command_);
}

void AdapterEnd::flush(Pass& pass) {
  if (pass.now() >= next_heartbeat_) {
    next_heartbeat_ = pass.now() + kHeartbeat;
    send_command();
  }
  pass.wake_by(next_heartbeat_);
  pass.wake_by(transport_->send(pass.now()));
}

void AdapterEnd::send(Request request) {
  request.session = session_;
  transport_->write(kRequest, request);
}

void AdapterEnd::send(Map& map) {
  map.session = session_;
  transport_->write(kMap, map);
}

void AdapterEnd::send(Report& report) {
  report.session = session_;
  transport_->write(kReport, report);
}

}  // namespace slot51::link
