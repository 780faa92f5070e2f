#pragma once

// Each driver has its own registers and bits. The comment beside one is its name in ST's headers.

#include <cstdint>

#include "hal/cortex_m/registers.hpp"

namespace slot51::hal::stm32f767 {

using cortex_m::at;

inline uint32_t address_of(const volatile void* object) {
  return static_cast<uint32_t>(reinterpret_cast<uintptr_t>(object));
}

struct Register {
  uintptr_t address;

  [[gnu::always_inline]] uint32_t read() const { return *at(address); }
  [[gnu::always_inline]] void write(uint32_t value) const { *at(address) = value; }
  [[gnu::always_inline]] bool has(uint32_t bits) const { return (read() & bits) != 0; }
  [[gnu::always_inline]] void set(uint32_t bits) const { write(read() | bits); }
  [[gnu::always_inline]] void clear(uint32_t bits) const { write(read() & ~bits); }
  [[gnu::always_inline]] constexpr Register operator+(uintptr_t offset) const {
    return {address + offset};
  }
};

/// Every access before it is complete before any after it begins.
[[gnu::always_inline]] inline void finish_accesses() { asm volatile("dsb" ::: "memory"); }

}  // namespace slot51::hal::stm32f767
