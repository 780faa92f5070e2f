#include "host-sim/drive/drive.hpp"

#include <cmath>

#include "profiles/core/identity.hpp"

namespace slot51::sim {
namespace {

using link::StateFlag;
using link::StopMode;

ParameterSet starting_parameters(const Model& model, const Drive::Options& options) {
  ParameterSet parameters(model, options.commissioned);
  for (const auto& [id, value] :
       options.preset.empty() ? options.saved.parameters : options.preset) {
    parameters.set(id, value);
  }
  return parameters;
}

int32_t rounded(double value) { return static_cast<int32_t>(std::lround(value)); }

uint16_t signed_word(double value) {
  return static_cast<uint16_t>(std::clamp<int32_t>(rounded(value), INT16_MIN, INT16_MAX));
}

}  // namespace

Drive::Drive(const Model& model, const Options& options, auto& link)
    : model_(model),
      parameters_(starting_parameters(model, options)),
      group51_(options.saved.group51),
      setup_(model.read_setup(parameters_)),
      controls_(options.controls),
      link_(link, *this),
      link_timeout_(options.link_timeout),
      commissioned_(options.commissioned),
      preset_(options.preset),
      saved_(options.saved) {
  inverter_.motor() = options.motor;
}

Drive::Drive(const Model& model, hal::DualPortRam& ram, const Options& options)
    : Drive(model, options, ram) {}

Drive::Drive(const Model& model, link::Transport& transport, const Options& options)
    : Drive(model, options, transport) {}

Drive::Options Drive::after_power_cut() const {
  return {.commissioned = commissioned_,
          .saved = saved_,
          .link_timeout = link_timeout_,
          .preset = preset_,
          .motor = motor(),
          .controls = {.digital_inputs = controls_.digital_inputs,
                       .analog_input_volts = controls_.analog_input_volts}};
}

void Drive::step(Instant now) {
  now_ = now;
  const link::DriveEnd::Events events = link_.receive(now);
  if (events.report) {
    pages_.take(link_.report());
  }
  if ((events.fresh_data_sets & 2U) != 0 && setup_.fieldbus) {
    take_references();
  }
  const bool fallback = comm_warning_ && setup_.comm_action == Setup::CommAction::kConstantSpeed;
  const Commands before =
      std::exchange(commands_, select_commands(setup_, controls_, link_.order(), fallback));
  sequence(events, before);
  supervise_master();
  inverter_.step(setup_, commands_);
  publish();
}

/// Data set 3 goes to the parameters that 90.01 to 90.03 name.
void Drive::take_references() {
  const auto targets = setup_.reference_targets;
  for (size_t index = 0; index < targets.size(); ++index) {
    link::Reply ignored;
    access({.operation = link::Operation::kWrite,
            .width = link::Width::kWord,
            .id = targets.at(index),
            .value = link_.data().value_at(link::kWordsPerDataSet + index)},
           ignored);
  }
}

// ODVA's NetCtrl gives the network the fault reset along with start and stop.
bool Drive::bus_may_reset() const {
  return setup_.fieldbus && (setup_.reset.kind == Source::Kind::kBus ||
                             (commands_.start_from_bus() && setup_.reset_on_stop) ||
                             link_.order().flags.has(link::OrderFlag::kNetControl));
}

void Drive::sequence(const link::DriveEnd::Events& events, const Commands& before) {
  const bool same_source = commands_.start == before.start;
  const bool by_bus = commands_.start_from_bus();
  if ((events.reset && bus_may_reset()) || (commands_.reset_input && !before.reset_input) ||
      (setup_.reset_on_stop && !by_bus && before.run && !commands_.run)) {
    reset_fault();
  }
  if (events.trip && setup_.fieldbus) {
    trip(kExternalCode);
  }

  // A change of source stops the motor, as the new one has given no start command yet.
  if (!same_source) {
    inverter_.stop(setup_.stop);
  }
  const bool start = by_bus ? events.start : same_source && commands_.run && !before.run;
  if (start && commands_.run_enable && !faults_.any()) {
    inverter_.start(setup_);
    ++starts_;
  }
  if (!commands_.run) {
    const StopMode ordered = by_bus ? link_.order().stop_mode : StopMode::kAsConfigured;
    inverter_.stop(ordered == StopMode::kAsConfigured ? setup_.stop
                                                      : std::min(ordered, StopMode::kCoast));
  }
  if (!commands_.run_enable) {
    inverter_.stop(setup_.run_enable_stop);
  }
  if (!commands_.run_enable || faults_.any()) {
    forget_keypad_start();
  }
}

/// So that the next press of the start key is a rising edge. The level is dropped without an edge,
/// since a falling one would reset the fault where 16.04 says "on stop".
void Drive::forget_keypad_start() {
  controls_.keypad_run = false;
  commands_.run = commands_.run && commands_.start.kind != Source::Kind::kKeypad;
}

void Drive::supervise_master() {
  if (!link_.control_lost() || !commands_.depends_on_bus() ||
      setup_.comm_action == Setup::CommAction::kNone) {
    master_lost_at_.reset();
  } else if (!master_lost_at_) {
    master_lost_at_ = now_;
  }
  const bool expired =
      master_lost_at_ && now_ - *master_lost_at_ >= Duration{rounded(setup_.comm_timeout_s * 1e6)};
  const bool faults = setup_.comm_action == Setup::CommAction::kFault;
  if (expired && faults) {
    loss_trips_ += std::ranges::count(faults_.active(), kCommModuleCode) == 0 ? 1U : 0U;
    trip(kCommModuleCode);
  }
  if (comm_warning_ != (expired && !faults)) {
    comm_warning_ = !comm_warning_;
    warn(kCommModuleCode, comm_warning_);
  }
}

void Drive::trip(uint16_t code) {
  faults_.raise(code, now_);
  inverter_.stop(StopMode::kCoast);
  forget_keypad_start();
}

void Drive::reset_fault() {
  faults_.clear();
  master_lost_at_.reset();
}

void Drive::warn(uint16_t code, bool active) {
  if (active) {
    warnings_.raise(code, now_);
  } else {
    warnings_.clear(code);
  }
}

void Drive::end_warnings() {
  for (const uint16_t code : std::vector(warnings_.active())) {
    warn(code, code == kCommModuleCode && comm_warning_);
  }
}

void Drive::publish() {
  const Motor& shaft = motor();
  const bool running = inverter_.running();
  link::State state{
      .flags = {},
      .history_changes = static_cast<uint8_t>(faults_.total() + warnings_.total()),
      .fault_code = faults_.latest(),
      .warning_code = warnings_.latest(),
      .speed_mrpm = rounded(shaft.rpm() * 1000),
      .ramp_mrpm = running ? rounded(inverter_.ramp_rpm() * 1000) : 0,
      .torque_centipercent = rounded(shaft.torque_percent() * 100),
      .current_ma = rounded(shaft.current_a() * 1000),
  };
  state.flags.set(StateFlag::kReady);
  state.flags.set(StateFlag::kRunning, running);
  state.flags.set(StateFlag::kFault, faults_.any());
  state.flags.set(StateFlag::kWarning, warnings_.any());
  state.flags.set(StateFlag::kAtSetpoint, inverter_.at_setpoint());
  state.flags.set(StateFlag::kRemote, !controls_.local);
  state.flags.set(
      StateFlag::kAboveLimit,
      setup_.supervised_rpm && rounded(std::abs(shaft.rpm())) >= std::abs(*setup_.supervised_rpm));
  state.flags.set(StateFlag::kExt2, commands_.ext2);
  state.flags.set(StateFlag::kRunEnabled, commands_.run_enable);
  state.flags.set(StateFlag::kStartFromBus, commands_.start_from_bus());
  state.flags.set(StateFlag::kReferenceFromBus, commands_.reference_from_bus);
  state.flags.set(StateFlag::kFrequencyControl, setup_.frequency_control);
  state.flags.set(StateFlag::kLimitActive,
                  running && (inverter_.torque_limited() || commands_.below_minimum ||
                              commands_.above_maximum));

  link::DataWords data{0, signed_word(20000 * shaft.rpm() / setup_.top_rpm()),
                       signed_word(100 * shaft.torque_percent())};
  data.resize(size_t{model_.data_sets} * link::kWordsPerDataSet);
  // The generic profiles fix ACT1 to the speed.
  const bool generic = link_.order().flags.has(link::OrderFlag::kGenericProfile);
  for (size_t index = generic ? 2 : 1; index < data.size(); ++index) {
    if (const auto& source = setup_.actual_sources.at(index - 1)) {
      data[index] = static_cast<uint16_t>(read(*source));
    }
  }

  link_.send(
      {.data_sets = model_.data_sets,
       .mapped_parameters = model_.mapped_parameters,
       .timeout_ms = static_cast<uint16_t>(link_timeout_.count()),
       .product = model_.product,
       .revision = identity::kRevision,
       .reference1_max_rpm = static_cast<uint16_t>(setup_.reference1_max_rpm),
       .nominal_speed_rpm = static_cast<uint16_t>(setup_.nominal_rpm),
       .reference2_max_centipercent =
           static_cast<uint16_t>(rounded(setup_.reference2_max_percent * 100)),
       .reference2_full_scale = static_cast<uint16_t>(setup_.reference2_is_torque ? 10000 : 20000),
       .name = model_.name},
      state, data);
}

}  // namespace slot51::sim
