#include "protocols/modbus/server.hpp"

#include <algorithm>

#include "protocols/modbus/conditions.hpp"

namespace slot51::modbus {

// None of these calls can fail: the pools hold a listener, and lwIP frees an old connection to make
// room for a new one.
Server::Server(Context& context) : context_(context), listener_(tcp_new()) {
  ip_set_option(listener_, SOF_REUSEADDR);
  tcp_bind(listener_, IP_ANY_TYPE, kPort);
  listener_ = tcp_listen(listener_);
  tcp_arg(listener_, this);
  tcp_accept(listener_, on_accept);
}

Server::~Server() {
  for (Connection& connection : connections_) {
    connection.abort();
  }
  tcp_close(listener_);
}

err_t Server::on_accept(void* argument, tcp_pcb* pcb, err_t /*error*/) {
  Server& self = *static_cast<Server*>(argument);
  Connection* slot = pcb == nullptr ? nullptr : self.slot_to_take();
  if (slot == nullptr) {
    self.context_.core.diagnostics().count(core::Counter::kTurnedAwayClients);
    self.refusing_ = true;
    return ERR_MEM;  // lwIP resets it.
  }
  slot->abort();
  slot->open(pcb, self.context_);
  return ERR_OK;
}

/// A free slot, or else the one that has been idle longest and may be taken over, or else null.
Connection* Server::slot_to_take() {
  Connection* idlest = nullptr;
  Instant since = context_.now - kLongIdle;
  for (Connection& connection : connections_) {
    if (!connection.is_open()) {
      return &connection;
    }
    if (!connection.in_control() && connection.last_used() <= since) {
      idlest = &connection;
      since = connection.last_used();
    }
  }
  return idlest;
}

void Server::poll(Pass& pass) {
  for (size_t asked = 0; asked < kSlots; ++asked) {
    if (connections_[turn_++ % kSlots].poll()) {
      pass.again();  // More requests may be waiting.
      break;
    }
  }
  report();
}

void Server::report() {
  core::Diagnostics& diagnostics = context_.core.diagnostics();
  diagnostics.set(condition::kClientConnected,
                  std::ranges::any_of(connections_, [](auto& one) { return one.is_open(); }));
  if (refusing_) {
    refusing_ = slot_to_take() == nullptr;
    diagnostics.set(condition::kNoFreeConnection, refusing_, {kSlots});
  }
}

}  // namespace slot51::modbus
