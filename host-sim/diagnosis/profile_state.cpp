#include "host-sim/diagnosis/profile_state.hpp"

namespace slot51::sim {
namespace {

std::string_view abb_state(const Drive& drive) {
  const uint16_t status = status_word(drive);
  if (has_bit(status, 3)) {
    return "FAULT";
  }
  if (has_bit(status, 6)) {
    return "SWITCH-ON INHIBITED";
  }
  if (has_bit(status, 1)) {
    return has_bit(status, 2) ? "OPERATION ENABLED" : "READY TO OPERATE";
  }
  if (!has_bit(status, 0)) {
    return "NOT READY";
  }
  if (!has_bit(status, 5)) {
    return "OFF3 ACTIVE";
  }
  return drive.inverter().running() ? "OFF1 ACTIVE" : "READY TO SWITCH ON";
}

std::string_view dsp402_state(uint16_t status) {
  if (has_bit(status, 3)) {
    return has_bit(status, 0) ? "FAULT REACTION ACTIVE" : "FAULT";
  }
  if (!has_bit(status, 0)) {
    return has_bit(status, 6) ? "SWITCH ON DISABLED" : "NOT READY TO SWITCH ON";
  }
  if (has_bit(status, 2)) {
    return has_bit(status, 5) ? "OPERATION ENABLED" : "QUICK STOP ACTIVE";
  }
  return has_bit(status, 1) ? "SWITCHED ON" : "READY TO SWITCH ON";
}

std::string_view odva_state(uint16_t status) {
  constexpr auto kStates = std::to_array<std::string_view>(
      {"NOT READY", "READY", "ENABLED", "STOPPING", "FAULT STOP", "FAULTED"});
  const size_t place = (status >> 8) - 2U;
  return kStates.at(place < kStates.size() ? place : 0);
}

}  // namespace

ProfileKind profile_of(const Drive& drive, const BusGuide& guide) {
  if (drive.pages().profile() != ProfileKind::kNone) {
    return drive.pages().profile();
  }
  // The adapter names none, as it sends no pages or its bus has not started. The neutral command
  // tells only whether the profile is ABB Drives.
  const link::Order& order = drive.link().order();
  const bool generic =
      guide.starts_generic != nullptr && order.master == link::MasterState::kNoneYet
          ? guide.starts_generic(drive)
          : order.flags.has(link::OrderFlag::kGenericProfile);
  return generic ? guide.generic_profile : ProfileKind::kAbbDrives;
}

std::string_view name_of(ProfileKind profile) {
  return std::array{"none", "ABB Drives", "PROFIdrive", "DSP 402", "ODVA"}.at(
      static_cast<size_t>(profile));
}

std::string_view state_of(const Drive& drive, ProfileKind profile) {
  if (has_abb_states(profile)) {
    return abb_state(drive);
  }
  return profile == ProfileKind::kDsp402 ? dsp402_state(status_word(drive))
                                         : odva_state(status_word(drive));
}

}  // namespace slot51::sim
