#pragma once

// What the master's control word does to the motor in each profile, and what to write in its place.

#include "host-sim/diagnosis/profile_state.hpp"

namespace slot51::sim {

/// The words that the advice names.
struct UsualWords {
  uint16_t stop;  ///< Stops the motor, and makes the profile ready for `run`.
  uint16_t run;
  uint16_t reset;
  int reset_bit;
};

UsualWords usual_words(const Drive& drive, ProfileKind profile);

/// For a drive that has no fault and takes its start from a master that is in control: why that
/// master's control word does not run it.
Reason why_not_started(const Drive& drive, ProfileKind profile);
/// Why the profile takes no notice of the present word, if it does not. It names no cure, as that
/// depends on whether the motor is to start or to stop.
std::optional<Reason> why_ignored(const Drive& drive, ProfileKind profile);
/// Which bit keeps a running motor's ramp from following the reference, if one does.
std::optional<Reason> why_ramp_is_blocked(const Drive& drive, ProfileKind profile);
/// The cure for a fault, through the control word.
Steps reset_by_word(const Drive& drive, ProfileKind profile);

}  // namespace slot51::sim
