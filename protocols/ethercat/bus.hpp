#pragma once

#include "hal/support/initial.hpp"
#include "profiles/core/bus.hpp"
#include "protocols/ethercat/state_machine.hpp"

namespace slot51::ethercat {

/// An EtherCAT slave with DSP 402 and ABB Drives, as the RECA-01.
class Bus final : public core::Bus {
 public:
  Bus(core::Core& core, hal::Esc& esc, uint32_t serial_number);
  ~Bus() { machine_.stop(); }

  void configure(Instant now) override;
  void serve_cyclic(Pass& pass) override { serve_cyclic(pass.now()); }
  void serve_cyclic(Instant now);
  void poll(Pass& pass) override { pass.wake_by(poll(pass.now())); }
  Instant poll(Instant now);
  core::BusStatus status() const override { return status_; }

 private:
  void look_around(Pass& pass);
  void report_errors();
  link::Indication error_indication() const;

  core::Core& core_;
  hal::Esc& esc_;
  uint32_t events_ = 0;  ///< Those of this pass.
  bool traffic_ = false;
  bool was_held_up_ = false;  ///< The PDI watchdog has expired since the master's last request.
  uint8_t pdi_expiries_;
  alignas(4) core::BusStatus status_ = kInitial<core::BusStatus>;
  Timer look_;
  Timer traffic_shown_;
  StateMachine machine_;
  cia301::Application application_;
  Communication objects_;
  cia301::Dictionary dictionary_;
  Mailbox mailbox_;
  CoeServer server_;
  Exchange exchange_;
};

}  // namespace slot51::ethercat
