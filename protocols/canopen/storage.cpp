// Objects 0x1010 and 0x1011. The profile's values are in three places: the dimension factor in the
// adapter's flash, the mode in 51.02, and limits, ramps and PID values among the drive's
// parameters.

#include "protocols/canopen/dictionary.hpp"
#include "protocols/canopen/objects.hpp"

namespace slot51::canopen {
namespace {

using link::Operation;
using link::Quantity;

constexpr uint32_t kSave = 0x65766173;
constexpr uint32_t kLoad = 0x64616F6C;

enum Scope : uint8_t { kAll = 1, kCommunication, kProfile, kDrive };

constexpr std::array kProfileQuantities{Quantity::kMinimumSpeedRpm,  Quantity::kMaximumSpeedRpm,
                                        Quantity::kAccelerationMs,   Quantity::kDecelerationMs,
                                        Quantity::kEmergencyRampMs,  Quantity::kPidGainHundredths,
                                        Quantity::kPidIntegrationMs, Quantity::kPidDerivationMs};

}  // namespace

void Dictionary::store() {
  if (number() != kSave) {
    finish(Abort::kNotStored);
  } else if (address_.sub == kCommunication) {
    finish();  // The manuals take the command, and store nothing.
  } else if (address_.sub == kDrive) {
    ask(Step::kDone, Operation::kSave);
  } else {
    application_.save_factor(save_);
    next_ = Step::kFactorSaved;
  }
}

void Dictionary::on_factor_saved() {
  if (save_.error() != StoreError::kNone) {
    finish(Abort::kHardware);
  } else if (address_.index == kRestore) {
    finish();
  } else if (!application_.mode_chosen_) {
    ask(Step::kDone, Operation::kSave);
  } else {
    ask_to_write(Step::kModeSaved, link::setting_parameter(kModeSetting),
                 application_.transparent() ? 1 : 0);
  }
}

void Dictionary::on_mode_saved() {
  application_.stored_transparent_ = access_.value() != 0;
  application_.mode_chosen_ = false;
  ask(Step::kDone, Operation::kSave);
}

void Dictionary::restore() {
  if (number() != kLoad) {
    finish(Abort::kNotStored);
  } else if (address_.sub == kCommunication) {
    finish();
  } else if (address_.sub == kDrive) {
    ask(Step::kDone, Operation::kRestoreDefaults);
  } else if (address_.sub == kProfile) {
    low_ = 0;
    restore_next_quantity();
  } else if (application_.device().restore_all_includes_drive) {
    ask(Step::kRestoreOwn, Operation::kRestoreDefaults);
  } else {
    restore_own();
  }
}

void Dictionary::restore_next_quantity() {
  if (low_ == kProfileQuantities.size()) {
    return restore_own();
  }
  ask(Step::kFactoryValue, Operation::kDescribe, id_of(kProfileQuantities[low_++]));
}

void Dictionary::on_factory_value() {
  if (access_.error() == link::Error::kAbsent) {
    next_ = Step::kNextQuantity;
  } else {
    ask_to_write(Step::kNextQuantity, request_.id, limits().factory);
  }
}

void Dictionary::restore_own() {
  application_.dsp402_.factor = {};
  application_.set_transparent(application_.stored_transparent_);
  application_.mode_chosen_ = false;
  application_.save_factor(save_);
  next_ = Step::kFactorSaved;
}

}  // namespace slot51::canopen
