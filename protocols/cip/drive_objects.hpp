#pragma once

#include "protocols/cip/assembly_object.hpp"
#include "protocols/cip/identity_object.hpp"
#include "protocols/cip/parameter_object.hpp"
#include "protocols/cip/profile_objects.hpp"
#include "protocols/cip/router.hpp"

namespace slot51::cip {

/// The objects that the drive has on every CIP network.
class DriveObjects {
 public:
  /// Adds them to `router`.
  DriveObjects(Device& device, uint32_t serial_number, Router& router)
      : identity_(device, serial_number),
        assembly_(device),
        parameters_(device),
        motor_data_(device),
        supervisor_(device),
        ac_drive_(device) {
    for (Object* object : std::initializer_list<Object*>{&identity_, &assembly_, &parameters_,
                                                         &motor_data_, &supervisor_, &ac_drive_}) {
      router.add(*object);
    }
  }
  DriveObjects(const DriveObjects&) = delete;

  /// Call in each pass.
  void poll() { supervisor_.poll(); }
  const IdentityObject& identity() const { return identity_; }

 private:
  IdentityObject identity_;
  AssemblyObject assembly_;
  ParameterObject parameters_;
  MotorDataObject motor_data_;
  ControlSupervisorObject supervisor_;
  AcDriveObject ac_drive_;
};

}  // namespace slot51::cip
