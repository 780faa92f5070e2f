#pragma once

#include "host-sim/buses/ethercat/bridge.hpp"
#include "host-sim/buses/ethercat/chain.hpp"
#include "host-sim/buses/ethercat/controller.hpp"
#include "host-sim/net/network.hpp"
#include "host-sim/options.hpp"
#include "host-sim/os/pcap.hpp"

namespace slot51::sim::ethercat {

/// The slave controller with its network. Like a chip, it answers each frame without the firmware.
class ControllerCable final : public Cable {
 public:
  /// Opens --iface or --tap, or else --listen for EtherCAT over UDP.
  explicit ControllerCable(const Options& options);

  void plug_into(hal::Board& board) override;
  void plug_into(EmulatorPorts& emulator) override { bridge_.emplace(controller_, emulator); }
  void watch(Poller& poller) override;
  void service(const Poller& poller, Instant now) override;
  Instant deadline() const override;
  std::string where() const override { return "on " + network_->where(); }
  std::optional<Endpoint> endpoint() const override { return network_->endpoint(); }
  void reset_port() override;
  /// As a board does, it writes the SII for the drive that it finds.
  bool fit_to(const link::Identity& drive) override;

 private:
  void reset_controller(std::vector<uint8_t> sii);

  uint32_t serial_number_;
  uint16_t alias_;
  std::vector<uint8_t> written_sii_;  ///< A master may have changed the EEPROM since.
  Controller controller_;
  std::optional<Bridge> bridge_;
  std::vector<std::vector<uint8_t>> arrived_;
  Instant next_link_check_{};
  std::optional<Pcap> pcap_;
  std::unique_ptr<Network> network_;
  /// The same as the network, if the slave is in a plant.
  ChainDrop* chain_ = nullptr;
  /// How far the chain's clock, which the controller then goes by, is ahead of the simulator's.
  Duration lead_{};
};

}  // namespace slot51::sim::ethercat
