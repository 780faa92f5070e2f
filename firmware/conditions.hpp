#pragma once

// The board's conditions: one for each hal::Trouble, whose number is its code.

#include "hal/health.hpp"
#include "profiles/core/condition.hpp"

namespace slot51::firmware::condition {

using core::Condition;
using core::Family;
using core::Severity;

// The first two are causes of the last restart, and stand until the next refresh.
inline constexpr Condition kWatchdogRestart{Family::kBoard, 1, Severity::kTrouble,
                                            "watchdog_restart",
                                            "the watchdog restarted the adapter"};
inline constexpr Condition kFaultRestart{Family::kBoard, 2, Severity::kTrouble, "fault_restart",
                                         "restarted by a fault at %xh, CFSR %xh"};
inline constexpr Condition kClockFailed{Family::kBoard, 3, Severity::kTrouble, "clock_failed",
                                        "the 8 MHz clock or the PLL failed"};
inline constexpr Condition kDriveRamFailed{Family::kBoard, 4, Severity::kTrouble,
                                           "drive_ram_failed", "the dual-port RAM failed"};
inline constexpr Condition kSingleBankFlash{Family::kBoard, 5, Severity::kTrouble,
                                            "single_bank_flash",
                                            "flash is not dual-bank: use ./dev flash"};
inline constexpr Condition kFlashFailed{Family::kBoard, 6, Severity::kTrouble, "flash_failed",
                                        "the flash failed"};
inline constexpr Condition kBadProvisioning{Family::kBoard, 7, Severity::kTrouble,
                                            "bad_provisioning", "the provisioning is unreadable"};
inline constexpr Condition kEthernetFailed{Family::kBoard, 8, Severity::kTrouble, "ethernet_failed",
                                           "the Ethernet MAC or PHY failed"};
inline constexpr Condition kCanFailed{Family::kBoard, 9, Severity::kTrouble, "can_failed",
                                      "the CAN controller failed"};
inline constexpr Condition kUsartFailed{Family::kBoard, 10, Severity::kTrouble, "usart_failed",
                                        "the USART failed"};
inline constexpr Condition kEscFailed{Family::kBoard, 11, Severity::kTrouble, "esc_failed",
                                      "the LAN9252 failed"};
inline constexpr Condition kEepromFailed{Family::kBoard, 12, Severity::kTrouble, "eeprom_failed",
                                         "the LAN9252's EEPROM failed"};
inline constexpr Condition kEscInterruptMissing{Family::kBoard, 13, Severity::kTrouble,
                                                "esc_interrupt_missing",
                                                "the LAN9252's IRQ is not wired"};

inline constexpr std::array kAll{
    &kWatchdogRestart,     &kFaultRestart, &kClockFailed,     &kDriveRamFailed,
    &kSingleBankFlash,     &kFlashFailed,  &kBadProvisioning, &kEthernetFailed,
    &kCanFailed,           &kUsartFailed,  &kEscFailed,       &kEepromFailed,
    &kEscInterruptMissing,
};
static_assert(kAll.size() == hal::kLastTrouble);

constexpr const Condition& of(hal::Trouble trouble) {
  SLOT51_ASSERT(trouble != hal::Trouble::kNone);
  return *kAll[static_cast<size_t>(trouble) - 1];
}

}  // namespace slot51::firmware::condition
