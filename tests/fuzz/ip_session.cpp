#include "tests/fuzz/ip_session.hpp"

#include <sanitizer/asan_interface.h>

namespace slot51::testing::fuzz {
namespace {

constexpr size_t kIpHeader = 14;
constexpr uint8_t kIcmp = 1, kTcp = 6, kUdp = 17;

/// Makes the checksums of IP, ICMP, TCP and UDP fit whatever the lengths say.
Octets with_checksums(Octets frame) {
  if (frame.size() < kIpHeader + 20 || load_be16(&frame[12]) != 0x0800) {
    return frame;
  }
  const auto mend = [&](size_t first, size_t end, size_t field, const Octets& prefix) {
    if (first + field + 2 <= end && end <= frame.size()) {
      store_be16(&frame[first + field], 0);
      store_be16(&frame[first + field],
                 checksum(prefix + Octets(frame.begin() + first, frame.begin() + end)));
    }
  };
  const size_t payload = kIpHeader + size_t{4} * (frame[kIpHeader] & 15);
  const size_t end = kIpHeader + load_be16(&frame[kIpHeader + 2]);
  const uint8_t protocol = frame[kIpHeader + 9];
  mend(kIpHeader, payload, 10, {});
  if (protocol == kIcmp) {
    mend(payload, end, 2, {});
  } else if (protocol == kTcp || protocol == kUdp) {
    const Octets addresses(frame.begin() + 26, frame.begin() + 34);
    mend(payload, end, protocol == kTcp ? 16 : 6, addresses + be16(protocol) + be16(end - payload));
  }
  return frame;
}

}  // namespace

Rig::Options IpSession::addressed(bool by_switch, Rig::Options options) {
  options.switches = by_switch ? 10 : 0;
  link::ParameterId id = 5103;
  for (const uint8_t value : by_switch ? Octets{} : Octets{0} + be32(kAdapter) + be32(0xFFFFFF00)) {
    options.settings.emplace_back(id++, value);
  }
  return options;
}

void IpSession::plug(Rig& rig, FakeEthernet& wire, IpHost& host) {
  polled_ = &rig;
  wire_ = &wire;
  host_ = &host;
  on("frame", [this](ByteReader& in) { deliver(with_checksums(rest_of(in))); });
  on("raw-frame", [this](ByteReader& in) { deliver(rest_of(in)); });
  // So many copies of a frame wait in the port together, and a ping behind them.
  on("burst", [this](ByteReader& in) {
    const size_t copies = in.u8() % 48;
    const Octets frame = with_checksums(rest_of(in));
    const Octets foreign = host_->arp_frame(1, host_->address, kAdapter + 2);
    for (size_t copy = 0; copy < copies && wire_->to_adapter.size() < 100; ++copy) {
      wire_->to_adapter.insert(wire_->to_adapter.end(), {foreign, frame});
    }
    guarded([this] {
      host_->send_frame(host_->ping_frame(kAdapter));
      host_->exchange();
    });
  });
  example([this] {
    perform("burst", Octets{20} + host_->udp_frame(kAdapter, 7, 7, Octets(9)));
    perform("burst", Octets{3} + host_->udp_frame(kAdapter, 7, 7, Octets(600)));
    perform("burst", Octets{40} + host_->arp_frame(1, host_->address, kAdapter + 3));
  });
  example([this] {
    answers_ping();
    host_->ping(kAdapter + 1);
    deliver(host_->arp_frame(2, kAdapter, kAdapter));
    deliver(host_->udp_frame(kAdapter, 7, 7, hex("01 02")));
  });
  wire.tap = [this](Bytes frame, Bytes unused) {
    poison(unused);
    if (recording_) {
      note_frame({frame.begin(), frame.end()});
    }
  };
}

void IpSession::poison(Bytes unused) {
  ASAN_UNPOISON_MEMORY_REGION(poisoned_.data(), poisoned_.size());
  poisoned_ = guarding_ ? unused : Bytes{};
  ASAN_POISON_MEMORY_REGION(poisoned_.data(), poisoned_.size());
}

void IpSession::guarded(const std::function<void()>& send) {
  polled_->poll();  // A refresh that is due may build another bus where the buffer is.
  guarding_ = true;
  send();
  guarding_ = false;
  poison({});
}

void IpSession::deliver(const Octets& frame) {
  const size_t before = host_->seen.size();
  guarded([&] {
    host_->send_frame(frame);
    host_->exchange();
  });
  require(host_->seen.size() <= before + 16, "a frame gets few answers");
}

bool IpSession::answers_ping() {
  deliver(host_->arp_frame(1, host_->address, kAdapter));
  return host_->ping(kAdapter);
}

}  // namespace slot51::testing::fuzz
