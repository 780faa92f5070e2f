#pragma once

#include "profiles/core/bus.hpp"
#include "protocols/profinet/dcp.hpp"
#include "protocols/profinet/relations.hpp"

namespace slot51::profinet {

/// PROFINET IO with the PROFIdrive and ABB Drives profiles, as the RETA-02.
///
/// Cyclic data is served in every pass of the loop. All else is acyclic work, which is done only in
/// a pass that has a cause for it, and then a short piece at a time. That keeps the passes short
/// enough for a cycle of 250 µs.
class Bus final : public core::Bus, private ip::Service {
 public:
  Bus(core::Core& core, ip::Host& host, uint32_t serial_number, Instant now);

  void configure(Instant now) override;
  void serve_cyclic(Pass& pass) override;
  void poll(Pass& pass) override;
  core::BusStatus status() const override;

 private:
  /// What the diagnoses and the statuses of the inputs follow.
  struct DriveState {
    uint16_t fault_code = 0;
    bool faulted = false;
    bool link_up = false;

    bool operator==(const DriveState&) const = default;
  };

  bool take_cyclic_frame(Bytes bytes, Instant now) override;
  void before_input(Instant now) override;
  void on_frame(Bytes bytes) override;
  bool holds_address() const override { return relations_.any(); }
  bool holds_rate() const override { return device_.port_records.rate_adjusted(); }

  DriveState drive_state() const;
  bool acyclic_work_due(Instant now) const;
  void poll_acyclic(Instant now);
  void step_acyclic();
  link::Indication module_indication(bool misconfigured) const;

  bool had_input_ = false;  ///< A frame has come in this pass, other than cyclic data.
  bool waiting_ = false;    ///< Some acyclic work waits for the drive or the flash.
  bool servers_turn_ = false;
  uint8_t frames_in_a_row_ = 0;
  DriveState drive_state_;  ///< As the last round of acyclic work found it.
  ip::Host& host_;
  Station station_;
  Lldp lldp_;
  dcp::Server dcp_;
  Device device_;
  Relations relations_;
  rpc::Server server_;
};

}  // namespace slot51::profinet
