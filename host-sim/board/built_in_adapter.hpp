#pragma once

#include <optional>

#include "firmware/adapter.hpp"
#include "hal/absent_ram.hpp"
#include "hal/chips/mapped_ram.hpp"
#include "hal/serial_port.hpp"
#include "hal/virtual/ram_flash.hpp"
#include "host-sim/board/adapter_host.hpp"
#include "profiles/link/bit_rate.hpp"

namespace slot51::sim {

/// The Linux board: the firmware compiled into the simulator.
class BuiltInAdapter final : public AdapterHost {
 public:
  /// What a board without the dual-port RAM has in its place. The port must outlive the adapter.
  struct SerialLink {
    hal::SerialPort& port;
    link::BitRate rate;
    link::Hello module;  ///< In place of the strap's own.
  };

  explicit BuiltInAdapter(std::optional<SerialLink> serial = {});

  hal::mps2::Carrier& carrier() override { return carrier_; }
  std::chrono::milliseconds link_timeout() const override { return 50ms; }
  void start(Cable& cable) override;
  void stop() override { adapter_.reset(); }
  Instant poll(Instant now) override;

  /// Null while it has no power.
  core::Core* core() { return adapter_ ? &adapter_->core() : nullptr; }

 private:
  std::optional<SerialLink> serial_;
  hal::mps2::Carrier carrier_{};
  hal::MappedRam ram_{carrier_.dual_port_ram.data()};
  hal::AbsentRam no_ram_;
  hal::RamFlash flash_{carrier_.flash};
  hal::mps2::FrontPanel front_{carrier_};
  std::optional<firmware::Adapter> adapter_;
};

}  // namespace slot51::sim
