#include "protocols/cip/device.hpp"

namespace slot51::cip {
namespace {

Status status_of(link::Error error) {
  using link::Error;
  switch (error) {
    case Error::kNone:
      return Status::kSuccess;
    case Error::kAbsent:
      return Status::kAttributeNotSupported;
    case Error::kTooWide:
      return Status::kNotEnoughData;
    case Error::kReadOnly:
      return Status::kAttributeNotSettable;
    case Error::kReadOnlyWhileRunning:
      return Status::kDeviceStateConflict;
    case Error::kLocked:
      return Status::kPrivilegeViolation;
    case Error::kTooLow:
    case Error::kTooHigh:
    case Error::kNotAChoice:
      return Status::kInvalidAttributeValue;
    case Error::kStorageFailed:
      return Status::kStoreFailed;
    default:
      return Status::kResourceUnavailable;
  }
}

}  // namespace

Device::Device(core::Core& drive_core, const Network& its_network)
    : core(drive_core),
      network(its_network),
      assemblies(core.telegram_map()),
      preferences(core.store(), network.record_key) {
  // With no timeout, as the explicit connection has a watchdog of its own.
  core.master().watch_client(core::ClientWatch::kFromCommand, Duration::zero(), Instant{});
}

void Device::use_profile(link::StopMode stop_mode) {
  mapping_checked_ = false;
  poll();  // The profile takes up the drive's reference in the stored scale.
  odva.set_stop_mode(stop_mode);
  core.process_data().use(speaks_odva() ? static_cast<core::Profile*>(&odva) : &abb_);
}

void Device::poll() {
  preferences.poll();
  odva.set_speed_scale(preferences[kSpeedScale]);
  report_mapping();
}

void Device::report_mapping() {
  // The answer can change only until the drive has given its own on the map.
  const bool in_force = core.telegram_map().in_force();
  if (std::exchange(mapping_checked_, in_force) && in_force) {
    return;
  }
  if (const std::optional<MappedWord> word = assemblies.first_unusable()) {
    core.diagnostics().raise(core::condition::kUnmappableSetting, {word->setting, word->target});
  } else {
    core.diagnostics().clear(core::condition::kUnmappableSetting);
  }
}

void Device::consume_idle(Instant now) { core.master().plc_stopped(idle_action(), now); }

core::StopAction Device::idle_action() const {
  using core::StopAction;
  if (!speaks_odva()) {
    return preferences[kAbbIdleAction] == kAbbIdleFault ? StopAction::fault() : StopAction::hold();
  }
  switch (preferences[kOdvaIdleAction]) {
    case kOdvaIdleStop:
      return StopAction::stop(odva.stop_mode());
    case kOdvaIdleFreeze:
      return StopAction::hold();
    default:
      return StopAction::fault();
  }
}

Bytes Device::produce(MutableBytes buffer) const {
  return drive_answers() ? assemblies.read(core::Direction::kInput, buffer) : Bytes{};
}

Status Device::ask(Call& call, uint8_t step, const link::Request& request) {
  if (call.steps == step) {
    ++call.steps;
    core.parameters().submit(access_, request, &answer_);
  }
  return access_.pending() ? Status::kPending : status_of(access_.error());
}

Status Device::access_word(Call& call, link::ParameterId id) {
  const Status status =
      ask(call, 0,
          {.operation = call.sets() ? link::Operation::kWrite : link::Operation::kRead,
           .width = link::Width::kWord,
           .id = id,
           .value = static_cast<int32_t>(call.value)});
  if (call.gets()) {
    call.value = static_cast<uint16_t>(answer_.value);
  }
  return status;
}

void Device::command(Bytes outputs, Instant now) {
  core.master().command(now, [outputs](core::Outputs& fields) {
    ByteReader in(outputs);
    for (size_t place = 0; in.remaining() != 0; ++place) {
      fields.field(place, in.le16());
    }
  });
}

void Device::command(uint16_t data_word, uint16_t value, Instant now, bool one_attribute) {
  if (data_word > core::kReference2) {
    // The profile does not act on it, so the drive does not come to depend on its sender.
    core.master().write([&](core::Outputs& outputs) { outputs.word(data_word, value); });
    return;
  }
  core.master().command(now, [&](core::Outputs& outputs) {
    if (speaks_odva()) {
      // The profile acts on the whole data set, and the drive's copy may be another profile's.
      outputs.word(core::kControlWord, odva.control_word().raw);
      outputs.word(core::kReference1, static_cast<uint16_t>(odva.reference()));
      if (one_attribute) {
        odva.expect_single_write();
      }
    }
    outputs.word(data_word, value);
  });
}

}  // namespace slot51::cip
