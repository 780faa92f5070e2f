#pragma once

#include "hal/support/timer.hpp"
#include "protocols/powerlink/data_link.hpp"
#include "protocols/powerlink/sdo_frame.hpp"

namespace slot51::powerlink {

/// The server's end of the SDO sequence layer: one connection, which neither loses, repeats nor
/// reorders a command. One frame of its own is unacknowledged at a time.
class SdoSequence {
 public:
  static constexpr size_t kMaxPayload =
      DataLink::kMaxSdoFrameSize - at::kAsndPayload - kSequenceHeaderSize;

  enum class Event : uint8_t {
    kNone,
    kDropped,
    kEnded,    ///< The connection has closed or begun anew, and any transfer is over.
    kCommand,  ///< The frame is the next in order, and its payload is for the command layer.
  };

  /// `ready` says that the command layer can take a command. If it cannot, a command is left for
  /// the client to repeat, and another node cannot take the connection over.
  Event receive(uint8_t source, SequenceHeader header, bool ready, Instant now);
  /// Repeats and times out. It returns kEnded or kNone.
  Event poll(bool ready, Pass& pass);
  /// Offers the link the next frame, if one is due and there is room.
  void transmit(DataLink& link, const Station& station);

  bool can_send() const { return state_ == ConnectionCode::kValid && !unacknowledged_; }
  /// Fill draft(), then send(); only while can_send().
  MutableBytes draft() { return payload_; }
  void send(size_t size, Instant now);
  /// For a command that gets no answer, which would have carried the acknowledgement.
  void acknowledge() { frame_due_ = true; }
  /// Nothing is left for transmit().
  bool drained() const { return !frame_due_; }

  /// Forgets the connection without telling the client, as an NMT reset does.
  void reset(Duration timeout);

 private:
  Event open(uint8_t source, SequenceHeader header, Instant now);
  Event exchange(SequenceHeader header, bool ready);
  void close();

  // 0x1300 allows a timeout of weeks, which is more than a Timer holds.
  Duration timeout_{};
  Instant expiry_ = kNever;
  Instant repeat_at_ = kNever;
  ConnectionCode state_ = ConnectionCode::kNone;
  uint8_t client_ = 0;
  uint8_t received_ = 0;  ///< The number of the last frame taken.
  uint8_t sent_ = 0;      ///< And of the last sent.
  bool unacknowledged_ = false;
  bool frame_due_ = false;
  bool wants_acknowledge_ = false;
  bool wants_repeat_ = false;
  bool deferred_ = false;  ///< A command came while the last was being served.
  uint8_t size_ = 0;
  std::array<uint8_t, kMaxPayload> payload_{};
};

}  // namespace slot51::powerlink
