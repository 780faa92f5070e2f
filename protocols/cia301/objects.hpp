#pragma once

// The shared objects: those that every bus with this dictionary has. They are CiA 301's own, the
// manuals' from 0x2000, and DSP 402's from 0x6000.

#include <array>

#include "hal/support/scale.hpp"
#include "protocols/cia301/application.hpp"
#include "protocols/cia301/drive_objects.hpp"
#include "protocols/cia301/storage.hpp"

namespace slot51::cia301 {

/// An unsigned object, of which 1 is `kStep` of the quantity. What is negative shows as 0.
template <int32_t kStep, int32_t kMost = UINT16_MAX>
inline constexpr Unit kStepsOf{
    .from_drive =
        [](const Application&, int32_t quantity) {
          return static_cast<uint32_t>(std::clamp<int32_t>(scale(quantity, 1, kStep), 0, kMost));
        },
    .to_drive = [](const Application&,
                   uint32_t value) { return static_cast<int32_t>(value) * kStep; }};

/// A speed without a direction, scaled by the dimension factor.
inline constexpr Unit kSpeedAmount{
    .from_drive = [](const Application& app, int32_t rpm) { return app.factor().to_amount(rpm); },
    .to_drive = [](const Application& app, uint32_t value) { return app.factor().to_rpm(value); }};

/// The present current, in thousandths of the rated current, which is the quantity.
inline constexpr Unit kPermilleOfRated{
    .from_drive = [](const Application& app, int32_t rated_ma) -> uint32_t {
      return static_cast<uint16_t>(saturate16(scale(app.drive_state().current_ma, 1000, rated_ma)));
    }};

/// One of the drive's speeds, scaled by the dimension factor.
template <int32_t link::State::*kMrpm>
uint32_t velocity(const Application& app, uint8_t /*sub*/) {
  return static_cast<uint16_t>(app.factor().to_velocity(app.drive_state().*kMrpm));
}

/// The numerator or the denominator of the dimension factor.
template <int32_t dsp402::DimensionFactor::*kTerm>
inline constexpr Hooks kFactorTerm = computed(
    [](const Application& app, uint8_t) { return static_cast<uint32_t>(app.factor().*kTerm); },
    [](Transfer& transfer) -> Outcome {
      if (transfer.number() == 0) {
        return Abort::kInvalidValue;
      }
      transfer.application().factor().*kTerm = static_cast<int32_t>(transfer.number());
      return kDone;
    });

template <Hook kAction>
inline constexpr Hooks kOnSave{.write = on_signature<kSaveSignature, kAction>};
template <Hook kAction>
inline constexpr Hooks kOnLoad{.write = on_signature<kLoadSignature, kAction>};

inline constexpr auto kSharedObjects = [] {
  using enum Type;
  using enum link::Quantity;
  using App = const Application&;
  using Factor = dsp402::DimensionFactor;
  constexpr unsigned kOutput = kWritable | kMappable;
  constexpr uint8_t kVelocityMode = 2;  // CiA 402's number for it.
  return std::to_array<Row>({
      variable(0x1000, "Device type", kUint32).constant(kDeviceType),
      variable(0x1001, "Error register", kUint8, kMappable)
          .with(computed([](App app, uint8_t) -> uint32_t { return app.error_register(); })),
      variable(0x1008, "Device name", kVisibleString).with({[](Transfer& transfer) {
        App app = transfer.application();
        std::array<uint8_t, kMaxValueSize> name{};
        ByteWriter out(name);
        for (const std::string_view part :
             device_name(app.device().module_name, app.core().link().identity().name.view())) {
          out.put(bytes_of(part));
        }
        return transfer.give(out.written());
      }}),
      variable(0x1009, "Hardware version", kVisibleString).with({[](Transfer& transfer) {
        return transfer.give(bytes_of(identity::kCanopenHardwareVersion));
      }}),
      variable(0x100A, "Software version", kVisibleString).with({[](Transfer& transfer) {
        return transfer.give(kSoftwareVersion);
      }}),
      // For the communication objects, the manuals take either command and do nothing.
      array(0x1010, "Store parameters", 4),
      member(0x1010, 1, "All", kUint32, kWritable).constant(1).with(kOnSave<store_profile>),
      member(0x1010, 2, "Communication", kUint32, kWritable).constant(0).with(kOnSave<succeed>),
      member(0x1010, 3, "Drive profile", kUint32, kWritable)
          .constant(1)
          .with(kOnSave<store_profile>),
      member(0x1010, 4, "Drive parameters", kUint32, kWritable)
          .constant(1)
          .with(kOnSave<store_drive>),
      array(0x1011, "Restore default parameters", 4),
      member(0x1011, 1, "All", kUint32, kSetup).constant(1).with(kOnLoad<restore_all>),
      member(0x1011, 2, "Communication", kUint32, kWritable).constant(0).with(kOnLoad<succeed>),
      member(0x1011, 3, "Drive profile", kUint32, kSetup)
          .constant(1)
          .with(kOnLoad<restore_profile>),
      member(0x1011, 4, "Drive parameters", kUint32, kWritable)
          .constant(1)
          .with(kOnLoad<restore_drive>),
      record(kIdentityObject, "Identity", 4),
      member(kIdentityObject, 1, "Vendor ID", kUint32).constant(identity::kCanopenVendorId),
      member(kIdentityObject, 2, "Product code", kUint32)
          .with(computed(
              [](App app, uint8_t) -> uint32_t { return app.core().link().identity().product; })),
      member(kIdentityObject, 3, "Revision", kUint32).constant(kRevisionNumber),
      member(kIdentityObject, 4, "Serial number", kUint32).with(computed([](App app, uint8_t) {
        return app.device().serial_number;
      })),

      // The times are in 0.1 s, the actual value in 0.1 %, and the power in 0.1 kW.
      record(0x2001, "Velocity control parameter set", 4),
      member(0x2001, 1, "Gain", kUint16, kOutput).with(quantity(kPidGainHundredths, kStepsOf<1>)),
      member(0x2001, 2, "Integration time", kUint16, kOutput)
          .with(quantity(kPidIntegrationMs, kStepsOf<100>)),
      member(0x2001, 3, "Derivation time", kUint16, kOutput)
          .with(quantity(kPidDerivationMs, kStepsOf<100>)),
      member(0x2001, 4, "PID actual value", kUint16, kMappable)
          .with(quantity(kPidActualCentipercent, kStepsOf<10>)),
      variable(0x2002, "Output power", kUint16, kMappable).with(quantity(kPowerW, kStepsOf<100>)),
      variable(0x2003, "Drive temperature", kUint32, kMappable)
          .with(quantity(kTemperatureMilliC, kStepsOf<1, INT32_MAX>)),
      variable(0x2004, "Transparent mode", kUint8, kSetup)
          .with(computed([](App app, uint8_t) -> uint32_t { return app.transparent() ? 1 : 0; },
                         [](Transfer& transfer) -> Outcome {
                           if (transfer.number() > 1) {
                             return Abort::kTooHigh;
                           }
                           transfer.application().choose_profile(transfer.number() != 0);
                           return kDone;
                         })),
      variable(0x2005, "Transparent control word", kUint16, kOutput | kTransparentOnly)
          .with(data_word(core::kControlWord)),
      variable(0x2006, "Transparent reference speed", kInt16, kOutput | kTransparentOnly)
          .with(data_word(core::kReference1)),
      variable(0x2007, "Transparent status word", kUint16, kMappable | kTransparentOnly)
          .with(data_word(core::kStatusWord)),
      variable(0x2008, "Transparent actual feedback", kInt16, kMappable | kTransparentOnly)
          .with(data_word(core::kActual1)),
      array(0x200A, "Alarm codes", 5),
      members(0x200A, 1, 5, "Alarm code", kUint16, kMappable)
          .with(computed([](App app, uint8_t sub) -> uint32_t {
            return app.core().history().warnings().entries.value_at(sub - 1U).code;
          })),
      array(0x200B, "Fault codes", 5),
      members(0x200B, 1, 5, "Fault code", kUint16, kMappable)
          .with(computed([](App app, uint8_t sub) -> uint32_t {
            return app.core().history().faults().entries.value_at(sub - 1U).code;
          })),

      // How many there are depends on the drive, so the catalogue completes these rows.
      record(kDataSets, "Data sets", core::kLastDataWord),
      member(kDataSets, 1, "Control word", kUint16),
      members(kDataSets, 2, 3, "Reference", kInt16),
      member(kDataSets, 4, "Status word", kUint16),
      members(kDataSets, 5, core::kLastDataWord, "Actual value", kInt16),

      variable(0x603F, "Error code", kUint16, kMappable)
          .with(computed([](App app, uint8_t) -> uint32_t { return app.error_code(); })),
      variable(0x6040, "Controlword", kUint16, kOutput | kDsp402Only)
          .with(data_word(core::kControlWord)),
      variable(0x6041, "Statusword", kUint16, kMappable | kDsp402Only)
          .with(data_word(core::kStatusWord)),
      variable(0x6042, "vl target velocity", kInt16, kOutput | kDsp402Only)
          .with(data_word(core::kReference1)),
      variable(0x6043, "vl velocity demand", kInt16, kMappable)
          .with(computed(velocity<&link::State::ramp_mrpm>)),
      variable(0x6044, "vl velocity actual value", kInt16, kMappable)
          .with(computed(velocity<&link::State::speed_mrpm>)),
      array(0x6046, "vl velocity min max amount", 2),
      member(0x6046, 1, "Minimum", kUint32, kOutput).with(quantity(kMinimumSpeedRpm, kSpeedAmount)),
      member(0x6046, 2, "Maximum", kUint32, kOutput).with(quantity(kMaximumSpeedRpm, kSpeedAmount)),
      record(0x6048, "vl velocity acceleration", 2),
      member(0x6048, kDeltaSpeed, "Delta speed", kUint32, kWritable).with(slope(kAccelerationMs)),
      member(0x6048, kDeltaTime, "Delta time", kUint16, kWritable).with(slope(kAccelerationMs)),
      record(0x6049, "vl velocity deceleration", 2),
      member(0x6049, kDeltaSpeed, "Delta speed", kUint32, kWritable)
          .with(slope(kDecelerationMs))
          .kept_in(1),
      member(0x6049, kDeltaTime, "Delta time", kUint16, kWritable)
          .with(slope(kDecelerationMs))
          .kept_in(1),
      record(0x604A, "vl velocity quick stop", 2),
      member(0x604A, kDeltaSpeed, "Delta speed", kUint32, kWritable)
          .with(slope(kEmergencyRampMs))
          .kept_in(2),
      member(0x604A, kDeltaTime, "Delta time", kUint16, kWritable)
          .with(slope(kEmergencyRampMs))
          .kept_in(2),
      array(0x604C, "vl dimension factor", 2),
      member(0x604C, 1, "Numerator", kInt32, kSetup)
          .with_default(1)
          .with(kFactorTerm<&Factor::numerator>),
      member(0x604C, 2, "Denominator", kInt32, kSetup)
          .with_default(1)
          .with(kFactorTerm<&Factor::denominator>),
      variable(0x6060, "Modes of operation", kInt8, kOutput)
          .constant(kVelocityMode)
          .with({.write = accept_only_default}),
      variable(0x6061, "Modes of operation display", kInt8, kMappable).constant(kVelocityMode),
      variable(0x6078, "Current actual value", kInt16, kMappable)
          .with(quantity(kRatedCurrentMa, kPermilleOfRated)),
  });
}();

static_assert(is_sorted(kSharedObjects));

}  // namespace slot51::cia301
