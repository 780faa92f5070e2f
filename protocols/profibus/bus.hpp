#pragma once

#include "hal/support/initial.hpp"
#include "hal/switches.hpp"
#include "profiles/core/bus.hpp"
#include "protocols/profibus/acyclic.hpp"
#include "protocols/profibus/device.hpp"
#include "protocols/profibus/link_layer.hpp"
#include "protocols/profibus/rate_search.hpp"

namespace slot51::profibus {

/// PROFIBUS DP-V0 and DP-V1 with PROFIdrive or ABB Drives, as the RPBA-01. This is the loop's side:
/// it keeps the time, acts on what the receive path has queued, and builds its replies ahead.
class Bus final : public core::Bus {
 public:
  Bus(core::Core& core, hal::Rs485& port, const hal::Switches& switches);

  void configure(Instant now) override;
  void poll(Pass& pass) override { pass.wake_by(poll(pass.now())); }
  Instant poll(Instant now);
  core::BusStatus status() const override;

 private:
  Slave::News take_news(Pass& pass);
  bool take(Slave::Event& event);
  void on_cyclic_data();
  void on_outputs(const Slave::Event& event, Instant now);
  void on_clear(const Slave::Event& event, Instant now);
  void on_break(Pass& pass);
  void publish_inputs();
  void report(const Slave::News& news);

  core::Core& core_;
  core::Group51& panel_;
  hal::Rs485& port_;
  const hal::Switches& switches_;
  bool exchanging_ = false;  ///< Cyclic data has come since the last break.
  bool cleared_ = false;
  uint8_t bad_mapping_ = 0;
  uint16_t cut_off_ms_ = 0;  ///< Of the exchange, or the last one.
  /// The loop's own copies of what the receive path has.
  Slave::Connection connection_;
  Parameterisation parameters_{};
  RateSearch rates_;
  Timer watchdog_;

  Device device_;
  profidrive::Pkw pkw_{device_};
  Slave slave_ = kInitial<Slave>;
  LinkLayer link_;
  std::array<Acyclic, 1 + kClass2Connections> acyclic_;
};

}  // namespace slot51::profibus
