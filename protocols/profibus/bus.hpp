#pragma once

#include "hal/switches.hpp"
#include "profiles/core/bus.hpp"
#include "protocols/profibus/acyclic.hpp"
#include "protocols/profibus/cyclic_data.hpp"
#include "protocols/profibus/device.hpp"
#include "protocols/profibus/link_layer.hpp"
#include "protocols/profibus/rate_search.hpp"

namespace slot51::profibus {

/// PROFIBUS DP-V0 and DP-V1 with PROFIdrive or ABB Drives, as the RPBA-01. This is the loop's side:
/// it keeps the time, acts on what the receive path has queued, and builds its replies ahead.
///
/// It touches Slave and LinkLayer only with the port paused, and copies out what it needs, since a
/// pause delays a reply.
class Bus final : public core::Bus {
 public:
  Bus(core::Core& core, hal::Rs485& port, const hal::Switches& switches);

  void configure(Instant now) override;
  void poll(Pass& pass) override;
  core::BusStatus status() const override;

 private:
  Slave::News take_news(Pass& pass);
  /// True if an exchange has ended among them.
  bool take_events(Pass& pass);
  void poll_channels(Pass& pass);
  void publish_inputs();
  void count(const Slave::News& news);
  void report_faults();
  void report_connection();
  void report_mapping();

  core::Core& core_;
  hal::Rs485& port_;
  const hal::Switches& switches_;
  bool mapping_checked_ = false;  ///< Since the drive has had the present map.
  Slave::Connection connection_;  ///< The loop's copy.
  RateSearch rates_;
  Timer watchdog_;

  Device device_;
  CyclicData cyclic_{device_};
  Slave slave_;
  LinkLayer link_;
  std::array<Acyclic, 1 + kClass2Connections> acyclic_;
};

}  // namespace slot51::profibus
