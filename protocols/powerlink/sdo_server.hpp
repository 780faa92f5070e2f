#pragma once

#include "hal/support/initial.hpp"
#include "protocols/cia301/dictionary.hpp"
#include "protocols/powerlink/sdo_sequence.hpp"

namespace slot51::powerlink {

/// The SDO command layer: Read by Index, Write by Index and Maximum Segment Size, one at a time.
class SdoServer {
 public:
  SdoServer(DataLink& link, cia301::Dictionary& dictionary, link::Counters& counters)
      : link_(link), dictionary_(dictionary), counters_(counters) {}

  /// Drops the connection and whatever it was doing.
  void reset(Duration timeout);
  void receive(const DataLink::Received& frame, Instant now);
  /// Returns when it next has work without new input.
  Instant poll(const Station& station, Pass& pass);
  /// Every answer has been sent.
  bool idle() const {
    return phase_ == Phase::kIdle && sequence_.drained() && !link_.sdo_waiting();
  }

 private:
  enum class Phase : uint8_t { kIdle, kCollecting, kWorking, kAnswering };

  bool ready() const { return phase_ == Phase::kIdle || phase_ == Phase::kCollecting; }
  void end_transfer();
  /// `size` is the payload's true length; only the start of a long one is in `in`.
  void take_command(ByteReader in, size_t size);
  void begin(uint8_t segmentation, ByteReader data);
  void collect(Bytes data, bool last);
  void answer(cia301::Abort abort, Bytes data = {});
  void send_segment(Instant now);

  DataLink& link_;
  cia301::Dictionary& dictionary_;
  link::Counters& counters_;
  SdoSequence sequence_ = kInitial<SdoSequence>;
  Phase phase_ = Phase::kIdle;
  uint8_t transaction_ = 0;
  uint8_t command_ = 0;
  uint8_t segment_limit_ = 0;
  bool aborted_ = false;
  cia301::Address address_;
  /// A write on its way in, or an answer on its way out.
  std::array<uint8_t, cia301::kMaxValueSize> data_{};
  size_t size_ = 0;
  size_t sent_ = 0;
};

}  // namespace slot51::powerlink
