#pragma once

// The profile in force, and its state as the status word shows it.

#include "host-sim/diagnosis/bus_guide.hpp"

namespace slot51::sim {

using link::ProfileKind;

/// Never ProfileKind::kNone.
ProfileKind profile_of(const Drive& drive, const BusGuide& guide);
std::string_view name_of(ProfileKind profile);
/// By the standard's name for it.
std::string_view state_of(const Drive& drive, ProfileKind profile);

/// ABB Drives and PROFIdrive share their state machine, and bits 0 to 10 of both words.
inline bool has_abb_states(ProfileKind profile) {
  return profile == ProfileKind::kAbbDrives || profile == ProfileKind::kProfidrive;
}

inline bool has_bit(uint16_t word, int bit) { return (word >> bit & 1) != 0; }
inline uint16_t control_word(const Drive& drive) { return drive.link().data().value_at(0); }
inline uint16_t status_word(const Drive& drive) { return drive.link().order().status_word; }

}  // namespace slot51::sim
