// The adapter on QEMU's mps2-an386 board.

#include "firmware/adapter.hpp"
#include "hal/mps2/ports.hpp"
#include "hal/mps2/remote_esc.hpp"
#include "hal/mps2/timers.hpp"

extern "C" [[noreturn]] void slot51_main() {
  using namespace slot51;
  namespace mps2 = hal::mps2;

  mps2::TimerClock clock;
  mps2::ApbWatchdog watchdog;
  mps2::DoorbellEsc esc;
  // Static, so that the linker counts their RAM.
  static mps2::Ports ports;
  ports.flash.back_with(ports.carrier.flash_backing);
  static firmware::Adapter adapter(ports.start(esc));
  adapter.run(clock, watchdog);
}
