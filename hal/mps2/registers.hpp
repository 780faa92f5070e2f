#pragma once

#include <cstdint>

#include "hal/cortex_m/registers.hpp"

namespace slot51::hal::mps2 {

using cortex_m::at;

inline constexpr uint32_t kTicksPerMicrosecond = 25;

/// A CMSDK APB timer. It counts down, and reloads at zero.
struct Timer {
  static constexpr uint32_t kEnable = 1U << 0;
  static constexpr uint32_t kInterruptEnable = 1U << 3;

  volatile uint32_t control;
  volatile uint32_t value;
  volatile uint32_t reload;
  volatile uint32_t interrupt_clear;
};

inline constexpr uintptr_t kTimer0 = 0x40000000;
inline constexpr uintptr_t kTimer1 = 0x40001000;
inline constexpr uintptr_t kUart0 = 0x40004000;
inline constexpr uintptr_t kUartSpacing = 0x1000;
inline constexpr uintptr_t kWatchdog = 0x40008000;
inline constexpr uintptr_t kLan9118 = 0x40200000;

inline constexpr uintptr_t kNvicSetEnable = 0xE000E100;
inline constexpr uintptr_t kNvicClearEnable = 0xE000E180;
inline constexpr uintptr_t kNvicClearPending = 0xE000E280;

}  // namespace slot51::hal::mps2
