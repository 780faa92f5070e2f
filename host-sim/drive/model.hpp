#pragma once

// What tells one simulated drive from another: its parameter table, and what the choices mean.

#include <span>
#include <string_view>
#include <utility>

#include "host-sim/drive/setup.hpp"
#include "profiles/link/mailbox.hpp"
#include "profiles/link/quantity.hpp"

namespace slot51::sim {

using link::ParameterId;

/// A value that the drive works out, in the unit that its name gives.
enum class Signal : uint8_t {
  kNone,
  kZero,
  kProcessValue,
  kSpeedRpm,
  kSpeedOfMaximum,
  kFrequencyHz,
  kCurrentA,
  kTorquePercent,
  kPowerPercent,
  kPowerKw,
  kDcVolts,
  kMainsVolts,
  kOutputVolts,
  kTemperatureC,
  kReference1Rpm,
  kReference2Percent,
  kControlLocation,
  kHours,
  kEnergyKwh,
  kDigitalInputs,
  kAnalogInputVolts,
  kRelays,
  kControlWord,
  kStatusWord,
  kAuxStatusWord,
  kLimitWord,
  kFaultWord1,
  kFaultWord2,
  kAlarmWord1,
  kFaultHistory,  ///< The parameter's `entry` says which.
  kWarningHistory,
};

enum class Rule : uint8_t {
  kNone,
  kReadOnly,
  kWhenStopped,
  kBoolean,  ///< 0 or 65535. A 1 is taken as 65535.
  kBooleanWhenStopped,
  kUnsaved,     ///< Back at its factory value after power-up.
  kSpeedLimit,  ///< Its limits are divided by the motor's pole pairs.
};

struct Parameter {
  ParameterId id;
  std::string_view name;
  int32_t minimum;
  int32_t maximum;
  int32_t factory;
  double per_unit = 1;  ///< The fieldbus integer that stands for one `unit`.
  std::string_view unit{};
  Rule rule = Rule::kNone;
  Signal signal = Signal::kNone;
  size_t entry = 0;

  bool is_signed() const { return minimum < 0; }
  bool is_boolean() const { return rule == Rule::kBoolean || rule == Rule::kBooleanWhenStopped; }
  bool needs_stop() const {
    return rule == Rule::kWhenStopped || rule == Rule::kBooleanWhenStopped;
  }
  bool is_saved() const { return rule != Rule::kReadOnly && rule != Rule::kUnsaved; }
  bool is_wide() const { return is_signed() ? maximum > INT16_MAX : maximum > UINT16_MAX; }
  Flags<link::Trait> traits() const {
    Flags<link::Trait> flags;
    flags.set(link::Trait::kSigned, is_signed());
    flags.set(link::Trait::kWide, is_wide());
    flags.set(link::Trait::kReadOnly, rule == Rule::kReadOnly);
    flags.set(link::Trait::kReadOnlyWhileRunning, needs_stop());
    return flags;
  }
};

constexpr Parameter actual(ParameterId id, std::string_view name, Signal signal,
                           double per_unit = 1, std::string_view unit = {}, size_t entry = 0) {
  return {id, name, 0, UINT16_MAX, 0, per_unit, unit, Rule::kReadOnly, signal, entry};
}

constexpr Parameter signed_actual(ParameterId id, std::string_view name, Signal signal,
                                  double per_unit, std::string_view unit) {
  return {id, name, INT16_MIN, INT16_MAX, 0, per_unit, unit, Rule::kReadOnly, signal};
}

constexpr Parameter choice(ParameterId id, std::string_view name, int32_t first, int32_t last,
                           int32_t factory, Rule rule = Rule::kNone) {
  return {id, name, first, last, factory, 1, {}, rule};
}

constexpr Parameter boolean(ParameterId id, std::string_view name, bool factory) {
  return choice(id, name, 0, UINT16_MAX, factory ? UINT16_MAX : 0, Rule::kBoolean);
}

/// Where a model keeps a link::Quantity, whose unit is `per_unit` of the parameter's unit.
struct QuantitySource {
  link::Quantity quantity;
  ParameterId parameter;
  double per_unit;
};

class ParameterSet;

struct Model {
  std::string_view key;  ///< As typed after --drive.
  std::string_view name;
  uint16_t product;
  uint8_t data_sets;
  uint8_t mapped_parameters;
  /// In order of their numbers. Group 51 is the same on every drive, and is not among them.
  std::span<const Parameter> parameters;
  /// What differs from the factory values in a drive that is commissioned for the fieldbus.
  std::span<const std::pair<ParameterId, int32_t>> commissioning;
  /// The quantities whose parameter differs from model to model.
  std::span<const QuantitySource> quantities;
  /// The choices that have an effect, in words, for the panel.
  std::span<const std::pair<ParameterId, std::string_view>> choices;
  bool (*locked)(const ParameterSet&);
  Setup (*read_setup)(const ParameterSet&);
};

const Model& acs800();
const Model& acs550();

}  // namespace slot51::sim
