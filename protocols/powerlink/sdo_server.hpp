#pragma once

#include "protocols/cia301/dictionary.hpp"
#include "protocols/powerlink/sdo_sequence.hpp"

namespace slot51::powerlink {

/// The SDO command layer: Read by Index, Write by Index and Maximum Segment Size, one at a time.
class SdoServer {
 public:
  SdoServer(DataLink& link, cia301::Dictionary& dictionary, core::Diagnostics& diagnostics)
      : link_(link), dictionary_(dictionary), diagnostics_(diagnostics) {}

  /// Drops the connection and whatever it was doing.
  void reset(Duration timeout);
  /// `frame` is an SDO from the node `source`.
  void receive(const DataLink::Received& frame, uint8_t source, Instant now);
  void poll(const Station& station, Pass& pass);
  /// Every answer has been sent.
  bool idle() const {
    return phase_ == Phase::kIdle && sequence_.drained() && !link_.sdo_waiting();
  }

 private:
  enum class Phase : uint8_t { kIdle, kCollecting, kWorking, kAnswering };

  bool ready() const { return phase_ == Phase::kIdle || phase_ == Phase::kCollecting; }
  void end_transfer();
  void take_command(const SdoCommand& command);
  void begin(const SdoCommand& command);
  void limit_segments(Bytes data);
  void collect(Bytes data, bool last);
  void finish(cia301::Abort abort);
  void report_write(cia301::Abort abort);
  void answer(cia301::Abort abort, Bytes data = {});
  void send_segment(Instant now);

  DataLink& link_;
  cia301::Dictionary& dictionary_;
  core::Diagnostics& diagnostics_;
  SdoSequence sequence_;
  Phase phase_ = Phase::kIdle;
  uint8_t transaction_ = 0;
  SdoCommandId command_{};
  uint8_t segment_limit_ = 0;
  bool aborted_ = false;
  cia301::Address address_;
  cia301::Address refused_;  ///< Of the last write that report_write() has told the user of.
  /// A write on its way in, or an answer on its way out.
  std::array<uint8_t, cia301::kMaxValueSize> data_{};
  size_t size_ = 0;
  size_t sent_ = 0;
};

}  // namespace slot51::powerlink
