#pragma once

#include "profiles/abb/profile.hpp"
#include "profiles/core/bus.hpp"
#include "protocols/ip/host.hpp"
#include "protocols/modbus/server.hpp"

namespace slot51::modbus {

/// Modbus/TCP with the ABB Drives profile, as the RETA-02.
class Bus final : public core::Bus, private ip::Service {
 public:
  Bus(core::Core& core, ip::Host& host);

  void configure(Instant now) override;
  void poll(Pass& pass) override { pass.wake_by(poll(pass.now())); }
  Instant poll(Instant now);
  core::BusStatus status() const override;

 private:
  void before_input(Instant now) override;
  bool holds_address() const override;

  ip::Host& host_;
  size_t bad_mapping_ = 0;
  abb::Profile profile_;
  Registers registers_;
  Server server_;
};

}  // namespace slot51::modbus
