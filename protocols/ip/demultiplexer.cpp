#include "protocols/ip/demultiplexer.hpp"

#include <algorithm>

namespace slot51::ip {
namespace {

using Kind = Demultiplexer::Kind;

constexpr UdpPort kDhcpClient{.number = 68, .broadcasts = true};
/// 224.0.0.1, to which routers and switches send IGMP's queries.
constexpr uint32_t kAllSystems = 0xE0000001;

/// RFC 1112 puts the low 23 bits of an IPv4 group behind 01:00:5E.
constexpr hal::MacAddress mac_of(uint32_t ip_group) {
  hal::MacAddress mac{0x01, 0x00};
  store_be32(&mac[2], 0x5E000000U | (ip_group & 0x7FFFFFU));
  return mac;
}

bool is_broadcast(Bytes destination) {
  return std::ranges::all_of(destination, [](uint8_t octet) { return octet == 0xFF; });
}

template <class T>
bool contains(std::span<const T> values, T value) {
  return std::ranges::find(values, value) != values.end();
}

/// A broadcast matters if it asks for our address or claims it, or if it is an announcement, which
/// updates the ARP cache. With no address yet we may be probing for one, so then they all matter.
bool concerns(const ArpHeader& arp, uint32_t own_address) {
  return own_address == 0 || arp.sender == own_address || arp.target == own_address ||
         arp.sender == arp.target;
}

}  // namespace

void Demultiplexer::add(Service& service) {
  SLOT51_ASSERT(services_.size() < kMaxServices);
  services_.push_back(&service);
  list_groups();
}

void Demultiplexer::remove(Service& service) {
  Service** const end = std::remove(services_.begin(), services_.end(), &service);
  services_.resize(static_cast<size_t>(end - services_.begin()));
  list_groups();
}

void Demultiplexer::list_groups() {
  const auto list = [this](const hal::MacAddress& group) {
    if (!has_group(group)) {
      SLOT51_ASSERT(groups_.size() < kMaxGroups);
      groups_.push_back(group);
    }
  };
  groups_.clear();
  for (const Service* service : services_) {
    std::ranges::for_each(service->declaration().ethernet_groups, list);
    for (const uint32_t group : service->declaration().ip_groups) {
      list(mac_of(kAllSystems));
      list(mac_of(group));
    }
  }
}

Demultiplexer::Route Demultiplexer::route(Bytes frame, uint32_t own_address) const {
  const bool to_group = is_group(frame);
  const Route unreadable{to_group ? Kind::kForeign : Kind::kMalformed};
  const auto ethernet = parse_ethernet(frame);
  if (!ethernet) {
    return unreadable;
  }
  // lwIP reads ARP's and UDP's headers without checking their lengths, and knows no VLAN tags.
  if (ethernet->ether_type == kIpv4EtherType && !ethernet->tagged) {
    const auto packet = parse_ipv4(ethernet->payload);
    return packet ? Route{route_ipv4(*packet, ethernet->destination)} : unreadable;
  }
  if (ethernet->ether_type == kArpEtherType && !ethernet->tagged) {
    const auto arp = parse_arp(ethernet->payload);
    if (!arp) {
      return unreadable;
    }
    return {!to_group || concerns(*arp, own_address) ? Kind::kStack : Kind::kForeign};
  }
  if (Service* service = owner_of(ethernet->ether_type)) {
    return {Kind::kService, service};
  }
  return {!to_group || has_group(ethernet->destination) ? Kind::kUndeclared : Kind::kForeign};
}

Kind Demultiplexer::route_ipv4(const Ipv4Header& packet, Bytes destination) const {
  const UdpPort* const port =
      packet.transport == Transport::kUdp ? udp_port(packet.destination_port()) : nullptr;
  if (!is_group(destination)) {
    if (packet.fragment) {
      return Kind::kUndeclared;  // lwIP is built without reassembly.
    }
    const bool wanted =
        port != nullptr || packet.transport == Transport::kIcmp ||
        (packet.transport == Transport::kTcp && has_tcp_port(packet.destination_port()));
    return wanted ? Kind::kStack : Kind::kUnreachable;
  }
  if (is_broadcast(destination)) {
    if (port == nullptr) {
      return Kind::kForeign;
    }
    return port->broadcasts && !packet.fragment ? Kind::kStack : Kind::kUndeclared;
  }
  if (packet.transport == Transport::kIgmp) {
    return has_group(destination) ? Kind::kStack : Kind::kForeign;
  }
  // 32 IPv4 groups share each MAC address, so that alone does not tell.
  if (!has_ip_group(packet.destination)) {
    return Kind::kForeign;
  }
  return port != nullptr && !packet.fragment ? Kind::kStack : Kind::kUndeclared;
}

Service* Demultiplexer::owner_of(uint16_t ether_type) const {
  for (Service* service : services_) {
    for (const uint16_t declared : service->declaration().ether_types) {
      if (declared == ether_type) {
        return service;
      }
    }
  }
  return nullptr;
}

const UdpPort* Demultiplexer::udp_port(uint16_t number) const {
  for (const Service* service : services_) {
    for (const UdpPort& port : service->declaration().udp_ports) {
      if (port.number == number) {
        return &port;
      }
    }
  }
  return number == kDhcpClient.number ? &kDhcpClient : nullptr;
}

bool Demultiplexer::has_tcp_port(uint16_t number) const {
  return std::ranges::any_of(services_, [number](const Service* service) {
    return contains(service->declaration().tcp_ports, number);
  });
}

bool Demultiplexer::has_ip_group(uint32_t address) const {
  return std::ranges::any_of(services_, [address](const Service* service) {
    return contains(service->declaration().ip_groups, address);
  });
}

bool Demultiplexer::has_group(Bytes address) const {
  return std::ranges::any_of(groups_, [address](const hal::MacAddress& group) {
    return std::ranges::equal(group, address);
  });
}

}  // namespace slot51::ip
