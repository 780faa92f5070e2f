#include "host-sim/wording.hpp"

#include <cmath>

#include "host-sim/notation.hpp"
#include "host-sim/os/log.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

using link::AdapterStatus;
using link::Error;

template <class Enum, size_t N>
std::string pick(const std::array<const char*, N>& names, Enum value) {
  return static_cast<size_t>(value) < N ? names.at(static_cast<size_t>(value)) : "unknown";
}

std::string reason(Error error, const Parameter& parameter, int32_t value) {
  switch (error) {
    case Error::kReadOnly:
      return "is read-only";
    case Error::kReadOnlyWhileRunning:
      return "can be changed only while the motor is stopped";
    case Error::kLocked:
      return "is locked by 16.02; 16.03=358 opens the lock";
    case Error::kNotAChoice:
      return "takes 0 or 65535, not " + std::to_string(value);
    default:
      return "takes " + std::to_string(parameter.minimum) + " to " +
             std::to_string(parameter.maximum) + ", not " + std::to_string(value);
  }
}

}  // namespace

std::string name_of(AdapterStatus status) {
  return pick(std::array{"idle", "initialising", "timeout", "configuration error", "off-line",
                         "on-line", "reset"},
              status);
}

std::string colour_of(const link::Indication& led) {
  if (led.colour == hal::Colour::kOff) {
    return "off";
  }
  return led.colour == hal::Colour::kRed ? "red" : "green";
}

std::string pattern_of(const link::Indication& led) {
  if (led.colour == hal::Colour::kOff) {
    return "";
  }
  if (led.pattern == link::Pattern::kAlternating) {
    return "alternating";
  }
  return pick(
      std::array{"", "flashing", "flickering", "blinking", "2 Hz flashing", "4 Hz flashing",
                 "single flash", "double flash", "triple flash", "four flashes", "five flashes"},
      led.pattern);
}

std::string name_of(const link::Indication& led) {
  if (led.colour != hal::Colour::kOff && led.pattern == link::Pattern::kAlternating) {
    return "alternating red and green";
  }
  const std::string pattern = pattern_of(led);
  return pattern + (pattern.empty() ? "" : " ") + colour_of(led);
}

std::string motor_state(const Drive& drive) {
  if (!drive.inverter().running()) {
    return drive.motor().rpm() != 0 ? "coasting" : "stopped";
  }
  if (const auto& stop = drive.inverter().stopping()) {
    return stop == link::StopMode::kEmergencyRamp ? "making an emergency stop"
                                                  : "ramping to a stop";
  }
  return "running";
}

std::string adapter_note(const link::Report& report) { return ascii_only(report.note.view()); }

std::string adapter_note(const Drive& drive) { return adapter_note(drive.link().report()); }

Parameter describe_or_explain(const Drive& drive, ParameterId id) {
  const std::optional<Parameter> parameter = drive.describe(id);
  if (!parameter) {
    throw UserError("the " + std::string(drive.model().name) + " has no parameter " +
                    parameter_text(id));
  }
  return *parameter;
}

void write_or_explain(Drive& drive, ParameterId id, int32_t value) {
  const Parameter parameter = describe_or_explain(drive, id);
  if (const Error error = drive.write(id, value); error != Error::kNone) {
    throw UserError(parameter_text(id) + " (" + std::string(parameter.name) + ") " +
                    reason(error, parameter, value));
  }
}

void Narrator::look(const Drive& drive) {
  const link::Order& order = drive.link().order();
  const std::optional<bool> generic = drive.setup().generic_profile;
  const Facts facts{
      .running = drive.inverter().running(),
      .stopping = drive.inverter().stopping(),
      .turning = drive.motor().rpm() != 0,
      .at_setpoint = drive.inverter().at_setpoint(),
      .local = drive.controls().local,
      .profile_differs = generic && order.master == link::MasterState::kPresent &&
                         *generic != order.flags.has(link::OrderFlag::kGenericProfile),
      .fault = drive.faults().latest(),
      .warning = drive.warnings().latest(),
  };
  adapter_.look(drive.link().adapter_status(), drive.link().report(), order.master);
  if (facts.profile_differs && !last_.profile_differs) {
    log("warning: 98.07 names another profile than the adapter's; the drive follows the adapter");
  }
  if (facts.local != last_.local) {
    log(facts.local ? "drive: in LOCAL" : "drive: in REMOTE");
  }
  if (facts.fault != last_.fault) {
    log(facts.fault != 0 ? "drive: fault " + describe_code(facts.fault) : "drive: fault reset");
  }
  if (facts.warning != last_.warning) {
    log(facts.warning != 0 ? "drive: warning " + describe_code(facts.warning)
                           : "drive: warning gone");
  }
  if (facts.running != last_.running || facts.stopping != last_.stopping ||
      (!facts.running && facts.turning != last_.turning)) {
    log("motor: " + motor_state(drive));
  }
  // Held back a little, as a reference that keeps moving is reached again in every cycle.
  if (facts.at_setpoint && !last_.at_setpoint && drive.now() >= next_speed_report_) {
    next_speed_report_ = drive.now() + 1s;
    log("motor: at its setpoint, " + std::to_string(std::lround(drive.motor().rpm())) + " rpm");
  }
  last_ = facts;
}

void AdapterNarrator::look(AdapterStatus status, const link::Report& report,
                           link::MasterState master) {
  if (std::exchange(status_, status) != status && status != AdapterStatus::kInitialising) {
    log("adapter: " + name_of(status));
  }
  if (report.note != note_) {
    note_ = report.note;
    if (!note_.empty()) {
      log("adapter: " + adapter_note(report));
    }
  }
  if (std::exchange(master_, master) != master) {
    log(master == link::MasterState::kPresent ? "master: in control" : "master: lost");
  }
}

}  // namespace slot51::sim
