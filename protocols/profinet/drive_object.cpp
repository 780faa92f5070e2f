#include "protocols/profinet/drive_object.hpp"

#include "protocols/profinet/catalogue.hpp"
#include "protocols/profinet/channel_error.hpp"

namespace slot51::profinet {
namespace {

using profidrive::Mode;
using profidrive::Parameter;
using profidrive::profidrive_only;
using profidrive::read_only;
using profidrive::Type;
using profidrive::writable;

enum Number : uint16_t {
  kSystemNumber = 919,
  kTelegramSelection = 922,
  kSignals = 923,
  kFaultCodes = 945,
  kFaultCodeList = 946,
  kFaultNumbers = 947,
  kFaultTimes = 948,
  kDeviceIdentification = 964,
  kProfileNumber = 965,
  kObjectIdentification = 975,
  kObjectList = 978,
  kNumberList = 980,  ///< And nine more, which are empty.
  kStationName = 61000,
  kStationAddress,
  kStationMac,
  kStationGateway,
  kStationMask,
};

/// Parameter 965: PROFIdrive is profile 3, and this is its version 4.1.
constexpr uint8_t kProfile = 3;
constexpr uint8_t kProfileVersion = 41;

/// The elements of 964 and 975.
enum Identification : uint16_t { kManufacturer, kType, kVersion, kYear, kDayAndMonth };

/// The faults from one fault reset to the next are a "situation". The buffer has eight.
constexpr uint16_t kFaultsInASituation = 8;
constexpr uint16_t kFaultBufferSize = 8 * kFaultsInASituation;
constexpr uint16_t kNumberListSize = 48;

/// By the profile's signal number: STW1 is 1, ZSW1 2, NSOLL_A 5 and NIST_A 6.
constexpr std::array<uint16_t, 7> kSignalWords{0, core::kControlWord, core::kStatusWord, 0,
                                               0, core::kReference1,  core::kActual1};

constexpr Parameter array(uint16_t number, const char* name, uint16_t elements) {
  return read_only(number, name, Type::kUnsigned16, elements);
}

constexpr auto kParameters = std::to_array<Parameter>({
    array(profidrive::kOutputMap, "PZD out", profidrive::kMaxWords),
    array(profidrive::kInputMap, "PZD in", profidrive::kMaxWords),
    read_only(kSystemNumber, "System number", Type::kVisibleString, 16),
    profidrive_only(read_only(kTelegramSelection, "Telegram")),
    profidrive_only(array(kSignals, "Signal list", kSignalWords.size())),
    profidrive_only(writable(profidrive::kControlRights, "Control rights", 1)),
    profidrive_only(
        writable(profidrive::kOperatingMode, "Operating mode", profidrive::kTorqueMode)),
    read_only(profidrive::kFaultMessages, "Fault messages"),
    array(kFaultCodes, "Fault code", kFaultBufferSize),
    array(kFaultCodeList, "Fault code list", UINT16_MAX),
    array(kFaultNumbers, "Fault number", kFaultBufferSize),
    read_only(kFaultTimes, "Fault time", Type::kTimeDifference, kFaultBufferSize),
    array(kDeviceIdentification, "Device ident", 6),
    profidrive_only(read_only(kProfileNumber, "Profile number", Type::kOctetString, 2)),
    profidrive_only(array(kObjectIdentification, "DO ident", 8)),
    writable(profidrive::kLoadDeviceDefaults, "Load defaults", 1),
    writable(profidrive::kSaveDevice, "Save parameters", 1),
    profidrive_only(read_only(kObjectList, "DO list", Type::kUnsigned8, 256)),
    profidrive_only(array(kNumberList, "Number list", kNumberListSize)),
    profidrive_only(profidrive::run_of(9, array(kNumberList + 1, "Number list", 1))),
    read_only(kStationName, "Name of station", Type::kVisibleString, 24),
    read_only(kStationAddress, "IP of station", Type::kUnsigned32),
    read_only(kStationMac, "MAC of station", Type::kUnsigned8, 6),
    read_only(kStationGateway, "Default gateway", Type::kUnsigned32),
    read_only(kStationMask, "Subnet mask", Type::kUnsigned32),
});

/// In rising order, and then zeros. The standard leaves the lists themselves out.
constexpr auto kDefinedNumbers = [] {
  FixedVector<uint16_t, kNumberListSize> numbers;
  for (const auto table : {std::span<const Parameter>(kParameters),
                           std::span<const Parameter>(profidrive::kCommonParameters)}) {
    for (const Parameter& parameter : table) {
      for (uint16_t number = parameter.number; parameter.has(number); ++number) {
        if (number / 10 != kNumberList / 10 &&
            std::ranges::find(numbers, number) == numbers.end()) {
          numbers.push_back(number);
        }
      }
    }
  }
  std::ranges::sort(numbers);
  return numbers;
}();
static_assert(kDefinedNumbers.size() < kNumberListSize);

uint8_t letter(std::string_view text, size_t place) {
  return static_cast<uint8_t>(place < text.size() ? text[place] : ' ');
}

}  // namespace

DriveObject::DriveObject(core::Core& core, const Station& station)
    : Device(core, kParameters), station_(station) {}

uint32_t DriveObject::read(uint16_t number, uint16_t element) const {
  switch (number) {
    case kSystemNumber:
      return letter(core().link().identity().name.view(), element);
    case kTelegramSelection:
      return kTelegram1.ident;
    case kSignals:
      return kSignalWords[element];
    case kFaultCodeList:
      return static_cast<uint16_t>(channel_error(element));
    case kFaultCodes:
    case kFaultNumbers:
    case kFaultTimes:
      return read_fault(number, element);
    case kDeviceIdentification:
    case kObjectIdentification:
      return read_identification(number, element);
    case kProfileNumber:
      return element == 0 ? kProfile : kProfileVersion;
    case kObjectList:
      return element == 1 ? 1 : 0;
    case kNumberList:
      return kDefinedNumbers.value_at(element);
    case kStationName:
      return letter(station_.name(), element);
    case kStationAddress:
      return station_.ip().address();
    case kStationMac:
      return station_.mac()[element];
    case kStationGateway:
      return station_.ip().gateway();
    case kStationMask:
      return station_.ip().mask();
    default:
      return Device::read(number, element);
  }
}

uint32_t DriveObject::read_fault(uint16_t number, uint16_t element) const {
  const auto fault = faults().at(element / kFaultsInASituation, element % kFaultsInASituation);
  if (number == kFaultNumbers || fault.code == 0) {
    return fault.code;
  }
  if (number == kFaultCodes) {
    return static_cast<uint16_t>(channel_error(fault.code));
  }
  // Milliseconds from the adapter's start. A fault from before it has none.
  return static_cast<uint32_t>(uptime(std::max(fault.time, Instant{})) / 1ms);
}

uint32_t DriveObject::read_identification(uint16_t number, uint16_t element) const {
  const bool device = number == kDeviceIdentification;
  switch (element) {
    case kManufacturer:
      return identity::kProfinetVendorId;
    case kType:
      return device ? identity::kProfinetDeviceId : core().link().identity().product;
    case kVersion:
      return identity::kRevisionDigits[0] * 100U + identity::kRevisionDigits[1];
    case kYear:
      return identity::kFirmwareYear;
    case kDayAndMonth:
      return identity::kFirmwareDay * 100U + identity::kFirmwareMonth;
    default:
      // The rest are all 1: the number of drive objects in 964, and in 975 the object's type (an
      // axis), its application class and its ID.
      return 1;
  }
}

}  // namespace slot51::profinet
