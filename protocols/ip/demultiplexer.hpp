#pragma once

#include "hal/support/fixed_vector.hpp"
#include "protocols/ip/headers.hpp"
#include "protocols/ip/service.hpp"

namespace slot51::ip {

/// Tells whom a frame is for, from what the services have declared.
class Demultiplexer {
 public:
  static constexpr size_t kMaxServices = 4;
  static constexpr size_t kMaxGroups = 8;
  using Groups = FixedVector<hal::MacAddress, kMaxGroups>;

  enum class Kind : uint8_t {
    kForeign,     ///< A broadcast or multicast that is other hosts' business.
    kMalformed,   ///< For us, but its headers are cut short or wrong.
    kUndeclared,  ///< For us, but no service wants it.
    /// TCP, UDP or another IP protocol for us alone, which no service wants. lwIP tells the sender.
    kUnreachable,
    kStack,    ///< For lwIP, and through it perhaps for a service's port.
    kService,  ///< Of a declared EtherType.
  };
  struct Route {
    Kind kind = Kind::kForeign;
    Service* service = nullptr;  ///< For Kind::kService.
  };

  void add(Service& service);
  void remove(Service& service);
  std::span<Service* const> services() const { return {services_.begin(), services_.end()}; }
  /// The multicast addresses that the port has to pass: those declared, and those of IP's groups.
  const Groups& groups() const { return groups_; }

  /// `frame` is not empty. `own_address` is 0 while there is none.
  Route route(Bytes frame, uint32_t own_address) const;
  /// The service that has declared this EtherType, or null.
  Service* owner_of(uint16_t ether_type) const;

 private:
  void list_groups();
  Kind route_ipv4(const Ipv4Header& packet, Bytes destination) const;
  const UdpPort* udp_port(uint16_t number) const;
  bool has_tcp_port(uint16_t number) const;
  bool has_ip_group(uint32_t address) const;
  bool has_group(Bytes address) const;

  FixedVector<Service*, kMaxServices> services_;
  Groups groups_;
};

}  // namespace slot51::ip
