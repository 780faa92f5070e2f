// The private network behind --listen, on libslirp.

#include <arpa/inet.h>
#include <slirp/libslirp.h>
#include <sys/socket.h>

#include "host-sim/net/network.hpp"
#include "host-sim/os/advice.hpp"
#include "host-sim/os/file.hpp"

namespace slot51::sim {
namespace {

constexpr uint32_t kSubnet = 0x0A000200;  // 10.0.2.0/24
constexpr uint32_t kHost = kSubnet + 2;
constexpr uint32_t kFirstLease = kSubnet + 15;
constexpr hal::MacAddress kHostMac{0x52, 0x55, 10, 0, 2, 2};  // As libslirp makes it.

constexpr std::array<std::pair<int, short>, 5> kEventBits{{{SLIRP_POLL_IN, POLLIN},
                                                           {SLIRP_POLL_OUT, POLLOUT},
                                                           {SLIRP_POLL_PRI, POLLPRI},
                                                           {SLIRP_POLL_ERR, POLLERR},
                                                           {SLIRP_POLL_HUP, POLLHUP}}};

in_addr to_inet(uint32_t address) { return {htonl(address)}; }

class Forwarded final : public Network {
 public:
  Forwarded(Endpoint listen, uint16_t adapter_port, Deliver deliver)
      : listen_(listen), adapter_port_(adapter_port), deliver_(std::move(deliver)) {
    SlirpConfig config{};
    config.version = 4;
    config.restricted = 1;
    config.in_enabled = true;
    config.disable_dns = true;
    config.vnetwork = to_inet(kSubnet);
    config.vnetmask = to_inet(0xFFFFFF00);
    config.vhost = to_inet(kHost);
    config.vnameserver = to_inet(kHost);
    config.vdhcp_start = to_inet(kFirstLease);

    callbacks_.send_packet = [](const void* frame, size_t size, void* self) {
      static_cast<Forwarded*>(self)->deliver_({static_cast<const uint8_t*>(frame), size});
      return static_cast<ssize_t>(size);
    };
    callbacks_.guest_error = [](const char*, void*) {};
    callbacks_.clock_get_ns = [](void*) -> int64_t {
      return std::chrono::steady_clock::now().time_since_epoch() / 1ns;
    };
    callbacks_.register_poll_fd = [](int, void*) {};
    callbacks_.unregister_poll_fd = [](int, void*) {};
    callbacks_.notify = [](void*) {};
    slirp_.reset(slirp_new(&config, &callbacks_, this));
    forward_to(kFirstLease);
  }

  void watch(Poller& poller) override {
    uint32_t timeout_ms = UINT32_MAX;  // Unused: the loop comes round often enough for its timers.
    slirp_pollfds_fill(
        slirp_.get(), &timeout_ms,
        [](int fd, int wanted, void* to) {
          int events = 0;
          for (const auto& [slirp_bit, poll_bit] : kEventBits) {
            events |= (wanted & slirp_bit) != 0 ? poll_bit : 0;
          }
          return static_cast<int>(static_cast<Poller*>(to)->watch(fd, static_cast<short>(events)));
        },
        &poller);
  }

  void service(const Poller& poller) override {
    const Poller* context = &poller;
    slirp_pollfds_poll(
        slirp_.get(), 0,
        [](int index, void* from) {
          const short happened =
              (*static_cast<const Poller**>(from))->events(static_cast<size_t>(index));
          int events = 0;
          for (const auto& [slirp_bit, poll_bit] : kEventBits) {
            events |= (happened & poll_bit) != 0 ? slirp_bit : 0;
          }
          return events;
        },
        &context);
    // Only now, as libslirp's sockets must not change between watch() and its poll above.
    if (announced_ != target_) {
      slirp_remove_hostfwd(slirp_.get(), 0, to_inet(listen_.address), listen_.port);
      forward_to(announced_);
    }
  }

  void send(Bytes frame) override {
    if (frame.size() >= 42 && load_be16(&frame[12]) == 0x0806 && load_be16(&frame[20]) == 1) {
      on_arp_request(frame);
    }
    slirp_input(slirp_.get(), frame.data(), static_cast<int>(frame.size()));
  }

  bool link_up() override { return true; }
  std::string where() const override { return listen_.text(); }
  std::optional<Endpoint> endpoint() const override { return listen_; }

 private:
  void forward_to(uint32_t address) {
    announced_ = target_ = address;
    if (slirp_add_hostfwd(slirp_.get(), 0, to_inet(listen_.address), listen_.port, to_inet(address),
                          adapter_port_) != 0) {
      fail_to_listen("cannot listen on " + listen_.text(), "--listen");
    }
    // libslirp listens with a backlog of one, which would keep clients that arrive together waiting
    // for seconds. It does not hand out the socket, but it does ask for it to be watched.
    uint32_t timeout_ms = 0;
    slirp_pollfds_fill(
        slirp_.get(), &timeout_ms,
        [](int fd, int, void* self) {
          int listening = 0;
          socklen_t size = sizeof listening;
          if (getsockopt(fd, SOL_SOCKET, SO_ACCEPTCONN, &listening, &size) == 0 && listening != 0) {
            listen(fd, SOMAXCONN);
            sockaddr_in bound{};
            size = sizeof bound;
            getsockname(fd, reinterpret_cast<sockaddr*>(&bound), &size);
            static_cast<Forwarded*>(self)->listen_.port = ntohs(bound.sin_port);
          }
          return -1;
        },
        this);
  }

  /// Follows the adapter to the address that it announces, and stands in for any gateway it has.
  void on_arp_request(Bytes request) {
    const uint32_t sender = load_be32(&request[28]);
    const uint32_t wanted = load_be32(&request[38]);
    if (sender == wanted) {
      announced_ = sender;
    } else if (sender != 0 && wanted != kHost) {
      std::array<uint8_t, 42> reply{};
      ByteWriter out(reply);
      out.put(request.subspan(6, 6));
      out.put(kHostMac);
      out.put(request.subspan(12, 8));
      out.be16(2);
      out.put(kHostMac);
      out.be32(wanted);
      out.put(request.subspan(22, 10));
      deliver_(reply);
    }
  }

  Endpoint listen_;
  uint16_t adapter_port_;
  Deliver deliver_;
  uint32_t target_ = 0;
  uint32_t announced_ = 0;
  SlirpCb callbacks_{};
  std::unique_ptr<Slirp, decltype(&slirp_cleanup)> slirp_{nullptr, slirp_cleanup};
};

}  // namespace

std::unique_ptr<Network> open_forwarded(Endpoint listen, uint16_t adapter_port,
                                        Network::Deliver deliver) {
  return std::make_unique<Forwarded>(listen, adapter_port, std::move(deliver));
}

}  // namespace slot51::sim
