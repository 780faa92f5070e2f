#pragma once

#include "profiles/core/bus.hpp"
#include "profiles/odva/device_objects.hpp"
#include "profiles/odva/profile_objects.hpp"
#include "protocols/devicenet/io.hpp"
#include "protocols/devicenet/messaging.hpp"
#include "protocols/devicenet/network_objects.hpp"

namespace slot51::devicenet {

/// A DeviceNet group 2 only server with the ODVA AC drive and ABB Drives profiles, as the RDNA-01.
class Bus final : public core::Bus {
 public:
  Bus(core::Core& core, hal::Can& port, const hal::Switches& switches, uint32_t serial_number);

  void configure(Instant now) override;
  void serve_cyclic(Pass& pass) override { serve_cyclic(pass.now()); }
  void serve_cyclic(Instant now);
  void poll(Pass& pass) override { pass.wake_by(poll(pass.now())); }
  Instant poll(Instant now);
  core::BusStatus status() const override;

 private:
  void configure_assemblies();
  void configure_assembly(cip::Assembly& assembly, const cip::AssemblyPair& pair,
                          core::Direction direction);
  void dispatch(const hal::CanFrame& frame, Instant now);
  void check_mapping();
  void leave_when_due(Instant now);
  void restore_factory_settings();

  hal::Can& port_;
  hal::CanFrame frame_;
  bool frame_waits_ = false;  ///< serve_cyclic() has left it for poll().
  size_t bad_mapping_ = 0;
  Instant leave_at_ = kNever;
  Node node_;
  cip::Device device_;
  Connections connections_;
  Io io_;
  cip::IdentityObject identity_;
  cip::AssemblyObject assembly_{device_};
  cip::ParameterObject parameters_{device_};
  cip::MotorDataObject motor_data_{device_};
  cip::ControlSupervisorObject supervisor_{device_};
  cip::AcDriveObject ac_drive_{device_};
  DeviceNetObject devicenet_;
  ConfigurationObject configuration_{device_};
  std::array<cip::Object*, 10> objects_{&connections_, &io_,           &identity_,   &assembly_,
                                        &parameters_,  &motor_data_,   &supervisor_, &ac_drive_,
                                        &devicenet_,   &configuration_};
  /// The settings after kInputInstance, as the assemblies were made from them.
  std::array<uint16_t, kMappedWords - kInputInstance> mapping_{};
  Messaging messaging_;
};

}  // namespace slot51::devicenet
