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
  void poll(Pass& pass) override;
  core::BusStatus status() const override;

 private:
  void before_input(Instant now) override;
  bool holds_address() const override;

  const ip::Host& host_;
  abb::Profile profile_;
  Context context_;
  Server server_{context_};
};

}  // namespace slot51::modbus
