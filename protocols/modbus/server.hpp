#pragma once

#include "protocols/modbus/connection.hpp"

namespace slot51::modbus {

/// Listens on port 502 and shares out the connection slots.
class Server {
 public:
  static constexpr size_t kSlots = 8;
  /// When all slots are taken, a connection idle for this long gives way to a new client.
  static constexpr Duration kLongIdle = 5s;

  explicit Server(Context& context);
  ~Server();
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  /// Answers one waiting request, from the connections in turn.
  void poll(Pass& pass);

 private:
  static err_t on_accept(void* self, tcp_pcb* pcb, err_t error);
  Connection* slot_to_take();
  void report();

  Context& context_;
  tcp_pcb* listener_;
  size_t turn_ = 0;
  bool refusing_ = false;  ///< A client has been refused, and there is still no room.
  std::array<Connection, kSlots> connections_;
};

}  // namespace slot51::modbus
