#pragma once

#include <array>

#include "hal/dual_port_ram.hpp"
#include "hal/leds.hpp"
#include "hal/switches.hpp"
#include "hal/virtual/flash_backing.hpp"

namespace slot51::hal::mps2 {

/// What QEMU's board lacks, laid out at the start of its 16 MiB RAM. That RAM is a file which the
/// simulator maps too, so both see it live.
struct Carrier {
  static constexpr uintptr_t kAddress = 0x21000000;
  static constexpr size_t kRamSize = size_t{16} << 20;
  static constexpr size_t kFlashSize = 8192;

  std::array<uint8_t, DualPortRam::kSize> dual_port_ram;
  std::array<uint8_t, kFlashSize> flash;
  std::array<Colour, Leds::kCount> leds;
  Strap strap;
  uint8_t switches;
  uint32_t serial_number;
  FlashBacking flash_backing;
};

/// The LEDs and switches of a carrier.
class FrontPanel final : public Leds, public Switches {
 public:
  explicit FrontPanel(Carrier& carrier) : carrier_(carrier) {}

  void show(const std::array<Colour, kCount>& colours) override { carrier_.leds = colours; }
  Strap strap() const override { return carrier_.strap; }
  uint8_t address() const override { return carrier_.switches; }

 private:
  Carrier& carrier_;
};

}  // namespace slot51::hal::mps2
