#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "hal/support/bytes.hpp"
#include "host-sim/notation.hpp"
#include "host-sim/options.hpp"
#include "host-sim/os/poller.hpp"

namespace slot51::sim {

/// What the adapter's Ethernet port is plugged into.
class Network {
 public:
  /// Takes a frame that the network has for the adapter. It must not call back into the network.
  using Deliver = std::function<void(Bytes)>;

  virtual ~Network() = default;

  virtual void watch(Poller& poller) = 0;
  virtual void service(const Poller& poller) = 0;
  virtual void send(Bytes frame) = 0;
  virtual bool link_up() = 0;
  /// Where a master finds the adapter: an address and port, or an interface.
  virtual std::string where() const = 0;
  /// The socket that it listens on, if it has one.
  virtual std::optional<Endpoint> endpoint() const { return std::nullopt; }
};

/// A private network with a DHCP server, which needs no privileges. `listen` is forwarded to
/// `adapter_port` at whatever address the adapter takes; nothing else gets in or out.
std::unique_ptr<Network> open_forwarded(Endpoint listen, uint16_t adapter_port,
                                        Network::Deliver deliver);

/// Raw frames on an interface that exists.
std::unique_ptr<Network> open_interface(const std::string& name, Network::Deliver deliver);

/// A TAP device, which is made and brought up if need be.
std::unique_ptr<Network> open_tap(const std::string& name, Network::Deliver deliver);

/// --iface or --tap, or the drive's drop from its plant's segment.
std::unique_ptr<Network> open_raw(const Options& options, Network::Deliver deliver);

/// The interface's own MAC address, or zeros if it has none.
hal::MacAddress mac_of_interface(const std::string& name);

}  // namespace slot51::sim
