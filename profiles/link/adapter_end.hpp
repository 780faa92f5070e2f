#pragma once

#include "hal/support/timer.hpp"
#include "profiles/link/transport.hpp"

namespace slot51::link {

enum class LinkState : uint8_t {
  kConnecting,
  kIncompatible,  ///< The drive has another version of the link.
  kUp,
  kTemporarilyLost,
  kPermanentlyLost,
};

/// The adapter's end of the drive link: sessions, heartbeats and the latest of each message.
class AdapterEnd {
 public:
  /// What a call to receive() found.
  struct News {
    /// A session has begun. command() now holds the last one that the drive acted on, and the drive
    /// has no map and no report.
    bool session = false;
    bool settings = false;
    bool identity = false;
    bool status = false;
    bool reply = false;
    bool lost = false;

    /// The user has asked for a refresh with 51.27.
    bool refreshed() const { return settings && !session; }
  };

  /// Both must outlive this.
  AdapterEnd(Transport& transport, const Hello& hello) : transport_(&transport), hello_(hello) {}

  /// Moves to another transport, and begins a new session there.
  void use(Transport& transport);

  News receive(Instant now);
  /// The next calls of receive() begin a new session.
  void leave_session();

  /// Sends command() under the next sequence number.
  void send_command();
  /// The last call of a pass: sends the heartbeat if it is due, and whatever waits in the
  /// transport.
  void flush(Pass& pass);
  void send(Request request);
  void send(Map& map);
  void send(Report& report);

  LinkState state() const { return state_; }
  bool up() const { return state_ == LinkState::kUp; }
  /// For this long after it has been replaced, a message may still reach the drive.
  Duration longest_delay() const { return transport_->has_delay() ? timeout() : Duration{}; }
  /// The drive has acted on the command with this sequence number, or on a later one.
  bool taken(uint16_t sequence) const {
    return static_cast<uint16_t>(status_.sequence - sequence) < 0x8000;
  }

  Command& command() { return command_; }
  const Command& command() const { return command_; }
  const Status& status() const { return status_; }
  const Identity& identity() const { return identity_; }
  Settings& settings() { return settings_; }
  const Settings& settings() const { return settings_; }
  const Reply& reply() const { return reply_; }
  const MapReply& map_reply() const { return map_reply_; }

 private:
  bool connect();
  void say_hello(uint8_t session);
  void supervise(Instant now, News& news);
  Duration timeout() const { return std::chrono::milliseconds{identity_.timeout_ms}; }

  Transport* transport_;
  const Hello& hello_;
  LinkState state_ = LinkState::kConnecting;
  bool in_session_ = false;
  uint8_t session_ = 0;
  Instant last_status_{};
  Instant next_heartbeat_{};

  Command command_;
  Status status_;
  Identity identity_;
  Settings settings_;
  Reply reply_;
  MapReply map_reply_;

  struct {
    Transport::Seen status, identity, settings, reply, map_reply;
  } seen_;
};

}  // namespace slot51::link
