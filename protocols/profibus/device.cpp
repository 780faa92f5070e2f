#include "protocols/profibus/device.hpp"

#include "protocols/profibus/settings.hpp"

namespace slot51::profibus {
namespace {

using profidrive::kVendorBits;
using profidrive::read_only;
using profidrive::run_of;
using profidrive::Settings;
using profidrive::Type;
using profidrive::writable;

/// As the RPBA-01's manual lists them.
enum Number : uint16_t {
  kAddress = 918,
  kSystemNumber = 919,
  kSelectedPpo = 929,
  kFaultCode = 945,
  kFaultNumber = 947,
  kFaultAge = 948,
  kHardware = 961,
  kDetectedRate = 963,
  kIdentNumber = 964,
  kProfileNumber = 965,
};

constexpr uint16_t kProfileVersion = 0x0302;
// The fault buffer has eight places for each fault situation. The RPBA-01 fills the first place of
// the first six situations: subindexes 1, 9, 17 and so on.
constexpr uint16_t kFaultBufferSize = 64;
constexpr uint16_t kFaultStride = 8;
constexpr uint16_t kFaultsKept = 6;

constexpr auto kTable = std::to_array<profidrive::Parameter>({
    writable(kAddress, "Node address", kHighestAddress),
    read_only(kSystemNumber, "System number", Type::kOctetString, 4),
    read_only(kSelectedPpo, "PPO type"),
    run_of(kVendorBits,
           writable(profidrive::kFirstControlBit, "CW bit 11", Settings::kMaxControlSelection)),
    run_of(kVendorBits,
           writable(profidrive::kFirstStatusBit, "SW bit 11", Settings::kMaxStatusSelection)),
    read_only(kFaultCode, "Fault code", Type::kUnsigned16, kFaultBufferSize),
    read_only(kFaultNumber, "Fault number", Type::kUnsigned16, kFaultBufferSize),
    read_only(kFaultAge, "Fault age", Type::kUnsigned16, kFaultBufferSize),
    run_of(3, read_only(958, "Alarm 6")),
    read_only(kHardware, "Drive ID", Type::kOctetString, 4),
    read_only(kDetectedRate, "Baud rate"),
    read_only(kIdentNumber, "Ident number"),
    read_only(kProfileNumber, "Profile", Type::kOctetString, 2),
    writable(profidrive::kLoadDefaults, "Load defaults", 1),
    writable(profidrive::kSave, "Save", 1),
});

/// One element of an octet string that holds `value` in `size` bytes, the highest first.
uint8_t octet_of(uint32_t value, size_t size, uint16_t element) {
  return static_cast<uint8_t>(value >> 8 * (size - 1 - element));
}

}  // namespace

Device::Device(core::Core& core) : profidrive::Device(core, kTable) {}

uint32_t Device::read(uint16_t number, uint16_t element) const {
  const link::Identity& drive = core().link().identity();
  switch (number) {
    case kAddress:
      return live.address;
    case kSystemNumber:
      return octet_of(drive.product, 4, element);
    case kSelectedPpo:
      return live.ppo_type;
    case kFaultCode:
    case kFaultNumber:
    case kFaultAge:
      return read_fault(number, element);
    case kHardware:
      return octet_of(uint32_t{drive.product} << 16 | drive.revision, 4, element);
    case kDetectedRate:
      return live.rate;
    case kIdentNumber:
      return identity::kProfibusIdentNumber;
    case kProfileNumber:
      return octet_of(kProfileVersion, 2, element);
    default:
      return profidrive::Device::read(number, element);
  }
}

uint32_t Device::read_fault(uint16_t number, uint16_t element) const {
  if (element % kFaultStride != 1 || element >= kFaultsKept * kFaultStride) {
    return 0;
  }
  const core::History::Entry fault = faults().different(element / kFaultStride);
  if (number != kFaultAge || fault.code == 0) {
    return fault.code;
  }
  const auto age_s = static_cast<uint32_t>((now() - fault.time) / 1s);
  return std::min<uint32_t>(age_s, UINT16_MAX);
}

link::Request Device::drive_request(uint16_t number, uint16_t element, uint16_t value) const {
  const bool maps = (number == profidrive::kOutputMap || number == profidrive::kInputMap) &&
                    element >= profidrive::WordMap::kFixedWords;
  if (!maps && number != kAddress) {
    return profidrive::Device::drive_request(number, element, value);
  }
  const size_t setting = maps ? setting_of(direction_of(number), element) : size_t{kNodeAddress};
  return {
      .operation = link::Operation::kWrite, .id = link::setting_parameter(setting), .value = value};
}

}  // namespace slot51::profibus
