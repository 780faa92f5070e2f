#include "profiles/profidrive/device.hpp"

#include "profiles/profidrive/conditions.hpp"

namespace slot51::profidrive {
namespace {

/// Whether `number` is one of the `count` from `first` on.
bool among(uint16_t number, uint16_t first, size_t count) {
  return number >= first && number < first + count;
}

bool loads(uint16_t number) { return number == kLoadDefaults || number == kLoadDeviceDefaults; }
bool saves(uint16_t number) { return number == kSave || number == kSaveDevice; }

const Parameter* row_in(std::span<const Parameter> table, uint16_t number) {
  for (const Parameter& row : table) {
    if (row.has(number)) {
      return &row;
    }
  }
  return nullptr;
}

}  // namespace

Device::Device(core::Core& core, std::span<const Parameter> table)
    : core_(core),
      table_(table),
      settings_(core.store()),
      profidrive_(settings_.get()),
      words_(core),
      faults_(core) {
  const bool generic = core.link().command().order.flags.has(link::OrderFlag::kGenericProfile);
  use(generic ? Mode::kProfidrive : Mode::kVendor);
}

void Device::poll(Pass& pass) {
  now_ = pass.now();
  faults_.poll(now_);
  if (now_ >= reset_at_) {
    reset_at_ = kNever;
    core_.request_restart();
  }
  pass.wake_by(reset_at_);
}

void Device::use(Mode mode) {
  mode_ = mode;
  core_.process_data().use(mode == Mode::kVendor ? static_cast<core::Profile*>(&vendor_)
                                                 : &profidrive_);
  report_control_rights();
}

void Device::write_outputs(Bytes words, Instant now) {
  if (takes_outputs()) {
    stage_reference2();
    core_.master().outputs(words, now);
  } else {
    core_.master().outputs_ignored(now);
  }
}

void Device::write_substitute(Bytes words, Instant now, SubstituteCause cause) {
  core::StopAction action = core::StopAction::hold();
  if (takes_outputs()) {
    stage_reference2();
    action = core::StopAction::substitute(words);
  }
  if (cause == SubstituteCause::kPlcStopped) {
    core_.master().plc_stopped(action, now);
  } else {
    core_.master().outputs_invalid(action, now);
  }
}

void Device::stage_reference2() {
  if (waiting_reference2_) {
    core_.master().stage(core::kReference2, *waiting_reference2_);
    waiting_reference2_.reset();
  }
}

const Parameter* Device::find(uint16_t number) const {
  const Parameter* row = row_in(table_, number);
  row = row != nullptr ? row : row_in(kCommonParameters, number);
  return row != nullptr && row->profidrive_only && mode_ == Mode::kVendor ? nullptr : row;
}

uint32_t Device::read(uint16_t number, uint16_t element) const {
  const Settings& settings = settings_.get();
  if (among(number, kFirstControlBit, kVendorBits)) {
    return settings.control_bits[number - kFirstControlBit];
  }
  if (among(number, kFirstStatusBit, kVendorBits)) {
    return settings.status_bits[number - kFirstStatusBit];
  }
  if (among(number, kLastAlarm, kAlarms)) {
    return core_.history().warnings().entries.value_at(number - kLastAlarm).code;
  }
  switch (number) {
    case kOutputMap:
    case kInputMap:
      return words_.target(direction_of(number), element);
    case kOperatorRights:
      return settings.parameters_writable ? 1 : 0;
    case kControlRights:
      return settings.process_data_enabled ? 1 : 0;
    case kOperatingMode:
      return settings.torque_mode ? kTorqueMode : kSpeedMode;
    case kFaultMessages:
      return faults_.total();
    case kFaultCount:
      return faults_.count();
    case kControlWord:
      return core_.process_data().read_word(core::kControlWord);
    case kStatusWord:
      return core_.process_data().read_word(core::kStatusWord);
    default:
      return 0;  // The commands clear themselves.
  }
}

Error Device::check(uint16_t number, uint16_t /*element*/, uint16_t value) const {
  const core::Control& control = core_.process_data().control();
  if (number == kOperatingMode && value != kSpeedMode) {
    if (value != kTorqueMode) {
      return Error::kNotAChoice;
    }
    return control.has(link::StateFlag::kFrequencyControl) ? Error::kNoTorqueMode : Error::kNone;
  }
  if (value == 0) {
    return Error::kNone;
  }
  if (among(number, kFirstControlBit, kVendorBits)) {
    for (size_t bit = 0; bit < kVendorBits; ++bit) {
      if (settings_.get().control_bits[bit] == value && kFirstControlBit + bit != number) {
        return Error::kControlBitTaken;
      }
    }
  }
  const bool running = control.has(link::StateFlag::kRunning) || control.run_ordered();
  return running && (loads(number) || saves(number) || number == kReset) ? Error::kOperatingState
                                                                         : Error::kNone;
}

link::Request Device::drive_request(uint16_t number, uint16_t /*element*/, uint16_t value) const {
  if (value == 0 || !(loads(number) || saves(number))) {
    return {};
  }
  return {.operation = loads(number) ? link::Operation::kRestoreDefaults : link::Operation::kSave};
}

void Device::write(uint16_t number, uint16_t element, uint16_t value) {
  Settings settings = settings_.get();
  if (number == kOutputMap || number == kInputMap) {
    words_.assign(direction_of(number), element, value);
  } else if (number == kFaultCount) {
    faults_.clear_count();
  } else if (number == kReset && value != 0) {
    reset_at_ = now_ + kResetDelay;
  } else if (number == kOperatorRights) {
    settings.parameters_writable = value != 0;
  } else if (number == kControlRights) {
    settings.process_data_enabled = value != 0;
    if (value == 0) {
      core_.master().outputs_ended(now_);  // A run bit that is set meanwhile is no fresh command.
    }
  } else if (number == kOperatingMode) {
    settings.torque_mode = value == kTorqueMode;
  } else if (among(number, kFirstControlBit, kVendorBits)) {
    settings.control_bits[number - kFirstControlBit] = static_cast<uint8_t>(value);
  } else if (among(number, kFirstStatusBit, kVendorBits)) {
    settings.status_bits[number - kFirstStatusBit] = static_cast<uint8_t>(value);
  } else if (loads(number) && value != 0) {
    settings = {};
  }
  if (settings != settings_.get() || (is_stored(number) && settings_.failed())) {
    settings_.set(settings);
    report_control_rights();
  }
}

void Device::report_control_rights() {
  core_.diagnostics().set(condition::kOutputsIgnored, !takes_outputs());
}

}  // namespace slot51::profidrive
