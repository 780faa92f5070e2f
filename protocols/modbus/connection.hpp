#pragma once

#include <lwip/tcp.h>

#include <array>

#include "protocols/modbus/transaction.hpp"

namespace slot51::modbus {

/// One client: cuts its byte stream into requests, and answers them in order.
///
/// Requests that wait for their turn keep the TCP window closed by their size, so a client that
/// sends faster than it reads is slowed down and takes nothing from the others.
class Connection {
 public:
  void open(tcp_pcb* pcb, Context& context);
  /// Resets the connection, if there is one.
  void abort();
  /// True if it has answered a request. It answers one at most.
  bool poll();

  bool is_open() const { return pcb_ != nullptr; }
  bool in_control() const { return is_open() && context_->in_control == &transaction_; }
  /// When it last finished a request, or kLongAgo if it is only waiting to close.
  Instant last_used() const { return last_used_; }

 private:
  static err_t on_receive(void* self, tcp_pcb* pcb, pbuf* data, err_t error);
  static void on_error(void* self, err_t error);

  bool serve();
  void take_request();
  bool send(size_t pdu_size);
  tcp_pcb* release();

  tcp_pcb* pcb_ = nullptr;
  Context* context_ = nullptr;
  Instant last_used_{};
  Bytes unread_;          ///< The part of the inbox that is still to be read.
  bool busy_ = false;     ///< `frame_` holds a request that is being served, or its reply.
  bool ended_ = false;    ///< The client will send no more.
  bool garbled_ = false;  ///< The stream has lost its framing.
  Transaction transaction_;
  std::array<uint8_t, kMaxFrameSize> frame_{};
  std::array<uint8_t, size_t{TCP_WND}> inbox_{};
};

}  // namespace slot51::modbus
