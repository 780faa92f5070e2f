// From reset to slot51_main(), and what the C and C++ runtimes ask of a board.

#include <array>
#include <cstdint>
#include <cstdlib>

#include "hal/cortex_m/runtime.hpp"
#include "hal/mps2/interrupts.hpp"
#include "hal/mps2/registers.hpp"

using slot51::hal::cortex_m::Handler;

extern "C" {

/// Every fault ends here. The restarted adapter takes up the drive's state.
void abort() { slot51::hal::cortex_m::reset_system(); }

// The library's own version would bring in the exception machinery.
void __cxa_pure_virtual() { abort(); }

[[noreturn]] void slot51_reset() {
  slot51::hal::cortex_m::start_runtime();
  slot51_main();
}

}  // extern "C"

namespace {

struct VectorTable {
  uint32_t* stack_top;
  Handler reset;
  std::array<Handler, 14> exceptions;
  std::array<Handler, slot51::hal::mps2::kLines> lines;
};

[[gnu::used, gnu::section(".vectors")]] constexpr VectorTable kVectors{
    .stack_top = slot51_stack_top,
    .reset = slot51_reset,
    .exceptions = {abort, abort, abort, abort, abort, abort, abort, abort, abort, abort, abort,
                   abort, abort, abort},
    .lines =
        [] {
          decltype(VectorTable::lines) lines{};
          lines.fill(slot51::hal::mps2::take_interrupt);
          return lines;
        }(),
};

}  // namespace
