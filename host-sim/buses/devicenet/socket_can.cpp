#include <linux/can.h>
#include <linux/can/error.h>
#include <linux/can/raw.h>
#include <net/if.h>
#include <sys/socket.h>

#include "host-sim/buses/devicenet/can_port.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

constexpr can_err_mask_t kErrorsOfInterest = CAN_ERR_BUSOFF | CAN_ERR_PROT;

class SocketCan final : public CanPort {
 public:
  explicit SocketCan(File socket) : socket_(std::move(socket)) {}

  void watch(Poller& poller) override { poller.watch(socket_.fd()); }

  void service() override {
    can_frame raw{};
    for (size_t count = 0;
         count < kMostWaiting / 4 && recv(socket_.fd(), &raw, sizeof raw, 0) == sizeof raw;
         ++count) {
      if ((raw.can_id & CAN_ERR_FLAG) != 0) {
        health_.bus_off = health_.bus_off || (raw.can_id & CAN_ERR_BUSOFF) != 0;
        ++health_.errors;
      } else if (raw.can_id <= hal::CanFrame::kHighestId && raw.len <= hal::CanFrame::kMaxSize) {
        hal::CanFrame frame{.id = static_cast<uint16_t>(raw.can_id), .size = raw.len};
        std::copy_n(std::begin(raw.data), raw.len, frame.data.begin());
        arrive(frame);
      }
    }
  }

 private:
  bool transmit(const hal::CanFrame& frame) override {
    can_frame raw{};
    raw.can_id = frame.id;
    raw.len = frame.size;
    std::copy_n(frame.data.begin(), frame.size, std::begin(raw.data));
    return ::send(socket_.fd(), &raw, sizeof raw, 0) == sizeof raw;
  }

  File socket_;
};

}  // namespace

std::unique_ptr<CanPort> use_can_socket(File socket) {
  return std::make_unique<SocketCan>(std::move(socket));
}

std::unique_ptr<CanPort> open_socket_can(const std::string& interface) {
  File file(socket(PF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW));
  if (!file && (errno == EAFNOSUPPORT || errno == EPROTONOSUPPORT)) {
    throw UserError("this kernel has no SocketCAN; --pty and --serial need none");
  }
  if (!file) {
    fail("cannot open a CAN socket");
  }
  sockaddr_can address{};
  address.can_family = AF_CAN;
  address.can_ifindex = static_cast<int>(if_nametoindex(interface.c_str()));
  if (address.can_ifindex == 0) {
    throw UserError("there is no interface " + quote(interface) +
                    "; 'ip link show type can' lists them, and --pty needs none");
  }
  if (setsockopt(file.fd(), SOL_CAN_RAW, CAN_RAW_ERR_FILTER, &kErrorsOfInterest,
                 sizeof kErrorsOfInterest) != 0 ||
      bind(file.fd(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
    fail("cannot use " + quote(interface) + " for CAN");
  }
  // Binding to an interface that is down succeeds, and leaves the error for later.
  int error = 0;
  socklen_t size = sizeof error;
  if (getsockopt(file.fd(), SOL_SOCKET, SO_ERROR, &error, &size) == 0 && error == ENETDOWN) {
    throw UserError("the interface " + quote(interface) + " is down; run " +
                    quote("sudo ip link set " + interface + " up type can bitrate 125000") +
                    " with the bus's rate");
  }
  return use_can_socket(std::move(file));
}

}  // namespace slot51::sim
