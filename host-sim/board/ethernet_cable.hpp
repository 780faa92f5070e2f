#pragma once

#include <deque>

#include "host-sim/board/cable.hpp"
#include "host-sim/net/network.hpp"
#include "host-sim/options.hpp"
#include "host-sim/os/pcap.hpp"
#include "host-sim/os/stream.hpp"

namespace slot51::sim {

/// The Linux board's Ethernet port. Under QEMU it carries frames to and from the LAN9118.
class EthernetCable final : public Cable, private hal::Ethernet {
 public:
  /// Where --listen is, unless told.
  static constexpr uint16_t kUsualPort = 5020;

  /// Opens --iface or --tap, or else forwards --listen to `tcp_port`. A bus that does not run on
  /// TCP passes 0, and then needs one of the first two.
  EthernetCable(const Options& options, uint16_t tcp_port);

  void plug_into(hal::Board& board) override { board.ethernet = this; }
  void plug_into(EmulatorPorts& emulator) override;
  void watch(Poller& poller) override;
  void service(const Poller& poller, Instant now) override;
  std::string where() const override;
  std::optional<Endpoint> endpoint() const override { return network_->endpoint(); }
  void reset_port() override { waiting_.clear(); }

 private:
  hal::MacAddress address() const override { return mac_; }
  // The host's interface keeps the rate that it has.
  void set_rate(hal::LinkRate /*rate*/) override {}
  bool link_up() override { return wire().connected() && network_->link_up(); }
  size_t receive(MutableBytes out) override;
  bool send(Bytes frame) override;

  void arrive(Bytes frame);
  void show_link_to_emulator();

  bool raw_;
  hal::MacAddress mac_;
  std::deque<std::vector<uint8_t>> waiting_;
  File emulator_;
  size_t emulator_index_ = 0;
  std::optional<Stream> monitor_;
  bool emulated_link_ = true;
  std::optional<Pcap> pcap_;
  std::unique_ptr<Network> network_;
};

}  // namespace slot51::sim
