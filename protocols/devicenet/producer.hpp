#pragma once

#include "protocols/devicenet/connections.hpp"
#include "protocols/devicenet/node.hpp"

namespace slot51::devicenet {

inline constexpr uint8_t kAcknowledgeHandlerClass = 0x2B;

/// Sends the inputs unasked, on a change of state or cyclically, and again if the master does not
/// acknowledge them. It is also the Acknowledge Handler object, which says when and how often.
class Producer final : public cip::Object {
 public:
  Producer(cip::Device& device, Node& node, Connections& connections);

  void on_acknowledgement(Instant now);
  void poll(Pass& pass);

  cip::Status access(cip::Call& call) override;

 private:
  void send(Pass& pass);

  cip::Device& device_;
  Node& node_;
  Connections& connections_;
  bool producing_ = false;  ///< Something has been sent on this connection.
  uint8_t retry_limit_ = 1;
  uint8_t retries_left_ = 0;
  uint16_t ack_time_ms_ = 16;
  Timer ack_timer_;
  Instant produced_at_{};
  FixedVector<uint8_t, cip::kMaxAssemblySize> produced_;
};

}  // namespace slot51::devicenet
