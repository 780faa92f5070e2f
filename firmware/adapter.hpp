#pragma once

#include "firmware/bus_slot.hpp"
#include "firmware/console.hpp"
#include "firmware/drive_ports.hpp"
#include "firmware/job.hpp"
#include "firmware/leds.hpp"
#include "hal/clock.hpp"
#include "hal/watchdog.hpp"

namespace slot51::firmware {

/// The whole adapter, on any board.
class Adapter {
 public:
  /// `module`, which must outlive this, takes the place of the one that the straps select. It may
  /// differ from that one in its factory settings.
  explicit Adapter(const hal::Board& board, const link::Hello* module = nullptr);

  /// One pass of the loop. Call it again at the instant returned, or when a port has input.
  Instant poll(Instant now);

  /// The loop of every board: a pass, a step of each job, and sleep until something is due.
  [[noreturn]] void run(hal::Clock& clock, hal::Watchdog& watchdog,
                        std::span<Job* const> jobs = {});

  core::Core& core() { return core_; }
  /// For a service that stands beside the bus. Calls `use` with the ip::Host, if there is one: on
  /// the Ethernet strap, from when the drive has sent group 51 until a bus's reset service.
  void with_ip_host(auto use) { slot_.with_host(use); }

 private:
  void poll(Pass& pass);
  void configure(Instant now);
  void raise_troubles();
  core::BusStatus status();

  hal::Board board_;
  const link::Hello& module_;
  DrivePorts drive_ports_;
  core::Core core_;
  Console console_;
  BusSlot slot_;
  core::Bus* bus_ = nullptr;
  uint8_t health_changes_ = 0;
  bool restart_told_ = false;  ///< Until a refresh, the cause of the last restart is a condition.
  LedPlayer leds_;
};

}  // namespace slot51::firmware
