#include "hal/stm32f767/trouble.hpp"

#include <array>

#include "hal/stm32f767/registers.hpp"

namespace slot51::hal::stm32f767 {
namespace {

constexpr Register kResetFlags{0x40023874};  // RCC->CSR
constexpr uint32_t kClearFlags = 1U << 24;   // RCC_CSR_RMVF
constexpr uint32_t kBySoftware = 1U << 28;   // RCC_CSR_SFTRSTF
constexpr uint32_t kByWatchdog = 1U << 29;   // RCC_CSR_IWDGRSTF

constexpr auto kPatterns = std::to_array<const char*>({
    "",
    "the watchdog restarted the adapter",
    "restarted by a fault at %xh, CFSR %xh",
    "the 8 MHz clock or the PLL failed",
    "the dual-port RAM failed",
    "flash is not dual-bank: use ./dev flash",
    "the flash failed",
    "the provisioning is unreadable",
    "the Ethernet MAC or PHY failed",
    "the CAN controller failed",
    "the USART failed",
    "the LAN9252 failed",
    "the LAN9252's EEPROM failed",
});
static_assert(kPatterns.size() == static_cast<size_t>(Trouble::kEeprom) + 1);

/// In RAM that the start-up leaves alone.
struct Kept {
  static constexpr uint32_t kFormat1 = 0x51CA0001;

  uint32_t format;
  uint32_t cause;
  uint32_t first;
  uint32_t second;
};

[[gnu::section(".noinit")]] Kept kept;
Notice current;

}  // namespace

const char* Notice::pattern() const { return kPatterns[static_cast<size_t>(trouble)]; }

void recall_restart() {
  const uint32_t flags = kResetFlags.read();
  if ((flags & kByWatchdog) != 0) {
    current.trouble = Trouble::kWatchdog;
  } else if ((flags & kBySoftware) != 0 && kept.format == Kept::kFormat1 &&
             kept.cause < kPatterns.size()) {
    current = {static_cast<Trouble>(kept.cause), kept.first, kept.second};
  }
  current.restarted = current.trouble != Trouble::kNone;
  kept.format = 0;
  kResetFlags.write(flags | kClearFlags);
  kResetFlags.clear(kClearFlags);
}

const Notice& notice() { return current; }

void report(Trouble trouble) {
  if (current.trouble == Trouble::kNone || current.restarted) {
    current = {trouble};
  }
}

void restart(Trouble cause, uint32_t first, uint32_t second) {
  kept = {Kept::kFormat1, static_cast<uint32_t>(cause), first, second};
  cortex_m::reset_system();
}

}  // namespace slot51::hal::stm32f767
