#pragma once

#include <cstdint>

namespace slot51::hal::cortex_m {

template <class T = volatile uint32_t>
[[gnu::always_inline]] inline T* at(uintptr_t address) {
  return reinterpret_cast<T*>(address);  // NOLINT(performance-no-int-to-ptr)
}

[[noreturn]] inline void reset_system() {
  constexpr uintptr_t kResetControl = 0xE000ED0C;  // SCB->AIRCR
  constexpr uint32_t kResetRequest = 0x05FA0004;
  asm volatile("dsb" ::: "memory");
  *at(kResetControl) = kResetRequest;
  for (;;) {
    asm volatile("dsb" ::: "memory");
  }
}

}  // namespace slot51::hal::cortex_m
