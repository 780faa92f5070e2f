#pragma once

#include <lwip/udp.h>

#include "protocols/profinet/rpc_packet.hpp"

namespace slot51::profinet::rpc {

/// A packet's header, and whom it is from or for.
struct Envelope : Header {
  uint16_t port = 0;
  uint32_t address = 0;
};

/// The one UDP port, for the device's server, its endpoint mapper and its calls to the controller.
class Socket {
 public:
  Socket();
  Socket(const Socket&) = delete;
  ~Socket() { udp_remove(pcb_); }

  /// lwIP calls `receiver` with each datagram, which that has to free.
  void listen(udp_recv_fn receiver, void* context) { udp_recv(pcb_, receiver, context); }
  /// A packet that finds no room is as good as lost on the wire.
  void send(const Envelope& envelope, Bytes body);

 private:
  udp_pcb* pcb_;
};

}  // namespace slot51::profinet::rpc
