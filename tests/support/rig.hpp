#pragma once

#include <functional>
#include <memory>

#include "hal/absent_ram.hpp"
#include "hal/chips/mapped_ram.hpp"
#include "hal/mps2/carrier.hpp"
#include "hal/virtual/ram_flash.hpp"
#include "host-sim/drive/drive.hpp"
#include "profiles/core/core.hpp"
#include "profiles/link/stream_transport.hpp"
#include "tests/support/serial_cable.hpp"

namespace slot51::hal {
struct Board;
}

namespace slot51::testing {

/// What runs the firmware.
class Processor {
 public:
  virtual ~Processor() = default;

  /// One pass of the loop; returns when the next is due.
  virtual Instant poll(Instant now) = 0;
  /// Null if the firmware does not run in this process.
  virtual core::Core* core() { return nullptr; }
};

/// The real firmware and the simulated drive, in virtual time.
///
/// The adapter runs only when it asked to, or when poll() says that a port has input. So a deadline
/// that it forgets to return is a deadline missed, as on a board.
class Rig {
 public:
  struct Options {
    hal::Strap strap = hal::Strap::kEthernet;
    /// Fills in the board's port.
    std::function<void(hal::Board&)> plug{};
    const sim::Model* model = &sim::acs800();
    bool commissioned = true;
    uint8_t switches = 0;
    /// Parameters and their values, set in this order before the adapter starts.
    std::vector<std::pair<link::ParameterId, int32_t>> settings{};
    /// Runs the firmware for this board somewhere else than in this process.
    std::function<std::unique_ptr<Processor>(const hal::Board&)> processor{};
    /// What the clock shows at power-up.
    Instant start{};
    /// Joins the drive by this cable to the board's first serial port. The board then has no RAM.
    std::optional<SerialCable::Options> line{};
    std::chrono::milliseconds link_timeout{50};
  };

  explicit Rig(Options options);
  ~Rig();

  /// One pass of the adapter's loop, and more while it has work due, with no time passing.
  void poll();
  void run(Duration time);
  /// False if it has not come true within `limit`.
  bool run_until(const std::function<bool()>& done, Duration limit = 10s);

  /// Resets the adapter's processor. The flash and the dual-port RAM keep their contents.
  void restart_adapter();
  /// Power-cycles the drive alone. It comes back with what it had saved, and the rig's settings.
  void restart_drive();
  /// Sets parameters from the panel; the test fails if the drive refuses.
  void set(link::ParameterId id, int32_t value);
  /// 51.27, waiting until it is done.
  void refresh();

  Instant now() const { return now_; }
  sim::Drive& drive() { return *drive_; }
  core::Core& core();
  hal::mps2::Carrier& carrier() { return carrier_; }
  /// Null on the dual-port RAM.
  SerialCable* line() { return line_.get(); }
  /// The most that the link adds to a message's way, beyond what it takes through the RAM.
  Duration link_delay() const;
  int32_t get(link::ParameterId id) const { return drive_->read(id); }
  double rpm() const { return drive_->motor().rpm(); }
  bool running() const { return drive_->inverter().running(); }
  const link::Indications& leds() const { return drive_->link().report().leds; }
  std::string note() const { return std::string(drive_->link().report().note.view()); }

  /// A master's own loop. It is called whenever time has moved, and returns when it is next due.
  std::function<Instant(Instant)> master;
  /// A frozen part does nothing while time passes.
  bool drive_frozen = false;
  bool adapter_frozen = false;

 private:
  Instant adapter_wakes() const;
  void advance(Instant limit);

  Options options_;
  hal::mps2::Carrier carrier_{};
  hal::MappedRam ram_{carrier_.dual_port_ram.data()};
  hal::RamFlash flash_{carrier_.flash};
  hal::mps2::FrontPanel front_{carrier_};
  hal::AbsentRam no_ram_;
  std::unique_ptr<SerialCable> line_;
  std::optional<link::StreamTransport> drive_stream_;
  std::unique_ptr<sim::Drive> drive_;
  std::unique_ptr<Processor> adapter_;
  Instant now_ = options_.start;
  Instant drive_due_ = now_;
  Instant adapter_due_{};
};

}  // namespace slot51::testing
