#include "protocols/cia301/storage.hpp"

#include "profiles/link/quantity.hpp"
#include "protocols/cia301/application.hpp"

namespace slot51::cia301 {
namespace {

using link::Operation;
using link::Quantity;

constexpr std::array kProfileQuantities{Quantity::kMinimumSpeedRpm,  Quantity::kMaximumSpeedRpm,
                                        Quantity::kAccelerationMs,   Quantity::kDecelerationMs,
                                        Quantity::kEmergencyRampMs,  Quantity::kPidGainHundredths,
                                        Quantity::kPidIntegrationMs, Quantity::kPidDerivationMs};

/// Saves the dimension factor, and goes on with `kThen` once the flash has it.
template <Hook kThen>
Outcome save_factor(Transfer& transfer) {
  transfer.application().save_factor();
  return transfer.continue_with([](Transfer& same) {
    const RecordStore::Save& save = same.application().factor_save();
    if (save.pending()) {
      return kNotYet;
    }
    return save.error() == StoreError::kNone ? kThen(same) : Outcome(Abort::kHardware);
  });
}

Outcome on_choice_stored(Transfer& transfer) {
  transfer.application().on_profile_stored(transfer.answer().value() != 0);
  return store_drive(transfer);
}

/// 51.02 is left alone unless the master has chosen: the user may have changed it for the next
/// refresh.
Outcome store_choice(Transfer& transfer) {
  const Application& application = transfer.application();
  if (!application.profile_is_unstored()) {
    return store_drive(transfer);
  }
  return transfer.ask(on_choice_stored, Operation::kWrite, link::setting_parameter(kModeSetting),
                      application.transparent() ? 1 : 0);
}

Outcome restore_adapter(Transfer& transfer) {
  transfer.application().restore_defaults();
  return save_factor<succeed>(transfer);
}

Outcome write_factory_value(Transfer& transfer) {
  const DriveRequest& described = transfer.answer();
  if (described.absent()) {
    return restore_profile(transfer);
  }
  return transfer.ask(restore_profile, Operation::kWrite, described.id(),
                      described.description().factory);
}

}  // namespace

Outcome store_profile(Transfer& transfer) { return save_factor<store_choice>(transfer); }

Outcome store_drive(Transfer& transfer) { return transfer.ask(succeed, Operation::kSave); }

Outcome restore_all(Transfer& transfer) {
  if (!transfer.application().device().restore_all_includes_drive) {
    return restore_adapter(transfer);
  }
  return transfer.ask(restore_adapter, Operation::kRestoreDefaults);
}

/// It is called for each quantity in turn. The memo counts them.
Outcome restore_profile(Transfer& transfer) {
  const auto place = static_cast<size_t>(transfer.memo++);
  if (place == kProfileQuantities.size()) {
    return restore_adapter(transfer);
  }
  return transfer.ask(write_factory_value, Operation::kDescribe, id_of(kProfileQuantities[place]));
}

Outcome restore_drive(Transfer& transfer) {
  return transfer.ask(succeed, Operation::kRestoreDefaults);
}

}  // namespace slot51::cia301
