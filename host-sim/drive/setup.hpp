#pragma once

// A drive's parameters as their meaning, in physical units and the same for every model.

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "profiles/link/mailbox.hpp"

namespace slot51::sim {

/// Where a yes-or-no signal comes from.
struct Source {
  enum class Kind : uint8_t { kOff, kOn, kInput, kBus, kKeypad };

  Kind kind = Kind::kOff;
  int input = 0;  ///< Digital input 1 and up.

  bool operator==(const Source&) const = default;
};

enum class ReferenceSource : uint8_t { kNone, kKeypad, kAnalogInput, kBus };

/// EXT1 or EXT2.
struct ControlPlace {
  Source start;
  int reverse_input = 0;
  ReferenceSource reference = ReferenceSource::kNone;
};

struct RampTimes {
  double accelerate_s = 0;  ///< From zero to the maximum speed.
  double decelerate_s = 0;
  double shape_s = 0;
};

struct Setup {
  enum class Direction : uint8_t { kForward = 1, kReverse, kRequest };
  enum class CommAction : uint8_t { kNone, kFault, kConstantSpeed, kLastSpeed };

  bool fieldbus = false;
  /// Whether 98.07 says "generic", on a drive that has it.
  std::optional<bool> generic_profile;
  std::array<ControlPlace, 2> places;
  bool net_control = false;
  bool net_reference = false;
  Source ext2;
  Source run_enable;
  Source reset;
  bool reset_on_stop = false;
  bool local_lock = false;
  Direction direction = Direction::kForward;

  double reference1_min_rpm = 0;
  double reference1_max_rpm = 0;
  double reference2_min_percent = 0;
  double reference2_max_percent = 0;
  bool reference2_is_torque = false;
  bool frequency_control = false;

  /// `inputs` digital inputs from `first_input` on form a number; n selects speed n + `offset`.
  struct {
    int first_input = 0;
    int inputs = 0;
    int offset = 0;
  } constant_select;
  /// The last is also the speed on loss of communication.
  std::vector<double> constant_rpm;
  std::array<double, 2> inching_rpm{};
  std::vector<std::pair<double, double>> critical_rpm;

  double min_rpm = 0;
  double max_rpm = 0;
  double max_current_a = 0;
  double max_torque_percent = 0;
  link::ParameterId max_torque_parameter = 0;  ///< Each model has its own number for it.
  double nominal_rpm = 0;
  int pole_pairs = 2;

  double magnetise_s = 0;
  link::StopMode stop = link::StopMode::kCoast;
  link::StopMode run_enable_stop = link::StopMode::kCoast;
  Source second_ramp;
  std::array<RampTimes, 2> ramps;
  double emergency_s = 0;

  CommAction comm_action = CommAction::kNone;
  double comm_timeout_s = 0;
  std::optional<double> supervised_rpm;
  double process_scale = 0;

  /// The parameters behind REF3 to REF5, and ACT1 to ACT5. Where not set, ACT1 is the speed and
  /// ACT2 the torque.
  std::array<link::ParameterId, 3> reference_targets{};
  std::array<std::optional<link::ParameterId>, 5> actual_sources{};

  /// The speed that ramp times, REF2 and ACT1 refer to.
  double top_rpm() const { return std::max(std::max(-min_rpm, max_rpm), 1.0); }
};

class ParameterSet;

/// The parameters that have the same number and meaning on all models.
Setup read_common_setup(const ParameterSet& parameters);

/// For scalar control, where 20.07 and 20.08 limit the frequency in place of the speed limits.
void apply_frequency_limits(const ParameterSet& parameters, Setup& setup);

}  // namespace slot51::sim
