// The adapter on a NUCLEO-F767ZI: bare, with modules, or on its carrier. See docs/hardware.md.
//
// Objects that outlast their block are static, as are the large ones, so that the linker counts
// their RAM.

#include "firmware/adapter.hpp"
#include "firmware/driver_job.hpp"
#include "firmware/lan9252_upkeep.hpp"
#include "firmware/stm32f767/link_rate.hpp"
#include "hal/absent_ram.hpp"
#include "hal/chips/mapped_ram.hpp"
#include "hal/stm32f767/can.hpp"
#include "hal/stm32f767/clocks.hpp"
#include "hal/stm32f767/drive_ram.hpp"
#include "hal/stm32f767/esc_wiring.hpp"
#include "hal/stm32f767/ethernet.hpp"
#include "hal/stm32f767/flash.hpp"
#include "hal/stm32f767/front_panel.hpp"
#include "hal/stm32f767/identity.hpp"
#include "hal/stm32f767/restart.hpp"
#include "hal/stm32f767/rs485.hpp"
#include "hal/stm32f767/timer.hpp"

namespace slot51::firmware {
namespace {

namespace stm32 = hal::stm32f767;
using hal::Strap;

/// Constant for a port that no linked bus uses, which leaves its driver out of the image.
template <Strap kPort, class... Wiring>
constexpr bool kUses = ((Wiring::kStrap == kPort) || ...);
template <Strap kPort>
constexpr bool kLinked = kUses<kPort, SLOT51_LINKED_BUSES>;

/// On external power the ST-LINK's clock may come seconds late. The drive link and the console run
/// meanwhile. No bus has begun, so a reset is the simplest way to change over.
class AwaitClock final : public Job {
 public:
  /// The cause of the last restart is carried through that reset.
  explicit AwaitClock(const hal::Restart& last) : last_(last) {}

  void step(Pass& pass, core::Core& /*core*/) override {
    if (stm32::external_clock_runs()) {
      stm32::restart(last_.cause, last_.address, last_.status);
    }
    pass.wake_within(20ms);
  }

 private:
  hal::Restart last_;
};

/// Starts the port that the straps select, and returns the job that it needs, if any. The other
/// ports get no clock, and their pins stay inputs.
Job* start_port(hal::Board& board, hal::Health& health, hal::Clock& clock,
                const hal::MacAddress& address) {
  const Strap strap = board.switches.strap();
  const bool powerlink = kLinked<Strap::kPowerlink> && strap == Strap::kPowerlink;
  if (powerlink || (kLinked<Strap::kEthernet> && strap == Strap::kEthernet)) {
    static stm32::EthernetMac ethernet(health);
    static DriverJob check_link(ethernet);
    if (ethernet.start(address)) {
      ethernet.set_rate(powerlink ? hal::LinkRate::k100Half : hal::LinkRate::kAuto);
      board.ethernet = &ethernet;
      return &check_link;
    }
  } else if (kLinked<Strap::kProfibus> && strap == Strap::kProfibus) {
    static stm32::UsartRs485 rs485(health);
    board.rs485 = rs485.start() ? &rs485 : nullptr;
  } else if (kLinked<Strap::kDeviceNet> && strap == Strap::kDeviceNet) {
    static stm32::BxCan can(health);
    static DriverJob change_mode(can);
    if (can.start()) {
      board.can = &can;
      return &change_mode;
    }
  } else if (kLinked<Strap::kEtherCat> && strap == Strap::kEtherCat) {
    static stm32::EscWiring wiring;
    static hal::Lan9252 esc(wiring, clock);
    static Lan9252Upkeep upkeep({.esc = esc,
                                 .reset = &wiring,
                                 .eeprom = &wiring,
                                 .switches = board.switches,
                                 .health = health,
                                 .serial_number = board.serial_number});
    wiring.start();
    upkeep.start(clock);
    board.esc = &esc;
    return &upkeep;
  }
  return nullptr;
}

[[noreturn]] void run() {
  hal::Health health;
  health.set_restart(stm32::recall_restart());
  const stm32::ClockSource source = stm32::start_clocks();
  stm32::TimerClock clock;
  stm32::IndependentWatchdog watchdog;
  stm32::FrontPanel front(health);
  static stm32::SecondBank flash(health);
  const stm32::Identity identity = stm32::read_identity(health);

  volatile uint8_t* const ram_bytes = stm32::find_drive_ram(health);
  hal::MappedRam ram(ram_bytes);
  hal::AbsentRam no_ram;
  const stm32::Uart::Settings line{.system_hz = stm32::system_hz(source),
                                   .bits_per_second = kLinkRate,
                                   .end_of_frame = 0};  // As docs/drive-link.md has it.
  static stm32::Uart st_link(stm32::Uart::Which::kStLink, line);
  static stm32::Uart header(stm32::Uart::Which::kHeader, line);

  hal::Board board{.drive = ram_bytes != nullptr ? static_cast<hal::DualPortRam&>(ram) : no_ram,
                   .flash = flash,
                   .leds = front,
                   .switches = front,
                   .serial_number = identity.serial_number,
                   .serial_ports = {&st_link, &header},
                   .serial_bits_per_second = kLinkRate,
                   .health = &health};
  AwaitClock await_clock(health.restart());
  Job* job = nullptr;
  watchdog.feed();
  if (source == stm32::ClockSource::kExternal) {
    job = start_port(board, health, clock, identity.address);
  } else {
    health.report(hal::Trouble::kClock);
    job = source == stm32::ClockSource::kInternal ? &await_clock : nullptr;
  }
  watchdog.feed();

  static Adapter adapter(board);
  adapter.run(clock, watchdog, {&job, job != nullptr ? 1U : 0U});
}

}  // namespace
}  // namespace slot51::firmware

extern "C" [[noreturn]] void slot51_main() { slot51::firmware::run(); }
