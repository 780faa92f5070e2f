#pragma once

#include "profiles/core/bus.hpp"
#include "protocols/ethercat/state_machine.hpp"

namespace slot51::ethercat {

/// An EtherCAT slave with DSP 402 and ABB Drives, as the RECA-01.
///
/// The slave controller's own watchdog watches the master, so the core gets no timeout. Nothing
/// watches a master that controls the motor by SDO.
class Bus final : public core::Bus {
 public:
  Bus(core::Core& core, hal::Esc& esc, uint32_t serial_number);

  void configure(Instant now) override;
  void serve_cyclic(Pass& pass) override;
  void poll(Pass& pass) override;
  core::BusStatus status() const override { return status_; }

 private:
  void lose_master(const AlError& why);
  void report_errors();
  void poll_registers(Pass& pass);
  void update_status(uint32_t dl_status, bool traffic);
  link::Indication error_indication() const;

  core::Core& core_;
  hal::Esc& esc_;
  uint32_t events_ = 0;  ///< The AL events of this pass.
  bool traffic_ = false;
  uint8_t pdi_expiries_;
  core::BusStatus status_;  ///< Made when the registers are polled, which keeps other passes short.
  Timer register_poll_;
  Timer traffic_shown_;
  cia301::Application application_;
  Communication objects_;
  cia301::Dictionary dictionary_;
  Mailbox mailbox_;
  CoeServer server_;
  ProcessDataSetup setup_;
  Exchange exchange_;
  StateMachine machine_;
};

}  // namespace slot51::ethercat
