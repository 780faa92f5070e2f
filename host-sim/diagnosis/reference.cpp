#include "host-sim/diagnosis/reference.hpp"

#include <cmath>

#include "host-sim/diagnosis/control_word.hpp"
#include "host-sim/diagnosis/drive_settings.hpp"

namespace slot51::sim {
namespace {

using namespace parameter;

std::string rpm_text(double rpm) { return std::to_string(std::lround(rpm)) + " rpm"; }

Reason constant_speed(const Drive& drive) {
  const Commands::Changes& changes = drive.commands().changes;
  const std::string speed = "constant speed " + std::to_string(changes.constant_speed) + " (" +
                            rpm_text(drive.setup().constant_rpm.at(changes.constant_speed - 1)) +
                            ") takes the place of the reference, as ";
  if (changes.fallback) {
    return {"reference_limited",
            speed + "the master is lost and " + is_now(drive, kCommFault),
            {step::RunMaster{"bring the master back"}}};
  }
  return {"reference_limited",
          speed + is_now(drive, kConstantSelect) + " and a digital input selects it",
          {recommission(drive, kConstantSelect)}};
}

Reason direction_lock(const Drive& drive) {
  const bool forward = drive.setup().direction == Setup::Direction::kForward;
  std::string cause = forward ? "the reference is negative" : "the reference is positive";
  cause += ", and " + is_now(drive, kDirection);
  cause += forward ? ", which allows forward only" : ", which allows reverse only";
  return {"direction_locked",
          cause,
          {step::Set{kDirection, static_cast<int32_t>(Setup::Direction::kRequest)}}};
}

std::optional<Reason> speed_limit(const Drive& drive) {
  const Commands& commands = drive.commands();
  const Setup& setup = drive.setup();
  bool above = commands.above_maximum;
  bool below = commands.below_minimum;
  if (commands.torque_percent) {  // There is no speed reference, so the limits act on the shaft.
    constexpr double kNearRpm = 0.5;
    above = *commands.torque_percent > 0 && drive.motor().rpm() > setup.max_rpm - kNearRpm;
    below = *commands.torque_percent < 0 && drive.motor().rpm() < setup.min_rpm + kNearRpm;
  }
  if (!above && !below) {
    return std::nullopt;
  }
  const bool by_maximum = above || setup.min_rpm > setup.max_rpm;
  const ParameterId maximum = setup.frequency_control ? kMaximumFrequency : kMaximumSpeed;
  const ParameterId minimum = setup.frequency_control ? kMinimumFrequency : kMinimumSpeed;
  const step::Set usual{by_maximum ? maximum : minimum,
                        (by_maximum ? 1 : -1) * commissioned(drive, maximum)};
  const bool is_narrowed =
      by_maximum ? drive.read(maximum) < usual.value : drive.read(minimum) > usual.value;
  return Reason{
      "reference_limited",
      "the reference is limited to " + rpm_text(by_maximum ? setup.max_rpm : setup.min_rpm) +
          " by " + parameter_text(usual.id),
      is_narrowed ? Steps{usual} : Steps{step::ByHand{"ask for less, or widen that limit"}}};
}

Reason scaled_to_zero(const Drive& drive, ParameterId scale, Steps cure) {
  return {"reference_limited", is_now(drive, scale) + ", which scales the reference to nothing",
          std::move(cure)};
}

Reason zero_reference2(const Drive& drive, ProfileKind profile) {
  const step::Set select_ext1 = recommission(drive, kExt2Select);
  if (profile == ProfileKind::kProfidrive || profile == ProfileKind::kOdva) {
    return {"zero_reference",
            "EXT2 is selected, and " + std::string(name_of(profile)) + " has no REF2",
            {select_ext1}};
  }
  if (drive.setup().reference2_max_percent == 0) {
    return scaled_to_zero(drive, kReference2Maximum, {recommission(drive, kReference2Maximum)});
  }
  return {"zero_reference",
          "EXT2 is selected, and REF2 is 0",
          {step::WriteReference{2}},
          {select_ext1}};
}

Reason explain_zero_reference(const Drive& drive, ProfileKind profile) {
  const Commands& commands = drive.commands();
  // Of several changes, the last is the one that gave 0.
  if (const std::vector<Reason> changes = reference_changes(drive); !changes.empty()) {
    return changes.back();
  }
  if (drive.controls().local) {
    return {"zero_reference", "the keypad's reference is 0", {step::Panel::kGiveKeypadSpeed}};
  }
  if (commands.inching) {
    return {"zero_reference",
            "the control word asks for inching, and the inching speed is 0",
            {step::Write{usual_words(drive, profile).run}}};
  }
  if (std::optional<Reason> source = other_reference_source(drive)) {
    source->cause += ", and is 0";
    return *source;
  }
  if (commands.ext2 && !drive.link().order().flags.has(link::OrderFlag::kTorqueMode)) {
    return zero_reference2(drive, profile);
  }
  if (profile == ProfileKind::kAbbDrives && drive.setup().reference1_max_rpm == 0) {
    return scaled_to_zero(drive, kReference1Maximum, {recommission(drive, kReference1Maximum)});
  }
  Reason reason{"zero_reference", "the drive is on, but its reference is 0", {}};
  if (has_abb_states(profile) && control_word(drive) == 0) {
    reason.cure = {step::Write{usual_words(drive, profile).run, "for its bit 10"}};
  }
  reason.cure.emplace_back(step::WriteReference{1});
  return reason;
}

/// PROFIdrive's reference is a share of the motor's nominal speed, which from the factory is 1 rpm.
std::optional<Reason> check_nominal_speed(const Drive& drive, ProfileKind profile) {
  const Commands& commands = drive.commands();
  if (profile != ProfileKind::kProfidrive || drive.setup().nominal_rpm > 1 ||
      !commands.reference_from_bus || commands.torque_percent || std::abs(commands.speed_rpm) > 2) {
    return std::nullopt;
  }
  // The motor's data can be changed only while it is stopped.
  Step stop = step::Panel::kStopKey;
  if (commands.start_from_bus()) {
    stop = step::Write{usual_words(drive, profile).stop, "to stop"};
  } else if (commands.start.kind == Source::Kind::kInput) {
    stop = step::SwitchInput{commands.start.input, false};
  }
  return scaled_to_zero(drive, kNominalSpeed,
                        {stop, step::Wait::kStandstill, recommission(drive, kNominalSpeed)});
}

/// The limits that are below their usual values go back to them.
Steps cure_for_torque_limit(const Drive& drive) {
  Steps cure;
  if (drive.motor().extra_load() > 0) {
    cure.emplace_back(step::Panel::kRemoveLoad);
  }
  for (const ParameterId limit : {drive.setup().max_torque_parameter, kMaximumCurrent}) {
    if (drive.read(limit) < commissioned(drive, limit)) {
      cure.emplace_back(recommission(drive, limit));
    }
  }
  if (cure.empty()) {
    cure.emplace_back(step::ByHand{"lengthen the ramp, or raise the limits in group 20"});
  }
  return cure;
}

}  // namespace

std::vector<Reason> reference_changes(const Drive& drive) {
  const Commands::Changes& changes = drive.commands().changes;
  std::vector<Reason> reasons;
  if (changes.raised_to_minimum) {
    const ParameterId minimum =
        drive.commands().uses_reference2 ? kReference2Minimum : kReference1Minimum;
    reasons.push_back({"reference_limited",
                       "the reference is raised to its minimum, as " + is_now(drive, minimum),
                       {step::Set{minimum, 0}}});
  }
  if (changes.constant_speed != 0) {
    reasons.push_back(constant_speed(drive));
  }
  if (changes.direction_locked) {
    reasons.push_back(direction_lock(drive));
  }
  if (changes.critical_speed) {
    reasons.push_back({"reference_limited",
                       "the reference is in a band of critical speeds (25.02 to 25.07), and is "
                       "held at the band's low end",
                       {step::Set{kCriticalSpeeds, 0}}});
  }
  if (std::optional<Reason> limit = speed_limit(drive)) {
    reasons.push_back(*limit);
  }
  return reasons;
}

std::optional<Reason> other_reference_source(const Drive& drive) {
  if (drive.commands().reference_from_bus) {
    return std::nullopt;
  }
  const std::string effect = ", so the reference does not come from the fieldbus";
  if (!drive.setup().fieldbus) {
    return Reason{
        "reference_source", is_now(drive, kFieldbus) + effect, {recommission(drive, kFieldbus)}};
  }
  const ParameterId source = drive.commands().ext2 ? kReference2 : kReference1;
  return Reason{"reference_source",
                is_now(drive, source) + effect,
                {step::Set{source, commissioned(drive, kReference1)}}};
}

std::optional<Reason> torque_limit(const Drive& drive) {
  if (!drive.inverter().torque_limited()) {
    return std::nullopt;
  }
  return Reason{"torque_limited",
                "the motor cannot follow the reference, as its torque is limited by " +
                    parameter_text(drive.setup().max_torque_parameter) + " or 20.03",
                cure_for_torque_limit(drive)};
}

std::optional<Reason> why_no_speed(const Drive& drive, ProfileKind profile) {
  const Commands& commands = drive.commands();
  if (commands.torque_percent.value_or(commands.speed_rpm) == 0) {
    return explain_zero_reference(drive, profile);
  }
  if (drive.motor().rpm() != 0) {
    return check_nominal_speed(drive, profile);
  }
  if (drive.inverter().torque_limited()) {
    return Reason{"stalled", "the load takes more torque than the drive may give",
                  cure_for_torque_limit(drive)};
  }
  if (!commands.torque_percent) {
    return std::nullopt;
  }
  if (std::optional<Reason> limit = speed_limit(drive)) {
    return limit;
  }
  if (drive.motor().torque_percent() == 0) {
    return std::nullopt;  // It is being magnetised.
  }
  return Reason{"stalled",
                "the load takes more torque than the reference asks for",
                {step::ByHand{"raise the torque reference"}},
                drive.motor().extra_load() > 0 ? Steps{step::Panel::kRemoveLoad} : Steps{}};
}

}  // namespace slot51::sim
