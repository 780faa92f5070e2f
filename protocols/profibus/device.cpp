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

constexpr std::array kOwnNumbers{kAddress,      kSystemNumber, kSelectedPpo,  kHardware,
                                 kDetectedRate, kIdentNumber,  kProfileNumber};
constexpr uint16_t kProfileVersion = 0x0302;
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

}  // namespace

Device::Device(core::Core& core) : profidrive::Device(core, kTable) {}

uint32_t Device::read(uint16_t number, uint16_t element) const {
  if (number >= kFaultCode && number <= kFaultAge) {
    return read_fault(number, element);
  }
  const link::Identity& drive = core().link().identity();
  const auto octet = [element](uint32_t string) { return string << 8 * (element & 3) >> 24; };
  const std::array<uint32_t, kOwnNumbers.size()> values{
      live.address,
      octet(drive.product),
      live.ppo_type,
      octet(uint32_t{drive.product} << 16 | drive.revision),
      live.rate,
      identity::kProfibusIdentNumber,
      octet(kProfileVersion << 16)};
  for (size_t place = 0; place < values.size(); ++place) {
    if (kOwnNumbers[place] == number) {
      return values[place];
    }
  }
  return profidrive::Device::read(number, element);
}

inline uint32_t Device::read_fault(uint16_t number, uint16_t element) const {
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
