#pragma once

#include "hal/board.hpp"
#include "profiles/core/ethernet_module.hpp"
#include "protocols/modbus/bus.hpp"

namespace slot51::firmware::wiring {

struct modbus {
  using Bus = slot51::modbus::Bus;
  using Host = ip::Host;
  static constexpr hal::Strap kStrap = hal::Strap::kEthernet;
  static constexpr const link::Hello& kModule = ethernet_module::kModule;

  static bool selected(const hal::Board& /*board*/, const core::Group51& group51) {
    return group51[ethernet_module::kProtocol] == ethernet_module::kModbusTcp;
  }
  static Bus& build(auto& slot, ip::Host& host, const hal::Board& /*board*/, core::Core& core,
                    Instant /*now*/) {
    return slot.template emplace<Bus>(core, host);
  }
};

}  // namespace slot51::firmware::wiring
