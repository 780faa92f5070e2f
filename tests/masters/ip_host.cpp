#include "tests/masters/ip_host.hpp"

#include <gtest/gtest.h>

#include <utility>

namespace slot51::testing {
namespace {

constexpr uint8_t kFin = 1;
constexpr uint8_t kSyn = 2;
constexpr uint8_t kRst = 4;
constexpr uint8_t kAck = 16;
constexpr size_t kSegmentSize = 536;

// lwIP outlives a test, and with it the connections that are timing out. So no port comes twice.
uint16_t next_port = 1024;

}  // namespace

uint16_t checksum(const Octets& bytes) {
  uint32_t sum = 0;
  for (size_t index = 0; index < bytes.size(); ++index) {
    sum += index % 2 == 0 ? bytes[index] * 256U : bytes[index];
  }
  while (sum > 0xFFFF) {
    sum = (sum & 0xFFFF) + (sum >> 16);
  }
  return static_cast<uint16_t>(~sum);
}

IpHost::IpHost(Rig& rig, FakeEthernet& wire, uint32_t own_address)
    : address(own_address), rig_(rig), wire_(wire) {
  rig.master = [this](Instant) {
    if (!wire_.from_adapter.empty() || !wire_.to_adapter.empty()) {
      exchange();
    }
    return kNever;
  };
}

void IpHost::exchange() {
  do {
    while (!wire_.to_adapter.empty() && !rig_.adapter_frozen) {
      const size_t waiting = wire_.to_adapter.size();
      rig_.poll();
      if (wire_.to_adapter.size() == waiting) {
        wire_.to_adapter.clear();  // No bus is running, so nothing listens.
      }
    }
    for (; !wire_.from_adapter.empty(); wire_.from_adapter.pop_front()) {
      const Octets& sent = wire_.from_adapter.front();
      if (disturb) {
        std::ranges::for_each(disturb(sent, false), [this](const Octets& one) { on_frame(one); });
      } else {
        on_frame(sent);
      }
    }
  } while (!wire_.to_adapter.empty() && !rig_.adapter_frozen);
}

void IpHost::send_frame(const Octets& frame) {
  if (disturb) {
    std::ranges::copy(disturb(frame, true), std::back_inserter(wire_.to_adapter));
  } else {
    wire_.to_adapter.push_back(frame);
  }
}

Octets IpHost::ip_frame(uint32_t to, uint8_t protocol, const Octets& payload) const {
  Octets header = hex("45 00") + be16(20 + payload.size()) + hex("00 00 00 00 40") +
                  Octets{protocol, 0, 0} + be32(address) + be32(to);
  store_be16(&header[10], checksum(header));
  return octets(FakeEthernet::kMac) + octets(kMac) + hex("08 00") + header + payload;
}

Octets IpHost::ping_frame(uint32_t to) const {
  Octets echo = hex("08 00 00 00 00 51 00 01 70 69 6E 67");
  store_be16(&echo[2], checksum(echo));
  return ip_frame(to, 1, echo);
}

Octets IpHost::udp_frame(uint32_t to, uint16_t from_port, uint16_t to_port,
                         const Octets& payload) const {
  return ip_frame(to, 17,
                  be16(from_port) + be16(to_port) + be16(8 + payload.size()) + be16(0) + payload);
}

Octets IpHost::arp_frame(uint16_t operation, uint32_t sender, uint32_t target) const {
  const Octets to = operation == 1 ? Octets(6, 0xFF) : octets(FakeEthernet::kMac);
  return to + octets(kMac) + hex("08 06 00 01 08 00 06 04") + be16(operation) + octets(kMac) +
         be32(sender) + to + be32(target);
}

bool IpHost::ping(uint32_t to) {
  const int before = echoes_;
  send_frame(ping_frame(to));
  exchange();
  return echoes_ > before;
}

TcpClient& IpHost::send_syn(uint32_t to, uint16_t port) {
  TcpClient& client = clients_.emplace_back();
  client.host_ = this;
  client.peer_ = to;
  client.peer_port_ = port;
  client.port_ = next_port++;
  client.next_ = first_sequence;
  client.segment(kSyn);
  ++client.next_;
  return client;
}

TcpClient& IpHost::connect(uint32_t to, uint16_t port) {
  TcpClient& client = send_syn(to, port);
  exchange();
  return client;
}

void IpHost::knock(uint32_t to, uint16_t port) {
  forget(send_syn(to, port));
  exchange();
}

void IpHost::forget(const TcpClient& client) {
  clients_.remove_if([&](const TcpClient& one) { return &one == &client; });
}

void IpHost::on_frame(const Octets& frame) {
  const uint16_t type = load_be16(&frame[12]);
  if (type == 0x0800 && frame[23] == 6) {
    const Octets tcp(frame.begin() + 34, frame.begin() + 14 + load_be16(&frame[16]));
    const Octets addresses(frame.begin() + 26, frame.begin() + 34);
    EXPECT_EQ(checksum(addresses + be16(6) + be16(tcp.size()) + tcp), 0);
    for (TcpClient& client : clients_) {
      if (client.port_ == load_be16(&tcp[2]) && !client.vanished) {
        client.on_segment(tcp);
      }
    }
    return;
  }
  seen.push_back(frame);
  if (type == 0x0806 && load_be16(&frame[20]) == 1) {
    const uint32_t wanted = load_be32(&frame[38]);
    if (wanted == address || wanted == squatting) {
      send_frame(arp_frame(2, wanted, load_be32(&frame[28])));
    }
  } else if (type == 0x0800 && frame[23] == 1 && frame[34] == 0) {
    ++echoes_;
  }
}

void TcpClient::segment(uint8_t flags, const Octets& data) {
  if (!stalled) {
    acknowledged_ = expected_;
  }
  Octets tcp = be16(port_) + be16(peer_port_) + be32(next_) + be32(acknowledged_) +
               Octets{0x50, flags} + be16(std::min<size_t>(room(), 0xFFFF)) + be32(0) + data;
  store_be16(&tcp[16],
             checksum(be32(host_->address) + be32(peer_) + be16(6) + be16(tcp.size()) + tcp));
  host_->send_frame(host_->ip_frame(peer_, 6, tcp));
}

void TcpClient::on_segment(const Octets& tcp) {
  const uint8_t flags = tcp[13];
  if ((flags & kRst) != 0) {
    reset = true;
    return;
  }
  const uint32_t sequence = load_be32(&tcp[4]);
  const Octets data(tcp.begin() + ptrdiff_t{tcp[12] >> 4} * 4, tcp.end());
  const bool occupies = !data.empty() || (flags & (kSyn | kFin)) != 0;
  const bool keep_alive = established && sequence == expected_ - 1;
  window_end_ = load_be32(&tcp[8]) + load_be16(&tcp[14]);
  if (const uint32_t left = next_ - load_be32(&tcp[8]); left < unacknowledged_.size()) {
    unacknowledged_.erase(unacknowledged_.begin(), unacknowledged_.end() - left);
  }
  if ((flags & kSyn) != 0) {
    established = true;
    expected_ = sequence + 1;
  } else if (const uint32_t known = expected_ - sequence; known <= data.size()) {
    // After a probe, a segment begins with the byte that the probe has brought.
    const Octets fitting = slice(data, known, room());
    const bool ends = (flags & kFin) != 0 && known + fitting.size() == data.size();
    probes += room() == 0 && known < data.size() ? 1 : 0;
    received = std::move(received) + fitting;
    finished = finished || ends;
    expected_ += fitting.size() + (ends ? 1 : 0);
  }
  if ((occupies || keep_alive) && !stalled) {
    segment(kAck);
  }
  push();
}

void TcpClient::push() {
  while (!unsent_.empty() && !reset && static_cast<int32_t>(window_end_ - next_) > 0) {
    const auto count = static_cast<ptrdiff_t>(
        std::min<size_t>({unsent_.size(), window_end_ - next_, kSegmentSize}));
    segment(kAck, {unsent_.begin(), unsent_.begin() + count});
    unacknowledged_.insert(unacknowledged_.end(), unsent_.begin(), unsent_.begin() + count);
    unsent_.erase(unsent_.begin(), unsent_.begin() + count);
    next_ += count;
  }
}

void TcpClient::send(const Octets& bytes) {
  unsent_ = std::move(unsent_) + bytes;
  push();
  host_->exchange();
}

void TcpClient::repeat() {
  next_ -= unacknowledged_.size();
  unsent_ = std::exchange(unacknowledged_, {}) + unsent_;
  send({});
}

void TcpClient::abort() {
  segment(kRst | kAck);
  vanished = true;
  host_->exchange();
}

void TcpClient::acknowledge() {
  segment(kAck);
  host_->exchange();
}

void TcpClient::shut_down() {
  segment(kFin | kAck);
  ++next_;
  host_->exchange();
}

Octets TcpClient::take(size_t count) {
  const auto end = received.begin() + static_cast<ptrdiff_t>(std::min(count, received.size()));
  Octets taken(received.begin(), end);
  received.erase(received.begin(), end);
  return taken;
}

}  // namespace slot51::testing
