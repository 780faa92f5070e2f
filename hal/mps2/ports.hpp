#pragma once

#include "hal/board.hpp"
#include "hal/chips/mapped_ram.hpp"
#include "hal/chips/slcan.hpp"
#include "hal/mps2/carrier.hpp"
#include "hal/mps2/ethernet.hpp"
#include "hal/mps2/registers.hpp"
#include "hal/mps2/rs485.hpp"
#include "hal/virtual/ram_flash.hpp"

namespace slot51::hal::mps2 {

/// The board's drivers, but for the EtherCAT slave controller's.
struct Ports {
  /// Starts the Ethernet controller.
  Board start(Esc& esc) {
    return {.drive = drive,
            .flash = flash,
            .leds = front,
            .switches = front,
            .serial_number = carrier.serial_number,
            .ethernet = ethernet.start() ? &ethernet : nullptr,
            .rs485 = &rs485,
            .can = &can,
            .esc = &esc};
  }

  Carrier& carrier = *at<Carrier>(Carrier::kAddress);
  FrontPanel front{carrier};
  MappedRam drive{carrier.dual_port_ram.data()};
  RamFlash flash{carrier.flash};
  Uart can_uart{UartNumber::kCan};
  slcan::Dongle can{can_uart};
  Uart rs485_uart{UartNumber::kRs485};
  UartRs485 rs485{rs485_uart, *at<Rs485Rate>(Rs485Rate::kAddress)};
  EthernetPort ethernet;
};

}  // namespace slot51::hal::mps2
