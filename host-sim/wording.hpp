#pragma once

// The drive's state in plain words, for the log and the panel.

#include <string>

#include "host-sim/drive/drive.hpp"

namespace slot51::sim {

/// Parameter 51.31's name for it.
std::string name_of(link::AdapterStatus status);
/// "off", "green" or "red".
std::string colour_of(const link::Indication& led);
/// "flashing", "double flash" and so on. Empty for an LED that is steady or off.
std::string pattern_of(const link::Indication& led);
/// "off", "green", "flashing red" and so on.
std::string name_of(const link::Indication& led);
/// "stopped", "running", "ramping to a stop" and so on.
std::string motor_state(const Drive& drive);
/// The adapter's latest note, with anything unprintable replaced.
std::string adapter_note(const link::Report& report);
std::string adapter_note(const Drive& drive);

/// Writes a parameter, or throws a UserError that says why the drive will not have it.
void write_or_explain(Drive& drive, ParameterId id, int32_t value);
/// Throws a UserError if the drive lacks it.
Parameter describe_or_explain(const Drive& drive, ParameterId id);

/// Logs what has changed at the adapter since it last looked.
class AdapterNarrator {
 public:
  void look(link::AdapterStatus status, const link::Report& report, link::MasterState master);

 private:
  link::AdapterStatus status_ = link::AdapterStatus::kIdle;
  link::MasterState master_ = link::MasterState::kNoneYet;
  decltype(link::Report::note) note_;
};

/// The same for a drive, and the adapter that it sees.
class Narrator {
 public:
  void look(const Drive& drive);

 private:
  /// What is compared from step to step, so that text is made only for a change.
  struct Facts {
    bool running = false;
    std::optional<link::StopMode> stopping;
    bool turning = false;
    bool at_setpoint = false;
    bool local = false;
    bool profile_differs = false;
    uint16_t fault = 0;
    uint16_t warning = 0;
  };

  AdapterNarrator adapter_;
  Facts last_;
  Instant next_speed_report_{};
};

}  // namespace slot51::sim
