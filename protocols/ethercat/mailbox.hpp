#pragma once

#include <optional>

#include "profiles/core/diagnostics.hpp"
#include "protocols/ethercat/coe.hpp"
#include "protocols/ethercat/sync_managers.hpp"

namespace slot51::ethercat {

/// The two mailboxes: their header, the counter by which a request that was sent twice is served
/// once, and the repeat of a reply that was lost on its way. It carries CoE alone.
class Mailbox {
 public:
  Mailbox(hal::Esc& esc, core::Diagnostics& diagnostics) : esc_(esc), diagnostics_(diagnostics) {}

  void open(const SyncManagers& managers);
  void close();
  /// The first of its two sync managers that is no longer set up as it was for open().
  std::optional<Channel> changed(const SyncManagers& managers) const;
  /// Call with the registers as they are after each event of theirs.
  void follow(const SyncManagers& managers);

  bool has_request() const { return has_request_; }
  /// A message can be sent. The calls below need this.
  bool has_room() const { return open_ && !has_next_; }
  /// Takes the request that waits, and gives what follows its header, unless it has been dropped or
  /// refused here. It is good until the next call.
  std::optional<Bytes> receive();
  /// Where to write what follows the next message's header.
  MutableBytes room() {
    return MutableBytes(replies_[next_]).first(replies_manager_.length()).subspan(kHeaderSize);
  }
  void send(size_t size) { send(size, kCoe); }
  void refuse(MailboxError error);

 private:
  static constexpr size_t kHeaderSize = 6;
  /// The header's type.
  enum Protocol : uint8_t { kError = 0, kCoe = 3 };
  /// Which reply the slave controller holds for the master.
  enum class Posted : uint8_t { kNothing, kNext, kLast };
  using Message = std::array<uint8_t, kMaxMailboxSize>;

  void send(size_t size, Protocol protocol);
  void post(Posted which);
  void control_replies(unsigned lock = 0);

  hal::Esc& esc_;
  core::Diagnostics& diagnostics_;
  bool open_ = false;
  uint8_t next_ = 0;  ///< The place of the next reply in `replies_`. The last has the other.
  bool has_request_ = false;
  bool has_next_ = false;
  bool has_last_ = false;
  Posted posted_ = Posted::kNothing;
  uint8_t request_count_ = 0;
  uint8_t reply_count_ = 0;
  SyncManager requests_manager_;
  SyncManager replies_manager_;  ///< Its repeat bit is the last that has been answered.
  /// The reply that the master has yet to read, and the one that it read last.
  std::array<Message, 2> replies_{};
  Message request_{};
};

}  // namespace slot51::ethercat
