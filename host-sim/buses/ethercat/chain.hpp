#pragma once

// A line of EtherCAT slaves in a plant. Each frame goes through the drives' processes in turn, and
// turns back after the last one that can be reached.

#include "host-sim/net/network.hpp"
#include "host-sim/net/shared_line.hpp"

namespace slot51::sim::ethercat {

/// --iface or --tap, or else --listen for EtherCAT over UDP.
std::unique_ptr<Network> open_master_port(const Options& options, Network::Deliver deliver);

std::unique_ptr<SharedLine> open_chain(const Options& options);

/// A slave's place in a chain. It delivers one frame in each service().
///
/// The processes take far longer to hand a frame on than a cable does, and never the same time
/// twice. So a frame carries the time at which it would have arrived, on a clock that they share.
class ChainDrop final : public Network {
 public:
  ChainDrop(const Attachment& attachment, Deliver deliver);

  void watch(Poller& poller) override { index_ = poller.watch(drop_.fd()); }
  void service(const Poller& poller) override;
  void send(Bytes frame) override;
  bool link_up() override { return link_up_; }
  std::string where() const override { return where_; }

  /// The time since this slave's power came on.
  Instant now() const;
  /// When the frame that this service() delivered arrived, likewise; or else now.
  Instant arrival() const { return Instant{} + (arrival_ - power_on_); }
  size_t followers() const { return followers_; }
  /// Tells the slave before it whether this one is there.
  void set_plugged(bool plugged);

 private:
  Channel drop_;
  std::string where_;
  Deliver deliver_;
  size_t index_ = 0;
  Duration power_on_;
  Duration arrival_;
  size_t followers_ = 0;
  bool link_up_ = true;
  bool plugged_ = true;
};

}  // namespace slot51::sim::ethercat
