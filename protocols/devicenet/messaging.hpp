#pragma once

#include "protocols/cip/router.hpp"
#include "protocols/devicenet/connections.hpp"
#include "protocols/devicenet/fragments.hpp"
#include "protocols/devicenet/node.hpp"

namespace slot51::devicenet {

/// Explicit messages, with acknowledged fragmentation both ways. It serves one request at a time:
/// a new one takes the place of one that has not been answered.
class Messaging {
 public:
  Messaging(cip::Device& device, Node& node, Connections& connections, const cip::Router& router)
      : device_(device), node_(node), connections_(connections), router_(router) {}
  Messaging(const Messaging&) = delete;

  /// Allocating and releasing are all that can be done without a connection.
  void on_unconnected(Bytes bytes, Instant now);
  void on_connected(Bytes bytes, Pass& pass);
  void poll(Pass& pass);

 private:
  enum class Stage : uint8_t {
    kIdle,
    kServing,       ///< The object waits for the drive or the flash.
    kSending,       ///< A fragment of the response waits for its acknowledgement.
    kSendingAgain,  ///< It has been repeated, which is done once.
  };

  void on_fragment(const ExplicitFrame& frame, Pass& pass);
  void on_fragment_ack(uint8_t number, ByteReader rest, Pass& pass);
  void begin(Header header, Pass& pass);
  void serve(Pass& pass);
  void respond(cip::Status status, Pass& pass);
  void send_fragment(Pass& pass);
  void send(Header header, Bytes body);
  void abandon();
  void end_with_connection();
  void count(core::Counter counter) { device_.core.diagnostics().count(counter); }
  void count_refusal(cip::Service service, cip::Status status);
  hal::CanFrame frame_with(Header header) const;

  cip::Device& device_;
  Node& node_;
  Connections& connections_;
  const cip::Router& router_;
  Stage stage_ = Stage::kIdle;
  Header header_;         ///< Of the request.
  uint8_t fragment_ = 0;  ///< The number of the one that was last sent.
  bool last_fragment_ = false;
  Timer ack_timer_;
  cip::Call call_;
  std::array<uint8_t, kMaxExplicitSize> request_buffer_{};
  Reassembly reassembly_{request_buffer_};
  /// The longest response is the product's name.
  std::array<uint8_t, 36> response_buffer_{};
  Bytes response_;
};

}  // namespace slot51::devicenet
