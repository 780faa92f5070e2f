#pragma once

#include "protocols/cia301/dictionary.hpp"
#include "protocols/cia301/sdo_server.hpp"
#include "protocols/powerlink/sdo_sequence.hpp"

namespace slot51::powerlink {

/// The SDO command layer: Read by Index, Write by Index and Maximum Segment Size, one at a time. It
/// codes them for CiA 301's server, which does the transfers.
class SdoServer {
 public:
  SdoServer(DataLink& link, cia301::Dictionary& dictionary, core::Diagnostics& diagnostics)
      : link_(link), dictionary_(dictionary), diagnostics_(diagnostics) {}

  /// Drops the connection and whatever it was doing.
  void reset(Duration timeout);
  /// `frame` is an SDO from the node `source`.
  void receive(const DataLink::Received& frame, uint8_t source, Pass& pass);
  void poll(const Station& station, Pass& pass);
  /// Every answer has been sent.
  bool idle() const {
    return phase_ == Phase::kIdle && sequence_.drained() && !link_.sdo_waiting();
  }

 private:
  /// What the server tells a client that asks for its Maximum Segment Size.
  static constexpr uint8_t kLongestSegment = SdoSequence::kMaxPayload - kCommandHeaderSize;

  enum class Phase : uint8_t {
    kIdle,
    kCollecting,  ///< The next segment of a write is awaited.
    kWorking,     ///< `transfers_` owes a response.
    kAnswering,   ///< `answer_` waits to be sent.
  };

  /// A response that is one number: an abort code, or the two limits of Maximum Segment Size.
  struct Answer {
    bool abort = false;
    uint32_t number = 0;
  };

  bool ready() const { return phase_ == Phase::kIdle || phase_ == Phase::kCollecting; }
  void end_transfer();
  void take_command(const CommandFrame& command, Pass& pass);
  void begin(const CommandFrame& command, Pass& pass);
  void limit_segments(Bytes data);
  void request(const cia301::SdoRequest& request, Pass& pass);
  void work(Pass& pass);
  void send_upload(const cia301::SdoResponse& response, Pass& pass);
  void report_write(const cia301::SdoResponse& response);
  void refuse(cia301::Abort abort);
  ByteWriter begin_response(Segmentation segmentation, size_t size, bool abort = false);

  DataLink& link_;
  cia301::Dictionary& dictionary_;
  core::Diagnostics& diagnostics_;
  SdoSequence sequence_;
  Phase phase_ = Phase::kIdle;
  uint8_t transaction_ = 0;
  SdoCommandId command_{};
  uint8_t segment_limit_ = 0;
  bool more_to_write_ = false;  ///< The segment in hand is not a write's last.
  Answer answer_;
  cia301::Address refused_;  ///< Of the last write that report_write() has told the user of.
  /// It is shorter than what DataLink keeps of a frame, so a segment that has been cut there is
  /// refused as too long.
  std::array<uint8_t, kLongestSegment> buffer_{};
  cia301::SdoServer transfers_{buffer_};
};

}  // namespace slot51::powerlink
