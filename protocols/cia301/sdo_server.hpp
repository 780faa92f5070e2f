#pragma once

#include "protocols/cia301/object_access.hpp"
#include "protocols/cia301/sdo_message.hpp"

namespace slot51::cia301 {

/// The SDO server of CiA 301: expedited and segmented transfers, the toggle bit and aborts. It
/// knows no transport, and so has no timeout; a bus that has one calls reset().
///
/// A download is gathered in the buffer and written whole, so a broken one changes nothing. That of
/// a kStreamed entry is written a segment at a time, and each is confirmed once its hook has taken
/// it. An upload is read a buffer at a time. Between two segments, others may use the dictionary.
class SdoServer {
 public:
  /// `buffer` has at least kMaxValueSize bytes, and room for the longest segment.
  explicit SdoServer(MutableBytes buffer) : buffer_(buffer) {
    SLOT51_ASSERT(buffer.size() >= kMaxValueSize);
  }

  /// The request's data is copied. An initiate ends any transfer before it, and begins one with
  /// `objects`, which must last as long as that. A segment goes on with the objects of its
  /// initiate.
  void receive(const SdoRequest& request, ObjectAccess& objects);
  /// A response is owed. Every request gets one, except an abort.
  bool busy() const { return busy_; }
  /// Call in each pass while it is busy() and a response could be sent. The response's data is good
  /// until the next call.
  std::optional<SdoResponse> poll(Pass& pass, const SdoRoom& room);
  /// Ends the transfer, without a response.
  void reset();

 private:
  Abort initiate(const SdoRequest& request);
  Abort continue_transfer(const SdoRequest& request);
  Abort download(Bytes data, bool last);
  void read_more();
  Abort on_read(const Piece& piece);
  /// False if more has to be read first.
  bool upload(SdoResponse& response, const SdoRoom& room);

  MutableBytes buffer_;
  ObjectAccess* objects_ = nullptr;
  Address address_;
  SdoCommand command_ = SdoCommand::kAbort;  ///< The request in hand.
  std::optional<SdoCommand> next_segment_;   ///< What the transfer goes on with.
  bool busy_ = false;
  bool accessing_ = false;  ///< The objects have a job of ours.
  bool streamed_ = false;
  bool toggle_ = false;  ///< That of the last segment.
  Abort abort_ = Abort::kNone;
  std::optional<uint32_t> size_;
  uint32_t transferred_ = 0;
  Bytes unsent_;  ///< The part of the buffer that has been read and not yet uploaded.
};

}  // namespace slot51::cia301
