#pragma once

#include <list>

#include "tests/support/fake_ethernet.hpp"
#include "tests/support/rig.hpp"

namespace slot51::testing {

constexpr uint32_t ip(uint8_t a, uint8_t b, uint8_t c, uint8_t d) {
  return uint32_t{a} << 24 | uint32_t{b} << 16 | uint32_t{c} << 8 | d;
}

/// The Internet checksum.
uint16_t checksum(const Octets& bytes);

class IpHost;

/// A TCP client that respects the window. It has no timers, and repeats only when told to.
class TcpClient {
 public:
  /// Queues bytes; each call is one segment as far as the window allows.
  void send(const Octets& bytes);
  /// Sends a FIN, and goes on receiving.
  void shut_down();
  /// Sends a reset, and hears no more.
  void abort();
  /// Sends again what has not been acknowledged.
  void repeat();
  /// Takes up to `count` of the bytes received.
  Octets take(size_t count = SIZE_MAX);

  bool established = false;
  bool reset = false;     ///< By the adapter.
  bool finished = false;  ///< The adapter has sent its FIN.
  /// A stalled client acknowledges nothing; a vanished one does not even look.
  bool stalled = false;
  bool vanished = false;
  Octets received;
  /// The most that `received` holds. The window is what is left of it, so it closes if the test
  /// takes nothing, and the adapter hears that it has opened with the next segment.
  size_t buffer_size = SIZE_MAX;
  /// Segments with data that have met a closed window.
  int probes = 0;

  bool is_open() const { return established && !reset && !finished; }
  uint32_t window() const { return window_end_ - next_; }
  void acknowledge();

 private:
  friend IpHost;

  void segment(uint8_t flags, const Octets& data = {});
  void on_segment(const Octets& tcp);
  void push();
  size_t room() const { return buffer_size - std::min(buffer_size, received.size()); }

  IpHost* host_ = nullptr;
  uint32_t peer_ = 0;
  uint16_t port_ = 0;
  uint16_t peer_port_ = 0;
  uint32_t next_ = 0;
  uint32_t window_end_ = 0;
  uint32_t expected_ = 0;
  uint32_t acknowledged_ = 0;
  Octets unsent_;
  Octets unacknowledged_;
};

/// Another host on the adapter's Ethernet, with just enough of ARP, ICMP, UDP and TCP.
class IpHost {
 public:
  static constexpr hal::MacAddress kMac{0x02, 0, 0, 0, 0, 0x99};

  IpHost(Rig& rig, FakeEthernet& wire, uint32_t own_address);

  /// Hands frames both ways until the wire is quiet. No time passes.
  void exchange();
  void send_frame(const Octets& frame);
  /// Whatever `to` is, it goes to the adapter's MAC address.
  Octets ip_frame(uint32_t to, uint8_t protocol, const Octets& payload) const;
  Octets ping_frame(uint32_t to) const;
  /// With no checksum, which UDP allows.
  Octets udp_frame(uint32_t to, uint16_t from_port, uint16_t to_port, const Octets& payload) const;
  Octets arp_frame(uint16_t operation, uint32_t sender, uint32_t target) const;
  /// True if it is answered at once.
  bool ping(uint32_t to);
  TcpClient& connect(uint32_t to, uint16_t port);
  /// Sends a SYN, and never follows it up.
  void knock(uint32_t to, uint16_t port);
  /// The client ceases to exist, without a word.
  void forget(const TcpClient& client);

  uint32_t address;
  uint32_t first_sequence = 1000;
  /// If set, returns what arrives in place of each frame that is sent, either way.
  std::function<std::vector<Octets>(const Octets& frame, bool to_adapter)> disturb;
  /// One more address for which it answers ARP, as a device with that address would.
  uint32_t squatting = 0;
  /// Every frame from the adapter that is not TCP.
  std::vector<Octets> seen;

 private:
  friend TcpClient;

  TcpClient& send_syn(uint32_t to, uint16_t port);
  void on_frame(const Octets& frame);

  Rig& rig_;
  FakeEthernet& wire_;
  std::list<TcpClient> clients_;
  int echoes_ = 0;
};

}  // namespace slot51::testing
