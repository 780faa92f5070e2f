#pragma once

#include "profiles/core/bus.hpp"
#include "protocols/cip/drive_objects.hpp"
#include "protocols/devicenet/connection_object.hpp"
#include "protocols/devicenet/consumer.hpp"
#include "protocols/devicenet/messaging.hpp"
#include "protocols/devicenet/network_objects.hpp"
#include "protocols/devicenet/producer.hpp"

namespace slot51::devicenet {

/// DeviceNet with the ODVA AC drive and ABB Drives profiles, as the RDNA-01. It is a "group 2 only
/// server": a slave that has the predefined connection set, for one master, and no other.
class Bus final : public core::Bus {
 public:
  Bus(core::Core& core, hal::Can& port, const hal::Switches& switches, uint32_t serial_number);

  void configure(Instant now) override;
  void serve_cyclic(Pass& pass) override;
  void poll(Pass& pass) override;
  core::BusStatus status() const override;

 private:
  void configure_assemblies();
  void take_frames(Pass& pass);
  void dispatch(Pass& pass);
  void leave_when_due(Pass& pass);
  void restore_factory_settings();

  core::Core& core_;
  hal::Can& port_;
  hal::CanFrame frame_;
  bool frame_waits_ = false;  ///< serve_cyclic() has left it for poll().
  Timer leave_timer_;
  /// The settings after kInputInstance, as the assemblies were made from them.
  std::array<uint16_t, kMappedWords - kInputInstance> mapping_{};
  Node node_;
  cip::Device device_;
  Connections connections_{device_};
  Consumer consumer_{device_, node_, connections_};
  Producer producer_{device_, node_, connections_};
  cip::Router router_;
  cip::DriveObjects drive_objects_;
  ConnectionObject connection_object_{device_.assemblies, node_, connections_};
  DeviceNetObject devicenet_object_;
  ConfigurationObject configuration_object_{device_};
  Messaging messaging_{device_, node_, connections_, router_};
};

}  // namespace slot51::devicenet
