#pragma once

// Who is in control of the drive, and what they ask of it.

#include "host-sim/drive/setup.hpp"

namespace slot51::sim {

/// The drive's keypad and terminals.
struct Controls {
  bool local = false;
  bool keypad_run = false;
  double keypad_rpm = 0;
  uint8_t digital_inputs = 0;  ///< Bit 0 is DI1.
  double analog_input_volts = 0;
};

struct Commands {
  bool ext2 = false;
  Source start;
  /// The start source's level. The fieldbus needs a start event besides; the others, a rising edge.
  bool run = false;
  bool run_enable = false;
  bool reset_input = false;
  bool second_ramp = false;
  bool reference_from_bus = false;
  bool ramp_output_zero = false;
  bool ramp_hold = false;
  bool ramp_input_zero = false;
  bool inching = false;

  double reference1_rpm = 0;
  double reference2_percent = 0;
  /// After direction, constant and critical speeds and the limits.
  double speed_rpm = 0;
  /// What has changed the reference on its way from the source, in the order in which they act.
  struct Changes {
    bool raised_to_minimum = false;  ///< By 11.04 or 11.07.
    size_t constant_speed = 0;       ///< Its number, from 1; or 0.
    bool fallback = false;           ///< That speed is the one for a lost master.
    bool direction_locked = false;
    bool critical_speed = false;
  } changes;
  /// REF2 is in force, as EXT2 or torque control is selected.
  bool uses_reference2 = false;
  bool below_minimum = false;
  bool above_maximum = false;
  /// Set in torque control.
  std::optional<double> torque_percent;

  bool start_from_bus() const { return start.kind == Source::Kind::kBus; }
  bool depends_on_bus() const { return start_from_bus() || reference_from_bus; }
};

/// `fallback` asks for the constant speed that is meant for a loss of communication.
Commands select_commands(const Setup& setup, const Controls& controls, const link::Order& order,
                         bool fallback);

}  // namespace slot51::sim
