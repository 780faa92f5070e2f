#include "protocols/ip/gleaning.hpp"

#include <lwip/inet_chksum.h>

#include "protocols/ip/headers.hpp"

namespace slot51::ip {
namespace {

constexpr Duration kDhcpHeadStart = 5s;
constexpr Duration kArpCacheLife = 2min;
constexpr uint8_t kEchoRequest = 8;  ///< ICMP's type for a ping (RFC 792).

bool checksum_holds(Bytes bytes) {
  return inet_chksum(bytes.data(), static_cast<u16_t>(bytes.size())) == 0;
}

}  // namespace

void Gleaning::before_move(Instant now) {
  if (addressing_.address() != 0) {
    former_address_ = addressing_.address();
  }
  moved_at_ = now;
}

std::optional<Plan> Gleaning::plan_in(Bytes frame, Instant now) const {
  const EthernetHeader ethernet = parse_ethernet(frame).value_or({});
  if (ethernet.ether_type != kIpv4EtherType) {
    return std::nullopt;
  }
  const Ipv4Header packet = parse_ipv4(ethernet.payload).value_or({});
  const uint32_t pinged = packet.destination;
  if (packet.transport != Transport::kIcmp || packet.payload[0] != kEchoRequest ||
      addressing_.claims(pinged) || may_be_stray(pinged, now) || pinged == packet.source ||
      !checksum_holds(packet.header) || !checksum_holds(packet.payload)) {
    return std::nullopt;
  }

  // A ping carries no mask. Within the present subnet nothing else changes; elsewhere it is /24.
  const uint32_t address = addressing_.address();
  const bool same_subnet = address != 0 && ((pinged ^ address) & addressing_.mask()) == 0;
  const Plan plan{.source = Plan::Source::kStored,
                  .address = pinged,
                  .mask = same_subnet ? addressing_.mask() : kMaskOf24Bits,
                  .gateway = same_subnet ? addressing_.gateway() : 0};
  return flaw_in(plan) == nullptr ? std::optional(plan) : std::nullopt;
}

/// A host that was pinging us before a restart or a move still has our MAC address in its cache,
/// and does not mean to change anything.
bool Gleaning::may_be_stray(uint32_t pinged, Instant now) const {
  const Duration since_move = now - moved_at_;
  const bool awaits_lease =
      addressing_.plan().source == Plan::Source::kDhcp && addressing_.address() == 0;
  return (pinged == former_address_ && since_move < kArpCacheLife) ||
         (awaits_lease && since_move < kDhcpHeadStart);
}

}  // namespace slot51::ip
