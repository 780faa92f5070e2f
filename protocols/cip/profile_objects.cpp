#include "protocols/cip/profile_objects.hpp"

#include "profiles/link/quantity.hpp"

namespace slot51::cip {
namespace {

using link::Quantity;
using odva::ControlBit;
using odva::StatusBit;

enum MotorAttribute : uint8_t {
  kRatedCurrent = 6,
  kRatedVoltage,
  kRatedPower,
  kRatedFrequency,
  kPoleCount = 12,
  kBaseSpeed = 15,
};

constexpr auto kMotorAttributes = std::to_array<Attribute>({
    {kRatedCurrent, kUint, kSettable},
    {kRatedVoltage, kUint, kSettable},
    {kRatedPower, kUdint, kSettable},
    {kRatedFrequency, kUint, kSettable},
    {kPoleCount, kUint},
    {kBaseSpeed, kUint, kSettable},
});
constexpr Class kMotorData{kMotorDataClass, 1, kMotorAttributes};

enum SupervisorAttribute : uint8_t {
  kRun1 = 3,
  kRun2,
  kNetControl,
  kState,
  kRunning1,
  kRunning2,
  kReady,
  kFaulted,
  kWarning,
  kFaultReset,
  kFaultCode,
  kWarningCode,
  kControlFromNet,
  kForceFault = 17,
  kForceStatus,
};

constexpr auto kSupervisorAttributes = std::to_array<Attribute>({
    {kRun1, kBool, kSettable},
    {kRun2, kBool, kSettable},
    {kNetControl, kBool, kSettable},
    {kState, kUsint},
    {kRunning1, kBool},
    {kRunning2, kBool},
    {kReady, kBool},
    {kFaulted, kBool},
    {kWarning, kBool},
    {kFaultReset, kBool, kSettable},
    {kFaultCode, kUint},
    {kWarningCode, kUint},
    {kControlFromNet, kBool},
    {kForceFault, kBool, kSettable},
    {kForceStatus, kBool},
    {ControlSupervisorObject::kNetIdle, kUsint, kSettable},
});
constexpr Class kControlSupervisor{kControlSupervisorClass, 1, kSupervisorAttributes};

enum DriveAttribute : uint8_t {
  kAtReference = 3,
  kNetReference,
  kSpeedActual = 7,
  kSpeedReference,
  kAccelerationTime = 18,
  kDecelerationTime,
  kSpeedScaleAttribute = 22,
  kCurrentScaleAttribute,
  kTorqueScaleAttribute,
  kPowerScaleAttribute = 26,
  kVoltageScaleAttribute,
  kTimeScaleAttribute,
  kReferenceFromNet,
  kFieldCurrentOrVoltage = 31,
};

constexpr auto kDriveAttributes = std::to_array<Attribute>({
    {kAtReference, kBool},
    {kNetReference, kBool, kSettable},
    {kSpeedActual, kUint},
    {kSpeedReference, kUint, kSettable},
    {kAccelerationTime, kUint, kSettable},
    {kDecelerationTime, kUint, kSettable},
    {kSpeedScaleAttribute, kUsint, kSettable},
    {kCurrentScaleAttribute, kUsint, kSettable},
    {kTorqueScaleAttribute, kUsint, kSettable},
    {kPowerScaleAttribute, kUsint, kSettable},
    {kVoltageScaleAttribute, kUsint, kSettable},
    {kTimeScaleAttribute, kUsint, kSettable},
    {kReferenceFromNet, kBool},
    {kFieldCurrentOrVoltage, kBool, kSettable},
});
constexpr Class kAcDrive{kAcDriveClass, 1, kDriveAttributes};

/// `per_unit` and `exponent` are as for odva::to_network().
Status access_quantity(Device& device, Call& call, Quantity quantity, int32_t per_unit = 1,
                       int8_t exponent = 0) {
  const auto value = static_cast<int32_t>(std::min<uint32_t>(call.value, INT32_MAX));
  const Status status =
      device.ask(call, 0,
                 {.operation = call.sets() ? link::Operation::kWrite : link::Operation::kRead,
                  .id = link::id_of(quantity),
                  .value = odva::from_network(value, per_unit, exponent)});
  call.value = static_cast<uint32_t>(odva::to_network(device.answer().value, per_unit, exponent));
  return status;
}

/// Gives a value from the drive's status, or an error if the drive is silent and it may be stale.
Status give(const Device& device, Call& call, uint32_t value) {
  call.value = value;
  return device.drive_answers() ? Status::kSuccess : Status::kResourceUnavailable;
}

uint16_t status_word(const Device& device) { return device.odva.status_word(device.control()); }

Status give_status_bit(const Device& device, Call& call, StatusBit bit) {
  return give(device, call, Flags<StatusBit>{status_word(device)}.has(bit) ? 1 : 0);
}

/// Gives `present`, or writes `wanted` to the data word.
Status access_command(Device& device, Call& call, uint16_t data_word, uint16_t present,
                      uint16_t wanted) {
  const Status status = give(device, call, present);
  if (call.sets() && status == Status::kSuccess) {
    device.command(data_word, wanted, call.now);
  }
  return status;
}

Status access_control_bit(Device& device, Call& call, ControlBit bit) {
  const Flags<ControlBit> present = device.odva.control_word();
  Flags<ControlBit> wanted = present;
  wanted.set(bit, call.value != 0);
  // An I/O connection owns the start command, though a request may still stop the motor.
  const unsigned run = wanted.raw & odva::kRunBits;
  if (call.sets() && device.io_in_control() && run != 0 && run != (present.raw & odva::kRunBits)) {
    return Status::kObjectStateConflict;
  }
  return access_command(device, call, core::kControlWord, present.has(bit) ? 1 : 0, wanted.raw);
}

bool output_has(const Device& device, ControlBit bit) {
  return device.speaks_odva() &&
         Flags<ControlBit>{device.assemblies.choice().output->control_mask}.has(bit);
}

bool input_has(const Device& device, StatusBit bit) {
  const AssemblyPair& input = *device.assemblies.choice().input;
  return input.odva && Flags<StatusBit>{input.status_mask}.has(bit);
}

}  // namespace

MotorDataObject::MotorDataObject(Device& device) : Object(kMotorData), device_(device) {}

Status MotorDataObject::access(Call& call) {
  const Preferences& scales = device_.preferences;
  switch (call.path.attribute) {
    case kRatedCurrent:
      return access_quantity(device_, call, Quantity::kRatedCurrentMa, 100, scales[kCurrentScale]);
    case kRatedVoltage:
      return access_quantity(device_, call, Quantity::kRatedVoltageV, 1, scales[kVoltageScale]);
    case kRatedPower:
      return access_quantity(device_, call, Quantity::kRatedPowerW, 1, scales[kPowerScale]);
    case kRatedFrequency:
      return access_quantity(device_, call, Quantity::kRatedFrequencyMillihertz, 1000);
    case kPoleCount:
      return access_quantity(device_, call, Quantity::kPoleCount);
    default:
      return access_quantity(device_, call, Quantity::kRatedSpeedRpm);
  }
}

ControlSupervisorObject::ControlSupervisorObject(Device& device)
    : Object(kControlSupervisor), device_(device) {}

bool ControlSupervisorObject::has_attribute(uint16_t attribute) const {
  switch (attribute) {
    case kRun1:
    case kFaultReset:
      return device_.speaks_odva();
    case kRun2:
    case kNetControl:
      return output_has(device_, ControlBit::kNetControl);
    case kRunning1:
      return input_has(device_, StatusBit::kRunningForward);
    case kRunning2:
      return input_has(device_, StatusBit::kRunningReverse);
    default:
      return true;
  }
}

Status ControlSupervisorObject::access(Call& call) {
  const link::State& drive = device_.control().state();
  switch (call.path.attribute) {
    case kRun1:
      return access_control_bit(device_, call, ControlBit::kRunForward);
    case kRun2:
      return access_control_bit(device_, call, ControlBit::kRunReverse);
    case kNetControl:
      return access_control_bit(device_, call, ControlBit::kNetControl);
    case kFaultReset:
      return access_control_bit(device_, call, ControlBit::kFaultReset);
    case kState:
      return give(device_, call, status_word(device_) >> 8U);
    case kRunning1:
      return give_status_bit(device_, call, StatusBit::kRunningForward);
    case kRunning2:
      return give_status_bit(device_, call, StatusBit::kRunningReverse);
    case kReady:
      return give_status_bit(device_, call, StatusBit::kReady);
    case kFaulted:
      return give_status_bit(device_, call, StatusBit::kFaulted);
    case kWarning:
      return give_status_bit(device_, call, StatusBit::kWarning);
    case kControlFromNet:
      return give_status_bit(device_, call, StatusBit::kControlFromNet);
    case kFaultCode:
      return give(device_, call,
                  drive.fault_code != 0 ? drive.fault_code
                                        : device_.core.history().faults().entries.value_at(0).code);
    case kWarningCode:
      return give(device_, call, drive.warning_code);
    case kForceFault:
      return force_fault(call);
    case kForceStatus:
      return give(device_, call, forced_ == Forced::kYes ? 1 : 0);
    default:
      return device_.preferences.access(kOdvaIdleAction, call);
  }
}

Status ControlSupervisorObject::force_fault(Call& call) {
  const bool wanted = call.value != 0;
  const Status status = give(device_, call, force_bit_ ? 1 : 0);
  if (call.sets() && status == Status::kSuccess) {
    if (wanted && !force_bit_) {
      trip_ = device_.core.master().force_fault();
      forced_ = Forced::kOnItsWay;
    }
    force_bit_ = wanted;
  }
  return status;
}

void ControlSupervisorObject::poll() {
  const core::ProcessData& data = device_.core.process_data();
  if (forced_ == Forced::kYes || (forced_ == Forced::kOnItsWay && data.taken(trip_))) {
    forced_ = data.control().has(link::StateFlag::kFault) ? Forced::kYes : Forced::kNo;
  }
}

AcDriveObject::AcDriveObject(Device& device) : Object(kAcDrive), device_(device) {}

bool AcDriveObject::has_attribute(uint16_t attribute) const {
  return attribute == kNetReference ? output_has(device_, ControlBit::kNetReference)
                                    : attribute != kSpeedReference || device_.speaks_odva();
}

Status AcDriveObject::access(Call& call) {
  switch (call.path.attribute) {
    case kAtReference:
      return give_status_bit(device_, call, StatusBit::kAtReference);
    case kReferenceFromNet:
      return give_status_bit(device_, call, StatusBit::kReferenceFromNet);
    case kNetReference:
      return access_control_bit(device_, call, ControlBit::kNetReference);
    case kSpeedActual:
      return give(device_, call, device_.odva.actual_value(device_.control()));
    case kSpeedReference:
      return access_command(device_, call, core::kReference1,
                            static_cast<uint16_t>(device_.odva.reference()),
                            static_cast<uint16_t>(call.value));
    case kAccelerationTime:
    case kDecelerationTime:
      return access_quantity(device_, call,
                             call.path.attribute == kAccelerationTime ? Quantity::kAccelerationMs
                                                                      : Quantity::kDecelerationMs,
                             1, device_.preferences[kTimeScale]);
    case kFieldCurrentOrVoltage:  // It is for DC drives.
      return call.value == 0 ? Status::kSuccess : Status::kInvalidAttributeValue;
    case kSpeedScaleAttribute:
      return device_.preferences.access(kSpeedScale, call);
    case kCurrentScaleAttribute:
      return device_.preferences.access(kCurrentScale, call);
    case kTorqueScaleAttribute:
      return device_.preferences.access(kTorqueScale, call);
    case kPowerScaleAttribute:
      return device_.preferences.access(kPowerScale, call);
    case kVoltageScaleAttribute:
      return device_.preferences.access(kVoltageScale, call);
    default:
      return device_.preferences.access(kTimeScale, call);
  }
}

}  // namespace slot51::cip
