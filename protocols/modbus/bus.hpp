#pragma once

#include "profiles/abb/profile.hpp"
#include "profiles/core/bus.hpp"
#include "protocols/ip/addressing.hpp"
#include "protocols/modbus/server.hpp"

namespace slot51::modbus {

/// Modbus/TCP with the ABB Drives profile, as the RETA-02.
class Bus final : public core::Bus {
 public:
  Bus(core::Core& core, hal::Ethernet& port, uint8_t switches, Instant now);

  void configure(Instant now) override;
  void poll(Pass& pass) override { pass.wake_by(poll(pass.now())); }
  Instant poll(Instant now);
  core::BusStatus status() const override;

 private:
  bool glean(Bytes frame);

  uint8_t switches_;
  bool bad_address_ = false;
  size_t bad_mapping_ = 0;
  abb::Profile profile_;
  Registers registers_;
  ip::Interface interface_;
  ip::Addressing addressing_;
  Server server_;
};

}  // namespace slot51::modbus
