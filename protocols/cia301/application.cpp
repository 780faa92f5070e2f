#include "protocols/cia301/application.hpp"

#include <utility>

#include "profiles/core/record_keys.hpp"
#include "protocols/cia301/conditions.hpp"

namespace slot51::cia301 {
namespace {

// Version 1: the numerator and the denominator of 0x604C, each 32 bits, little-endian.
constexpr uint8_t kFactorRecord = core::kCia301Records;
constexpr uint8_t kFactorVersion = 1;

dsp402::DimensionFactor load_factor(const RecordStore& store) {
  std::array<uint8_t, 8> bytes{};
  const auto found = store.load(kFactorRecord, bytes);
  ByteReader in(bytes);
  const auto numerator = static_cast<int32_t>(in.le32());
  const auto denominator = static_cast<int32_t>(in.le32());
  if (!found || found->version != kFactorVersion || numerator == 0 || denominator == 0) {
    return {};
  }
  return {numerator, denominator};
}

/// The bits of CiA 301's error register.
enum ErrorBit : uint8_t {
  kGenericError = 1U << 0,
  kCurrentError = 1U << 1,
  kVoltageError = 1U << 2,
  kTemperatureError = 1U << 3,
  kCommunicationError = 1U << 4,
  kManufacturerError = 1U << 7,
};

/// An error code's leading hex digits give its class.
uint8_t error_bit_of(uint16_t code) {
  switch (code & 0xF000) {
    case 0x2000:
      return kCurrentError;
    case 0x3000:
      return kVoltageError;
    case 0x4000:
      return kTemperatureError;
    default:
      break;
  }
  switch (code & 0xFF00) {
    case 0x7500:
      return kCommunicationError;
    case 0xFF00:
      return kManufacturerError;
    default:
      return 0;
  }
}

}  // namespace

void Application::configure() {
  stored_transparent_ = core_.group51()[kModeSetting] != 0;
  reset();
}

void Application::reset() {
  restore_defaults();
  factor() = load_factor(core_.store());
}

void Application::restore_defaults() {
  factor() = {};
  use_profile(stored_transparent_);
  profile_is_unstored_ = false;
}

void Application::save_factor() {
  ByteWriter out(record_);
  out.le32(static_cast<uint32_t>(factor().numerator));
  out.le32(static_cast<uint32_t>(factor().denominator));
  core_.store().save(save_, kFactorRecord, kFactorVersion, record_);
}

void Application::choose_profile(bool transparent) {
  use_profile(transparent);
  profile_is_unstored_ = true;
}

void Application::on_profile_stored(bool transparent) {
  stored_transparent_ = transparent;
  profile_is_unstored_ = false;
}

void Application::use_profile(bool transparent) {
  if (transparent != this->transparent()) {
    core_.diagnostics().clear(condition::kOtherProfile);
    // The two profiles read the same word in different units.
    if (!std::as_const(core_.process_data()).control().run_ordered()) {
      core_.master().stage(core::kReference1, 0);
    }
  }
  unserved_ = transparent ? kDsp402Only : kTransparentOnly;
  core_.telegram_map().mute(unserved_);
  core_.process_data().use(transparent ? static_cast<core::Profile*>(&abb_) : &dsp402_);
}

uint16_t Application::error_code() const {
  constexpr uint16_t kGenericCode = 0x1000;
  const link::State& state = drive_state();
  if (!state.flags.has(link::StateFlag::kFault)) {
    return 0;
  }
  return state.fault_code != 0 ? state.fault_code : kGenericCode;
}

uint8_t Application::error_register() const {
  const uint16_t code = error_code();
  if (code == 0 && !communication_error_) {
    return 0;
  }
  return static_cast<uint8_t>(kGenericError | error_bit_of(code) |
                              (communication_error_ ? kCommunicationError : 0));
}

}  // namespace slot51::cia301
