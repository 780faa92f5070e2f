#pragma once

#include "hal/ethernet.hpp"
#include "hal/support/timer.hpp"

namespace slot51::ip {

class Host;

struct UdpPort {
  uint16_t number = 0;
  bool broadcasts = false;  ///< Broadcasts to it are wanted too.
};

/// Who is in charge of the adapter's IP address.
enum class AddressPolicy : uint8_t {
  kUnchanged,  ///< For a service that stands beside a bus, and leaves the choice to it.
  /// The adapter makes sure that a fixed address is free, and a gleaning ping moves it at once.
  kAdapter,
  /// A master gives out addresses and looks for duplicates itself, so an address is in force as
  /// soon as it is given. A gleaning ping only stores its address, for the next refresh.
  kMaster,
};

/// What a service wants of the network. The host lets in what is declared here, and nothing else.
/// The service opens its TCP and UDP ports itself, with lwIP.
struct Declaration {
  std::span<const uint16_t> ether_types{};  ///< Frames of these types bypass lwIP.
  std::span<const uint16_t> tcp_ports{};
  std::span<const UdpPort> udp_ports{};
  std::span<const hal::MacAddress> ethernet_groups{};
  /// IPv4 multicast addresses, which the host joins by IGMP. Datagrams to them are let in for any
  /// declared UDP port.
  std::span<const uint32_t> ip_groups{};
  AddressPolicy address_policy = AddressPolicy::kUnchanged;
};

/// One user of the host: a bus, or something that runs beside it. It is on the host for as long as
/// it lives. The host, and the declaration with all that it points to, must outlive it.
class Service {
 public:
  Service(const Service&) = delete;
  Service& operator=(const Service&) = delete;

  const Declaration& declaration() const { return declaration_; }

  /// Offers a frame of a declared EtherType at the start of a pass, before the core has worked.
  /// True if it was cyclic data and is done with; if not, it comes to on_frame() later in the pass.
  virtual bool take_cyclic_frame(Bytes /*frame*/, Instant /*now*/) { return false; }
  /// Every service hears this before a frame goes to one of them or to lwIP, whose callbacks do not
  /// tell the time.
  virtual void before_input(Instant /*now*/) {}
  /// A frame of a declared EtherType, from its destination address on. It lasts for the call.
  virtual void on_frame(Bytes /*frame*/) {}

  /// A master depends on the present address, so a gleaning ping must not change it.
  virtual bool holds_address() const { return false; }
  /// A master has chosen the link's rate, so a refresh must not put 51.02 in its place.
  virtual bool holds_rate() const { return false; }

 protected:
  Service(Host& host, const Declaration& declaration);
  ~Service();

 private:
  Host& host_;
  const Declaration& declaration_;
};

}  // namespace slot51::ip
