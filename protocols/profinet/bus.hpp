#pragma once

#include "profiles/core/bus.hpp"
#include "protocols/profinet/dcp.hpp"
#include "protocols/profinet/relations.hpp"

namespace slot51::profinet {

/// PROFINET IO with the PROFIdrive and ABB Drives profiles, as the RETA-02.
///
/// Cyclic data is served in every pass of the loop. All else is chores, which are done only in a
/// pass that has a cause for them, and then a short piece at a time.
class Bus final : public core::Bus, private ip::Service {
 public:
  Bus(core::Core& core, ip::Host& host, uint32_t serial_number, Instant now);

  void configure(Instant now) override;
  void serve_cyclic(Pass& pass) override { serve_cyclic(pass.now()); }
  void serve_cyclic(Instant now);
  void poll(Pass& pass) override { pass.wake_by(poll(pass.now())); }
  Instant poll(Instant now);
  core::BusStatus status() const override;

 private:
  bool take_cyclic_frame(Bytes bytes, Instant now) override;
  void before_input(Instant now) override;
  void on_frame(Bytes bytes) override;
  bool holds_address() const override { return relations_.any(); }
  bool holds_rate() const override { return device_.port_records.rate_adjusted(); }

  uint32_t drive_state() const;
  void do_chores();
  void count(bool taken);
  link::Indication module_indication() const;
  bool misconfigured() const;

  bool had_input_ = false;  ///< In this pass, and not cyclic data.
  bool watching_ = false;   ///< Some chore waits for the drive or the flash.
  bool servers_turn_ = false;
  uint8_t frames_in_a_row_ = 0;
  uint32_t drive_state_ = 0;
  ip::Host& host_;
  Station station_;
  Lldp lldp_;
  Dcp dcp_;
  Device device_;
  Relations relations_;
  rpc::Server server_;
};

}  // namespace slot51::profinet
