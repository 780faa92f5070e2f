#pragma once

#include "profiles/profidrive/pkw.hpp"
#include "protocols/profibus/slave.hpp"

namespace slot51::profibus {

/// What the cyclic telegrams mean to the drive. It applies the master's user parameters (the
/// operation mode, the fail-safe mode and the cut-off time), and serves the PPO's PKW.
class CyclicData {
 public:
  explicit CyclicData(profidrive::Device& device) : device_(device), pkw_(device) {}

  /// An Event of kind kOutputs, or kClear.
  void take_outputs(const Slave::Event& event, Instant now);
  void take_clear(const Slave::Event& event, Instant now);
  /// The drive is told that its master is lost, unless there are outputs within the cut-off time.
  /// `next` are the parameters for the telegrams that follow.
  void end(const Parameterisation& next, Instant now);
  /// Puts the profile in force that those parameters choose.
  void use_operation_mode();
  void poll() { pkw_.poll(); }

  /// `telegram` holds zeros, and has the size of `ppo`.
  void read_inputs(const Ppo& ppo, MutableBytes telegram) const;
  uint32_t watchdog_ms() const { return parameters_.watchdog_ms; }

 private:
  enum class Phase : uint8_t { kNoTelegramYet, kRunning, kCleared };

  void enter(Phase phase);
  core::StopAction stop_action(size_t pzd_size) const;

  profidrive::Device& device_;
  Phase phase_ = Phase::kNoTelegramYet;
  /// Of the master that last sent a telegram. Until the next one does, the drive depends on it.
  uint16_t cut_off_ms_ = 0;
  Parameterisation parameters_;
  profidrive::Pkw pkw_;
};

}  // namespace slot51::profibus
