#include "host-sim/buses/ethercat/udp.hpp"

#include <arpa/inet.h>

#include "hal/ethernet.hpp"
#include "host-sim/buses/ethercat/frame.hpp"
#include "host-sim/os/advice.hpp"
#include "host-sim/os/file.hpp"

namespace slot51::sim::ethercat {
namespace {

class Udp final : public Network {
 public:
  Udp(Endpoint listen, Deliver deliver)
      : listen_(listen),
        deliver_(std::move(deliver)),
        socket_(socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)) {
    sockaddr_in place{};
    place.sin_family = AF_INET;
    place.sin_port = htons(listen.port);
    place.sin_addr.s_addr = htonl(listen.address);
    socklen_t size = sizeof place;
    if (!socket_ || bind(socket_.fd(), reinterpret_cast<sockaddr*>(&place), size) != 0 ||
        getsockname(socket_.fd(), reinterpret_cast<sockaddr*>(&place), &size) != 0) {
      fail_to_listen("cannot listen on UDP " + listen.text(), "--listen");
    }
    listen_.port = ntohs(place.sin_port);
    std::fill_n(frame_.begin(), sizeof(hal::MacAddress), 0xFF);
    store_be16(&frame_[kEthernetHeaderSize - 2], kEtherType);
  }

  void watch(Poller& poller) override { index_ = poller.watch(socket_.fd()); }

  void service(const Poller& poller) override {
    if (poller.events(index_) == 0) {
      return;
    }
    const MutableBytes room = MutableBytes(frame_).subspan(kEthernetHeaderSize);
    socklen_t size = sizeof master_;
    const ssize_t length = recvfrom(socket_.fd(), room.data(), room.size(), 0,
                                    reinterpret_cast<sockaddr*>(&master_), &size);
    if (length >= 0) {
      deliver_(Bytes(frame_).first(kEthernetHeaderSize + static_cast<size_t>(length)));
    }
  }

  void send(Bytes frame) override {
    const Bytes payload = frame.subspan(kEthernetHeaderSize);
    sendto(socket_.fd(), payload.data(), payload.size(), 0, reinterpret_cast<sockaddr*>(&master_),
           sizeof master_);
  }

  bool link_up() override { return true; }
  std::string where() const override { return listen_.text() + " (UDP)"; }
  std::optional<Endpoint> endpoint() const override { return listen_; }

 private:
  Endpoint listen_;
  Deliver deliver_;
  File socket_;
  size_t index_ = 0;
  sockaddr_in master_{};
  /// A byte to spare, so that a datagram that is too long shows as such.
  std::array<uint8_t, hal::Ethernet::kMaxFrameSize + 1> frame_{};
};

}  // namespace

std::unique_ptr<Network> open_udp(Endpoint listen, Network::Deliver deliver) {
  return std::make_unique<Udp>(listen, std::move(deliver));
}

}  // namespace slot51::sim::ethercat
