#pragma once

// The objects through which a master sees and sets the adapter's place on the network.

#include "hal/switches.hpp"
#include "protocols/devicenet/connections.hpp"
#include "protocols/devicenet/node.hpp"

namespace slot51::devicenet {

inline constexpr uint16_t kDeviceNetClass = 0x03;
inline constexpr uint16_t kConfigurationClass = 0x91;

/// The node's address and switches. Its two services allocate and release the connections.
class DeviceNetObject final : public cip::Object {
 public:
  DeviceNetObject(cip::Device& device, const Node& node, Connections& connections,
                  const hal::Switches& switches);

  /// Reads the switches, and takes the address from them or from group 51.
  void configure();
  /// Where the node is to be. A master that sets the MAC ID changes it.
  Address address() const { return address_; }

  cip::Status access(cip::Call& call) override;
  cip::Status serve(cip::Call& call) override;

 private:
  uint32_t get(uint16_t attribute) const;

  cip::Device& device_;
  const Node& node_;
  Connections& connections_;
  const hal::Switches& switches_;
  Address switches_when_read_;
  Address address_;
};

/// ABB's class for the adapter's settings. Its attributes 1 to 6 are 51.02 to 51.07.
class ConfigurationObject final : public cip::Object {
 public:
  static constexpr uint16_t kIdleMode = 7;

  explicit ConfigurationObject(cip::Device& device);

  cip::Status access(cip::Call& call) override;

 private:
  cip::Device& device_;
};

}  // namespace slot51::devicenet
