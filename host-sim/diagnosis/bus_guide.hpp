#pragma once

// What the panel knows of a bus: the names of its LEDs and settings, and what to do about each of
// its conditions. A guide goes by what crosses the drive link, so it works for any board.

#include <array>

#include "host-sim/diagnosis/conditions.hpp"
#include "host-sim/diagnosis/cure.hpp"

namespace slot51::sim {

struct SettingLabel {
  std::string name;
  std::string_view choices{};
  std::string_view unit{};
  double per_unit = 1;
};

/// The reason that a condition gives while it stands.
struct Remedy {
  const core::Condition* condition;
  std::string_view reason_id;
  Steps cure{};
  /// The cause is the condition's sentence. With a lead, it is that, and the sentence in brackets.
  std::string_view lead{};
  /// In place of `cure`, where that depends on the arguments. See correct_setting().
  Steps (*cure_from)(const Drive& drive, const core::Arguments& arguments) = nullptr;
  /// It is the reason even while a master counts as in control.
  bool despite_control = false;
  /// In place of the lead and the sentence, where the sentence is too terse to stand alone.
  std::string_view cause{};
};

/// The `kAll` of a conditions.hpp.
using ConditionList = std::span<const core::Condition* const>;

struct BusGuide {
  /// No master is taken to mind frames that are this late.
  static constexpr Duration kHarmlessOnAnyBus = 1ms;

  /// The profile that it has beside ABB Drives, for an adapter that does not name its profile.
  link::ProfileKind generic_profile;
  /// For such an adapter: whether it has that profile before the first telegram. May be null.
  bool (*starts_generic)(const Drive& drive) = nullptr;
  /// Of the module, network, link and extra LED. Empty for one that the adapter lacks.
  std::array<std::string_view, 4> led_names;
  /// For 51.`index`, from 2 to 26. The name is empty if the bus does not use it.
  SettingLabel (*label)(size_t index);
  /// Bit n: the adapter itself stores 51.n when a master has put it in force.
  uint32_t stored_by_adapter = 0;
  /// Frames that are this late do not keep a master from connecting.
  Duration harmless_delay = kHarmlessOnAnyBus;
  /// The port on which a master finds it at its IP address, or 0.
  uint16_t tcp_port = 0;

  /// All that the bus and its layers can raise. The core's and the board's are always known.
  std::vector<ConditionList> conditions{};

  // bus_obstacle() asks these three in order.

  /// For what no single condition tells. Asked even while a master is in control, and of an adapter
  /// that reports no conditions. May be null.
  std::optional<Reason> (*first_check)(const Drive& drive) = nullptr;
  /// The gravest condition that stands decides, and among equally grave ones the first row. The
  /// core's conditions have rows of their own, which come after these, as does
  /// "configuration_error" for any Severity::kConfigError without a row.
  std::vector<Remedy> remedies{};
  /// Why no master is in control, if no row says. Mostly "no_master" or "master_lost". It is not
  /// asked of an adapter that reports no conditions. Null gives a general reason.
  Reason (*fallback)(const Drive& drive) = nullptr;

  /// How to bring back a master that was lost, or whose adapter has restarted.
  Steps reconnect{step::RunMaster{"check the master and its cable, and have it connect again"}};
  /// How to end the bus's notice "supervision_off".
  Steps supervise{};
};

/// What on the bus keeps a master from being in control. It has an answer whenever none is.
std::optional<Reason> bus_obstacle(const Drive& drive, const BusGuide& guide);

// For writing guides.

inline constexpr std::string_view kMappingChoices =
    "0 none, 1-99 a data word, 101-9999 a parameter";
inline constexpr std::string_view kCanopenProfileChoices = "0 DSP 402, 1 ABB Drives";

/// The master's words reach the drive.
bool in_control(const Drive& drive);
/// A master has been in control, and is not now.
bool master_is_lost(const Drive& drive);

/// For a condition whose first argument is a setting of group 51: gives that its factory value.
Steps correct_setting(const Drive& drive, const core::Arguments& arguments);
/// The row for a bus's condition that its port has no link.
Remedy no_link(const core::Condition& condition);
/// For the buses of CiA 301's dictionary, whose profile is in 51.02.
Reason other_profile_mapped(const Drive& drive);

/// Quotes the conditions of Severity::kConfigError and above, or else the note.
Reason configuration_error(const std::vector<StandingCondition>& conditions,
                           const link::Report& report);
Reason configuration_error(const Drive& drive);

}  // namespace slot51::sim
