#pragma once

#include "profiles/core/bus.hpp"
#include "protocols/profinet/dcp.hpp"
#include "protocols/profinet/relations.hpp"

namespace slot51::profinet {

/// PROFINET IO with the PROFIdrive and ABB Drives profiles, as the RETA-02.
///
/// Cyclic data is served in every pass of the loop. All else is chores, which are done only in a
/// pass that has a cause for them, and then a short piece at a time.
class Bus final : public core::Bus {
 public:
  Bus(core::Core& core, hal::Ethernet& port, uint8_t switches, uint32_t serial_number, Instant now);

  void configure(Instant now) override;
  void serve_cyclic(Pass& pass) override { serve_cyclic(pass.now()); }
  void serve_cyclic(Instant now);
  void poll(Pass& pass) override { pass.wake_by(poll(pass.now())); }
  Instant poll(Instant now);
  core::BusStatus status() const override;

 private:
  uint32_t drive_state() const;
  void take_frame();
  void do_chores();
  void count(bool taken);
  link::Indication module_indication() const;
  bool misconfigured() const;

  bool received_ = true;   ///< In this pass, so another frame may be waiting.
  bool watching_ = false;  ///< Some chore waits for the drive or the flash.
  bool servers_turn_ = false;
  uint8_t frames_in_a_row_ = 0;
  uint32_t drive_state_ = 0;
  Bytes frame_;  ///< One that serve_cyclic() has left to poll().
  ip::Interface interface_;
  Station station_;
  Lldp lldp_;
  Dcp dcp_;
  Device device_;
  Relations relations_;
  rpc::Server server_;
};

}  // namespace slot51::profinet
