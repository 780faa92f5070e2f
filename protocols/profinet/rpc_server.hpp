#pragma once

#include "protocols/profinet/rpc_socket.hpp"
#include "protocols/profinet/station.hpp"
#include "protocols/profinet/status.hpp"

namespace slot51::profinet::rpc {

inline constexpr size_t kMaxRequestSize = 3072;
inline constexpr size_t kMaxResponseSize = 2048;

/// A call of the device interface, while it is being served.
struct Call {
  Operation operation{};
  bool first = false;  ///< The service has not seen it before.
  uint32_t caller = 0;
  uint32_t callee = 0;   ///< The device's address when the call came.
  uint32_t maximum = 0;  ///< The most bytes of blocks that the caller takes in the response.
  Bytes blocks;
  MutableBytes response;     ///< Room for the response's blocks.
  size_t response_size = 0;  ///< The service sets it, to limit() at most.

  size_t limit() const { return std::min<size_t>(maximum, response.size()); }
};

/// The device interface.
class Service {
 public:
  /// If it returns nothing, it gets the same call again in a later pass, and no other in between.
  virtual std::optional<Status> serve(Call& call) = 0;
  /// The answer to a call of the device's own. False if none was awaited.
  virtual bool take_answer(const Packet& packet) = 0;

 protected:
  ~Service() = default;
};

/// Serves each call once, however often it is repeated, and moves long ones in fragments.
///
/// It has no timers: a caller that lacks something repeats its request, or pings.
class Server {
 public:
  Server(Socket& socket, Service& service, Station& station, Instant now);
  Server(const Server&) = delete;

  /// A call is whole and waits to be served, or its response no longer waits for the flash.
  bool busy() { return next() != nullptr; }
  /// Takes the next step of that work. Only if busy().
  void step();

 private:
  /// One caller, and its latest call.
  struct Activity {
    enum class State : uint8_t {
      kFree,
      kReceiving,
      kWaiting,  ///< For the service.
      kStoring,  ///< The response is made, but a record that the call wrote is not yet in flash.
      kAnswered,
      kAcknowledged,
    };

    State state = State::kFree;
    uint16_t fragment;  ///< The next to come, or the one that was last sent.
    size_t size;        ///< Of the request, and then of the response.
    uint32_t callee;
    /// A new caller takes the place of the activity whose time is the earliest.
    Instant keep_until{};
    Envelope envelope;
    std::array<uint8_t, kMaxResponseSize> response;
    std::array<uint8_t, kMaxRequestSize> request;

    Bytes request_body() const { return Bytes(request).first(size); }
    NdrWriter response_writer() { return {response, envelope.byte_order}; }
  };

  static void on_datagram(void* self, udp_pcb* pcb, pbuf* datagram, const ip_addr_t* from,
                          u16_t port);
  bool receive(const Packet& packet, Envelope& envelope);
  Activity* find(const CallId& call);
  bool on_request(Activity* activity, const Packet& packet, Envelope& envelope);
  void on_fragment(Activity& activity, const Packet& packet, Envelope& envelope);
  void on_repeat(Activity& activity);
  void on_fragment_ack(Activity& activity, uint16_t fragment);

  Activity* next();
  void run_mapper(Activity& activity);
  void run_service(Activity& activity);
  void write_status(Activity& activity, Status status, size_t size, uint32_t capacity);

  void send_response(Activity& activity);
  void acknowledge_fragment(Activity& activity, uint16_t serial);
  void reject(Envelope& request, uint32_t reason);
  void reply(Envelope& request, Type type, Bytes body = {});

  Socket& socket_;
  Service& service_;
  Station& station_;
  uint32_t boot_time_;
  Activity* running_ = nullptr;  ///< Whose call_ it is.
  Call call_;
  std::array<Activity, 4> activities_;
};

}  // namespace slot51::profinet::rpc
