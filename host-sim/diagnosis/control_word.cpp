#include "host-sim/diagnosis/control_word.hpp"

#include "host-sim/notation.hpp"

namespace slot51::sim {
namespace {

using step::Write;

constexpr int kRemoteCommandBit = 10;

// ODVA's AC drive profile.
constexpr uint16_t kRunForward = 0x0001;
constexpr uint16_t kRunReverse = 0x0002;
constexpr uint16_t kRunBits = kRunForward | kRunReverse;
constexpr uint16_t kNetBits = 0x0060;  ///< NetCtrl and NetRef.

/// "the control word 0x047E " and the rest.
Reason of_word(const Drive& drive, std::string_view id, const std::string& rest, Steps cure = {}) {
  return {id, "the control word 0x" + hex4(control_word(drive)) + " " + rest, std::move(cure)};
}

Steps start_sequence(const UsualWords& words) { return {Write{words.stop}, Write{words.run}}; }

Steps fresh_start(const UsualWords& words) {
  return {Write{words.stop}, Write{words.run, "once the drive is READY TO SWITCH ON"}};
}

/// The run word alone starts the motor only from READY TO SWITCH ON, which is status bit 0.
Steps start_from_stop(const Drive& drive, const UsualWords& words) {
  return has_bit(status_word(drive), 0) ? Steps{Write{words.run, "to start"}}
                                        : start_sequence(words);
}

bool run_is_ordered(const Drive& drive) {
  return drive.link().order().flags.has(link::OrderFlag::kRun);
}

Reason starting() {
  return {"starting", "the start is on its way to the drive", {step::Wait::kMoment}};
}

Reason check_abb(const Drive& drive, ProfileKind profile, const UsualWords& words) {
  const uint16_t word = control_word(drive);
  if (word == 0) {
    return {"no_command", "the control word is 0", start_sequence(words)};
  }
  if (std::optional<Reason> ignored = why_ignored(drive, profile)) {
    ignored->cure = start_sequence(words);
    return *ignored;
  }
  if (!has_bit(word, 1)) {
    return of_word(drive, "coast_stop", "has bit 1 clear, which is OFF2, a coast stop",
                   start_sequence(words));
  }
  if (!has_bit(word, 2)) {
    return of_word(drive, "emergency_stop", "has bit 2 clear, which is OFF3, an emergency stop",
                   start_sequence(words));
  }
  if (!has_bit(word, 0)) {
    return of_word(drive, "not_started", "has bit 0 clear, which is OFF1",
                   start_from_stop(drive, words));
  }
  if (!has_bit(status_word(drive), 1)) {
    return of_word(drive, "no_fresh_start", "starts nothing, as a fresh 0x0476 has to come first",
                   fresh_start(words));
  }
  if (!has_bit(word, 3)) {
    return of_word(drive, "operation_disabled", "has bit 3 clear, which inhibits operation",
                   {Write{words.run}});
  }
  return starting();
}

Reason check_dsp402(const Drive& drive, const UsualWords& words) {
  const uint16_t word = control_word(drive);
  if (word == 0) {
    return {"no_command", "the control word is 0", start_sequence(words)};
  }
  if (has_bit(word, 7)) {
    return of_word(drive, "reset_held",
                   "holds bit 7, the fault reset, which keeps it from starting",
                   start_sequence(words));
  }
  if (!has_bit(word, 1)) {
    return of_word(drive, "coast_stop", "has bit 1 clear, which is Disable voltage",
                   start_sequence(words));
  }
  if (!has_bit(word, 2)) {
    return of_word(drive, "emergency_stop", "has bit 2 clear, which is Quick stop",
                   start_sequence(words));
  }
  if (!has_bit(word, 0)) {
    return of_word(drive, "not_started", "has bit 0 clear, which is Shutdown",
                   start_from_stop(drive, words));
  }
  const bool switched_on = has_bit(status_word(drive), 1) && has_bit(status_word(drive), 5);
  if (switched_on && !has_bit(word, 3)) {
    return of_word(drive, "operation_disabled", "has bit 3 clear, which is Disable operation",
                   {Write{words.run}});
  }
  if (!switched_on || !run_is_ordered(drive)) {
    return of_word(drive, "no_fresh_start", "starts nothing, as a fresh Shutdown has to come first",
                   fresh_start(words));
  }
  return starting();
}

Reason check_odva(const Drive& drive, const UsualWords& words) {
  if ((control_word(drive) & kRunBits) == 0) {
    return of_word(drive, "not_started", "has no run bit",
                   {Write{words.run, "to set bit 0, which runs forward (bit 1 runs in reverse)"}});
  }
  if (std::optional<Reason> ignored = why_ignored(drive, ProfileKind::kOdva)) {
    ignored->cure = {Write{words.run, "to clear one"}};
    return *ignored;
  }
  return run_is_ordered(drive)
             ? starting()
             : of_word(drive, "no_fresh_start", "starts nothing, as the run bit has to rise afresh",
                       start_sequence(words));
}

}  // namespace

UsualWords usual_words(const Drive& drive, ProfileKind profile) {
  if (has_abb_states(profile)) {
    return {.stop = 0x0476, .run = 0x047F, .reset = 0x04F6, .reset_bit = 7};
  }
  if (profile == ProfileKind::kDsp402) {
    return {.stop = 0x0006, .run = 0x007F, .reset = 0x0080, .reset_bit = 7};
  }
  // ODVA's word also chooses the control place and the direction, which the advice leaves as it is.
  const uint16_t word = control_word(drive);
  const auto with = [word](unsigned bits) {
    return static_cast<uint16_t>((word & kNetBits) | bits);
  };
  return {.stop = with(0),
          .run = with((word & kRunBits) == kRunReverse ? kRunReverse : kRunForward),
          .reset = with(1U << 2),
          .reset_bit = 2};
}

Reason why_not_started(const Drive& drive, ProfileKind profile) {
  const UsualWords words = usual_words(drive, profile);
  if (profile == ProfileKind::kOdva) {
    return check_odva(drive, words);  // It takes a start during a ramp stop too.
  }
  Reason reason =
      has_abb_states(profile) ? check_abb(drive, profile, words) : check_dsp402(drive, words);
  // OFF1, OFF3 and Quick stop run to their end, and a start that comes before then is lost.
  if (drive.inverter().stopping() && reason.id != "starting") {
    reason.cause += ", and the motor is ramping to a stop";
    reason.cure = {step::Wait::kStandstill};
  }
  return reason;
}

std::optional<Reason> why_ignored(const Drive& drive, ProfileKind profile) {
  const uint16_t word = control_word(drive);
  if (profile == ProfileKind::kOdva && (word & kRunBits) == kRunBits) {
    return of_word(drive, "both_directions", "has both run bits, which is no command");
  }
  // A telegram of zeros counts without bit 10, as that is what a PLC in STOP sends.
  const bool zeros = word == 0 && drive.link().data().value_at(1) == 0;
  if (has_abb_states(profile) && !has_bit(word, kRemoteCommandBit) && !zeros) {
    return of_word(drive, "bit_10_clear",
                   "has bit 10 clear, so the drive ignores it and the reference");
  }
  return std::nullopt;
}

// Bits 4 to 6 are the same in all the profiles that have them.
std::optional<Reason> why_ramp_is_blocked(const Drive& drive, ProfileKind profile) {
  const Commands& commands = drive.commands();
  const auto blocked = [&](std::string_view id, const std::string& rest) {
    const Steps cure{Write{usual_words(drive, profile).run}};
    return why_ignored(drive, profile)
               ? Reason{id, "the last control word that counted " + rest, cure}
               : of_word(drive, id, rest, cure);
  };
  if (commands.inching) {
    return std::nullopt;
  }
  if (commands.ramp_output_zero) {
    return blocked("ramp_zeroed", "has bit 4 clear, which forces the ramp's output to zero");
  }
  if (commands.ramp_hold && !commands.torque_percent) {
    return blocked("ramp_held", "has bit 5 clear, which holds the ramp where it is");
  }
  if (commands.ramp_input_zero) {
    return blocked("ramp_zeroed", "has bit 6 clear, which forces the ramp's input to zero");
  }
  return std::nullopt;
}

Steps reset_by_word(const Drive& drive, ProfileKind profile) {
  const UsualWords words = usual_words(drive, profile);
  const step::WriteReset reset{words.reset, words.reset_bit};
  // Behind a word that is ignored, the last one that counted may still hold the bit.
  if (has_bit(control_word(drive), words.reset_bit) ||
      (has_abb_states(profile) && why_ignored(drive, profile))) {
    return {Write{words.stop, "first, as only a rising edge resets"}, reset};
  }
  return {reset};
}

}  // namespace slot51::sim
