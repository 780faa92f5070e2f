#pragma once

#include <array>

#include "profiles/link/layout.hpp"
#include "profiles/link/wire.hpp"

namespace slot51::link {

/// Carries the link's messages between its two ends: a Port on the dual-port RAM, or a
/// StreamTransport on a serial line. The ends rely on this contract, and on nothing else.
///
/// 1. It holds the latest message of each topic. A newer one replaces an older one, read or not.
/// 2. A message arrives whole and undamaged, or not at all. The latest arrives in the end.
/// 3. Command and Status, the cyclic messages, do not queue behind the others.
/// 4. A Command does not arrive before the Map that was published before it.
/// 5. Any other message does not arrive before those of lower topics that its end published before
///    it, or their replacements. So a Reply follows the Status that shows its effect.
/// 6. What the other end has replaced more than the link's timeout ago does not arrive.
/// 7. An end can read its own messages back.
/// 8. No call waits.
class Transport {
 public:
  /// A reader's memory of the last message that it took. A new one takes the next message as news.
  struct Seen {
    uint8_t mark = 0;  ///< Odd, once a message has been taken.
  };

  /// `message` is at most place.capacity() long.
  virtual void publish(const Place& place, Bytes message) = 0;
  /// The latest message, which lasts until the next call of any method. Empty if there is none, or
  /// if it has been seen.
  virtual Bytes take(const Place& place, Seen& seen) = 0;
  /// Forgets every message at both ends. A drive does that when it starts.
  virtual void clear() = 0;

  /// The first call of a cycle: takes in what has arrived. True if the other end has restarted, and
  /// all messages, this end's own too, are forgotten. The RAM never says so, as it keeps them.
  virtual bool receive(Instant /*now*/, Duration /*timeout*/) { return false; }
  /// The last call of a cycle: passes on what has been published. Returns when it could pass on
  /// more. A drive may ignore that, and call it once in each cycle.
  virtual Instant send(Instant /*now*/) { return kNever; }
  /// Messages take time, up to the link's timeout. In the RAM they are there at once.
  virtual bool has_delay() const { return false; }

  template <Aim = Aim::kSize, class Message>
  void write(const Block<Message>& block, const Message& message) {
    std::array<uint8_t, kLargestMessage> bytes;
    const Bytes encoded = encode(message, std::span(bytes).first(block.capacity()));
    SLOT51_ASSERT(!encoded.empty());
    publish(block, encoded);
  }

  /// True, with `message` replaced, if there is a whole message that has not been seen.
  template <class Message>
  bool read(const Block<Message>& block, Seen& seen, Message& message) {
    const Bytes bytes = take(block, seen);
    return !bytes.empty() && decode(bytes, message);
  }

  /// The same, for a message whose first byte is a session: one of another session is passed over.
  template <class Message>
  bool read(const Block<Message>& block, Seen& seen, Message& message, uint8_t session) {
    const Bytes bytes = take(block, seen);
    return !bytes.empty() && bytes[0] == session && decode(bytes, message);
  }

  /// The same, seen or not.
  template <class Message>
  bool read(const Block<Message>& block, Message& message) {
    Seen seen;
    return read(block, seen, message);
  }

  /// The first byte of the message, which is where kHello and kIdentity have the version. Zero if
  /// there is no whole message.
  uint8_t version_in(const Place& place) {
    Seen seen;
    const Bytes bytes = take(place, seen);
    return bytes.empty() ? 0 : bytes[0];
  }

 protected:
  ~Transport() = default;
};

}  // namespace slot51::link
