// The networks behind --iface and --tap.

#include <arpa/inet.h>
#include <fcntl.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstring>

#include "host-sim/net/network.hpp"
#include "host-sim/os/advice.hpp"
#include "host-sim/os/file.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

constexpr int kFramesPerService = 64;
constexpr size_t kBufferSize = 2048;
constexpr size_t kTagSize = 4;

ifreq request_for(const std::string& name) {
  if (name.empty() || name.size() >= IFNAMSIZ) {
    throw UserError(quote(name) + " is not an interface name: those have 1 to 15 characters");
  }
  ifreq request{};
  name.copy(request.ifr_name, name.size());
  return request;
}

bool control(unsigned long operation, ifreq& request) {
  const File any(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  return ioctl(any.fd(), operation, &request) == 0;
}

/// Linux leaves a TCP or UDP checksum for the hardware to finish, and a veth has no hardware.
void finish_checksum(MutableBytes frame) {
  constexpr size_t kIp = 14;
  if (frame.size() < kIp + 20 || load_be16(&frame[12]) != ETH_P_IP) {
    return;
  }
  const size_t start = kIp + size_t{frame[kIp] & 0xFU} * 4;
  const size_t end = kIp + load_be16(&frame[kIp + 2]);
  const size_t field = start + (frame[kIp + 9] == IPPROTO_TCP ? 16 : 6);
  if (end > frame.size() || field + 2 > end) {
    return;
  }
  uint32_t sum = 0;  // The field already holds the sum of the pseudo-header.
  for (size_t at = start; at < end; ++at) {
    sum += uint32_t{frame[at]} << ((at - start) % 2 == 0 ? 8 : 0);
  }
  while (sum > UINT16_MAX) {
    sum = (sum & UINT16_MAX) + (sum >> 16);
  }
  store_be16(&frame[field], static_cast<uint16_t>(sum == UINT16_MAX ? sum : ~sum));
}

/// A descriptor that reads and writes whole frames.
class FrameDevice : public Network {
 public:
  FrameDevice(std::string name, Deliver deliver)
      : name_(std::move(name)), deliver_(std::move(deliver)) {}

  void watch(Poller& poller) final { index_ = poller.watch(gone_ ? -1 : file_.fd()); }

  void service(const Poller& poller) final {
    for (int count = 0; poller.events(index_) != 0 && count < kFramesPerService; ++count) {
      const std::optional<Bytes> frame = read_frame();
      if (!frame) {
        gone_ = errno == EBADFD;  // A TAP device that was deleted would wake the loop for ever.
        return;
      }
      deliver_(*frame);
    }
  }

  // A frame that the kernel has no room for is lost, as on a busy wire.
  void send(Bytes frame) final { file_.write_all(frame); }

  bool link_up() final {
    ifreq request = request_for(name_);
    return control(SIOCGIFFLAGS, request) && (request.ifr_flags & IFF_RUNNING) != 0;
  }

  std::string where() const final { return name_; }

 protected:
  void use(File file) { file_ = std::move(file); }
  int fd() const { return file_.fd(); }

 private:
  virtual std::optional<Bytes> read_frame() = 0;

  std::string name_;
  Deliver deliver_;
  File file_;
  size_t index_ = 0;
  bool gone_ = false;
};

class Interface final : public FrameDevice {
 public:
  Interface(const std::string& name, Deliver deliver) : FrameDevice(name, std::move(deliver)) {
    ifreq request = request_for(name);
    if (!control(SIOCGIFINDEX, request)) {
      throw UserError("there is no interface " + quote(name) +
                      "; 'ip link' lists them, and --tap makes one");
    }
    use(File(socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)));
    sockaddr_ll place{};
    place.sll_family = AF_PACKET;
    place.sll_protocol = htons(ETH_P_ALL);
    place.sll_ifindex = request.ifr_ifindex;
    // The adapter has a MAC address of its own, so the interface has to let everything through.
    packet_mreq everything{};
    everything.mr_ifindex = request.ifr_ifindex;
    everything.mr_type = PACKET_MR_PROMISC;
    const int on = 1;
    if (fd() < 0 || setsockopt(fd(), SOL_PACKET, PACKET_AUXDATA, &on, sizeof on) != 0 ||
        setsockopt(fd(), SOL_PACKET, PACKET_IGNORE_OUTGOING, &on, sizeof on) != 0 ||
        setsockopt(fd(), SOL_PACKET, PACKET_ADD_MEMBERSHIP, &everything, sizeof everything) != 0 ||
        bind(fd(), reinterpret_cast<sockaddr*>(&place), sizeof place) != 0) {
      fail("cannot open " + quote(name), "it needs CAP_NET_RAW: run " +
                                             command_to_grant("cap_net_raw") +
                                             ", or use a veth pair inside 'unshare -Urn'");
    }
  }

 private:
  std::optional<Bytes> read_frame() override {
    iovec data{.iov_base = &buffer_[kTagSize], .iov_len = kBufferSize};
    alignas(cmsghdr) std::array<uint8_t, CMSG_SPACE(sizeof(tpacket_auxdata))> extra{};
    msghdr message{};
    message.msg_iov = &data;
    message.msg_iovlen = 1;
    message.msg_control = extra.data();
    message.msg_controllen = extra.size();
    const ssize_t size = recvmsg(fd(), &message, 0);
    if (size < 0) {
      return std::nullopt;
    }
    tpacket_auxdata about{};
    if (const cmsghdr* header = CMSG_FIRSTHDR(&message)) {
      std::memcpy(&about, CMSG_DATA(header), sizeof about);
    }
    const MutableBytes frame(&buffer_[kTagSize], static_cast<size_t>(size));
    if ((about.tp_status & TP_STATUS_CSUMNOTREADY) != 0) {
      finish_checksum(frame);
    }
    if ((about.tp_status & TP_STATUS_VLAN_VALID) == 0) {
      return frame;
    }
    // The kernel has taken the VLAN tag out of the frame.
    std::memmove(buffer_.data(), frame.data(), 12);
    store_be16(&buffer_[12], ETH_P_8021Q);
    store_be16(&buffer_[14], about.tp_vlan_tci);
    return Bytes(buffer_).first(frame.size() + kTagSize);
  }

  std::array<uint8_t, kTagSize + kBufferSize> buffer_{};
};

class Tap final : public FrameDevice {
 public:
  Tap(const std::string& name, Deliver deliver) : FrameDevice(name, std::move(deliver)) {
    ifreq request = request_for(name);
    request.ifr_flags = IFF_TAP | IFF_NO_PI;
    use(File(open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC)));
    if (fd() < 0) {
      fail("cannot open /dev/net/tun",
           "run 'sudo modprobe tun' and see that you may write to it, or use --iface");
    }
    if (ioctl(fd(), TUNSETIFF, &request) != 0) {
      const bool taken = errno == EBUSY || errno == EINVAL;
      fail("cannot open the TAP device " + quote(name),
           taken ? "another program or another kind of interface has that name; choose another"
                 : "it needs CAP_NET_ADMIN: make it first with " +
                       quote("sudo ip tuntap add " + name + " mode tap user $USER") +
                       ", or work inside 'unshare -Urn'");
    }
    // Without the right to do this, the link is down until someone who has it brings it up.
    if (control(SIOCGIFFLAGS, request)) {
      request.ifr_flags |= IFF_UP;
      control(SIOCSIFFLAGS, request);
    }
  }

 private:
  std::optional<Bytes> read_frame() override {
    const ssize_t size = read(fd(), buffer_.data(), buffer_.size());
    return size < 0 ? std::nullopt : std::optional(Bytes(buffer_).first(static_cast<size_t>(size)));
  }

  std::array<uint8_t, kBufferSize> buffer_{};
};

}  // namespace

std::unique_ptr<Network> open_interface(const std::string& name, Network::Deliver deliver) {
  return std::make_unique<Interface>(name, std::move(deliver));
}

std::unique_ptr<Network> open_tap(const std::string& name, Network::Deliver deliver) {
  return std::make_unique<Tap>(name, std::move(deliver));
}

hal::MacAddress mac_of_interface(const std::string& name) {
  hal::MacAddress mac{};
  ifreq request = request_for(name);
  if (control(SIOCGIFHWADDR, request)) {
    std::memcpy(mac.data(), request.ifr_hwaddr.sa_data, mac.size());
  }
  return mac;
}

}  // namespace slot51::sim
