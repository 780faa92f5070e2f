#pragma once

// The IP address of a plant's drive, for Modbus/TCP and PROFINET.

#include "host-sim/buses/bus_kind.hpp"
#include "host-sim/notation.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"
#include "profiles/core/ethernet_module.hpp"
#include "protocols/ip/plan.hpp"

namespace slot51::sim {

inline std::string ip_address_text(uint32_t address) {
  return "IP address " + Endpoint{.address = address}.host();
}

inline std::string assign_ip_address(Options& options, const std::string& first, uint32_t step) {
  const Subnet given = parse_subnet(first);
  const ip::Plan plan{.address = given.address + step, .mask = given.mask};
  if (ip::flaw_in(plan) != nullptr || ((plan.address ^ given.address) & plan.mask) != 0) {
    throw UserError(ip_address_text(plan.address) + " is not one for a device in " + quote(first) +
                    (step != 0 ? "; start lower, or end it with a wider mask, like /22" : ""));
  }
  options.settings.push_back(setting_text(link::setting_parameter(ethernet_module::kDhcp), 0));
  for (uint32_t octet = 0; octet < 4; ++octet) {
    const uint32_t shift = 24 - 8 * octet;
    options.settings.push_back(setting_text(
        link::setting_parameter(ethernet_module::kAddress + octet), plan.address >> shift & 0xFFU));
    options.settings.push_back(setting_text(link::setting_parameter(ethernet_module::kMask + octet),
                                            plan.mask >> shift & 0xFFU));
  }
  return ip_address_text(plan.address);
}

inline std::string ip_address_of(const Drive& drive, const Options& options) {
  constexpr uint32_t kSubnetOfSwitches = 0xC0A80000;
  if (const int32_t switches = parse_value(options.switches); switches != 0) {
    return ip_address_text(kSubnetOfSwitches | static_cast<uint32_t>(switches));
  }
  uint32_t address = 0;
  for (ParameterId id = link::setting_parameter(ethernet_module::kAddress);
       id < link::setting_parameter(ethernet_module::kMask); ++id) {
    address = address << 8 | static_cast<uint32_t>(drive.read(id));
  }
  return drive.read(link::setting_parameter(ethernet_module::kDhcp)) != 0 || address == 0
             ? ""
             : ip_address_text(address);
}

}  // namespace slot51::sim
