#include "protocols/devicenet/network_objects.hpp"

namespace slot51::devicenet {
namespace {

using cip::kSettable;
using cip::kUsint;
using cip::Status;

enum DeviceNetAttribute : uint8_t {
  kMacIdAttribute = 1,
  kBaudRateAttribute,
  kAllocation = 5,
  kMacSwitchChanged,
  kBaudSwitchChanged,
  kMacSwitch,
  kBaudSwitch,
};

constexpr auto kDeviceNetAttributes = std::to_array<cip::Attribute>({
    {kMacIdAttribute, kUsint, kSettable},
    {kBaudRateAttribute, kUsint, kSettable},
    {kAllocation, cip::kUint},
    {kMacSwitchChanged, cip::kBool},
    {kBaudSwitchChanged, cip::kBool},
    {kMacSwitch, kUsint},
    {kBaudSwitch, kUsint},
});
constexpr cip::Class kDeviceNet{kDeviceNetClass, 2, kDeviceNetAttributes};

constexpr auto kConfigurationAttributes = std::to_array<cip::Attribute>({
    {kMacId - 1, kUsint, kSettable},
    {kBaudRate - 1, kUsint, kSettable},
    {kSoftwareAddress - 1, kUsint, kSettable},
    {kStopFunction - 1, kUsint, kSettable},
    {kOutputInstance - 1, kUsint, kSettable},
    {kInputInstance - 1, kUsint, kSettable},
    {ConfigurationObject::kIdleMode, kUsint, kSettable},
});
constexpr cip::Class kConfiguration{kConfigurationClass, 1, kConfigurationAttributes};

/// In both classes, attribute 1 is the first setting.
Status access_setting(cip::Device& device, cip::Call& call) {
  return device.access_word(call, link::setting_parameter(call.path.attribute + 1U));
}

}  // namespace

DeviceNetObject::DeviceNetObject(cip::Device& device, const Node& node, Connections& connections,
                                 const hal::Switches& switches)
    : Object(kDeviceNet),
      device_(device),
      node_(node),
      connections_(connections),
      switches_(switches) {}

void DeviceNetObject::configure() {
  core::Group51& group51 = device_.core.group51();
  address_ = switches_when_read_ = Address::from_switches(switches_.address());
  if (group51[kSoftwareAddress] != 0) {
    address_ = {.mac_id = static_cast<uint8_t>(group51[kMacId]),
                .baud_rate = static_cast<uint8_t>(group51[kBaudRate])};
  } else {
    // This also makes the drive refuse a master's writes to them.
    group51.show(kMacId, address_.mac_id);
    group51.show(kBaudRate, address_.baud_rate);
  }
}

Status DeviceNetObject::access(cip::Call& call) {
  if (call.sets()) {
    // A new baud rate waits for a reset, as the rest of the bus has to change with it.
    const Status status = access_setting(device_, call);
    if (status == Status::kSuccess && call.path.attribute == kMacIdAttribute) {
      address_.mac_id = static_cast<uint8_t>(call.value);
    }
    return status;
  }
  call.value = get(call.path.attribute);
  return Status::kSuccess;
}

uint32_t DeviceNetObject::get(uint16_t attribute) const {
  const Address switches = Address::from_switches(switches_.address());
  switch (attribute) {
    case kMacIdAttribute:
      return node_.address().mac_id;
    case kBaudRateAttribute:
      return node_.address().baud_rate;
    case kAllocation:  // Two bytes, the choice first.
      return uint32_t{connections_.master()} << 8U | connections_.choice();
    case kMacSwitchChanged:
      return switches.mac_id != switches_when_read_.mac_id ? 1 : 0;
    case kBaudSwitchChanged:
      return switches.baud_rate != switches_when_read_.baud_rate ? 1 : 0;
    case kMacSwitch:
      return switches.mac_id;
    default:
      return switches.baud_rate;
  }
}

Status DeviceNetObject::serve(cip::Call& call) {
  if (call.service == kAllocate) {
    return connections_.allocate(call);
  }
  return call.service == kRelease ? connections_.release(call) : Status::kServiceNotSupported;
}

ConfigurationObject::ConfigurationObject(cip::Device& device)
    : Object(kConfiguration), device_(device) {}

Status ConfigurationObject::access(cip::Call& call) {
  return call.path.attribute == kIdleMode ? device_.preferences.access(cip::kAbbIdleAction, call)
                                          : access_setting(device_, call);
}

}  // namespace slot51::devicenet
