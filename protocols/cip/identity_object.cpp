#include "protocols/cip/identity_object.hpp"

#include "profiles/core/identity.hpp"

namespace slot51::cip {
namespace {

using Reset = IdentityObject::Reset;

enum IdentityAttribute : uint8_t {
  kVendorId = 1,
  kDeviceType,
  kProductCode,
  kRevision,
  kStatus,
  kSerialNumber,
  kProductName,
};

constexpr auto kIdentityAttributes = std::to_array<Attribute>({
    {kVendorId, kUint},
    {kDeviceType, kUint},
    {kProductCode, kUint},
    {kRevision, kUint},
    {kStatus, kUint},
    {kSerialNumber, kUdint},
    {kProductName, kBytes},
});
constexpr Class kIdentity{kIdentityClass, 1, kIdentityAttributes};

enum class IdentityStatus : uint16_t {
  kOwned = 1U << 0,
  kConfigured = 1U << 2,
  kMinorRecoverableFault = 1U << 8,
  kMinorUnrecoverableFault = 1U << 9,
  kMajorRecoverableFault = 1U << 10,
  kMajorUnrecoverableFault = 1U << 11,
};

Result<Reset, Status> parse_reset(ByteReader in) {
  const uint8_t type = in.remaining() != 0 ? in.u8() : uint8_t{0};  // It may be left out.
  if (!in.finished()) {
    return Status::kTooMuchData;
  }
  if (type > static_cast<uint8_t>(Reset::kOutOfBox)) {
    return Status::kInvalidParameter;
  }
  return static_cast<Reset>(type);
}

}  // namespace

IdentityObject::IdentityObject(Device& device, uint32_t serial_number)
    : Object(kIdentity), device_(device), serial_number_(serial_number) {}

Status IdentityObject::access(Call& call) {
  switch (call.path.attribute) {
    case kVendorId:
      call.value = identity::kCipVendorId;
      break;
    case kDeviceType:
      call.value = kAcDriveDeviceType;
      break;
    case kProductCode:
      call.value = device_.core.link().identity().product;
      break;
    case kRevision:  // Two bytes, the major revision first.
      call.value = identity::kCipMinorRevision << 8 | identity::kCipMajorRevision;
      break;
    case kStatus:
      call.value = status_word();
      break;
    case kSerialNumber:
      call.value = serial_number_;
      break;
    default:
      write_name(call.reply);
      break;
  }
  return Status::kSuccess;
}

/// As a SHORT_STRING: its length, and its characters.
void IdentityObject::write_name(ByteWriter& out) const {
  const std::string_view module = device_.network.module_name;
  const std::string_view drive = device_.core.link().identity().name.view();
  out.u8(static_cast<uint8_t>(module.size() + kNameJoint.size() + drive.size()));
  for (const std::string_view part : {module, kNameJoint, drive}) {
    out.put({reinterpret_cast<const uint8_t*>(part.data()), part.size()});
  }
}

uint16_t IdentityObject::status_word() const {
  const core::Control& control = device_.control();
  const link::LinkState link = device_.core.link().state();
  const bool gone = link == link::LinkState::kPermanentlyLost;
  Flags<IdentityStatus> word;
  word.set(IdentityStatus::kOwned, device_.owned);
  word.set(IdentityStatus::kConfigured,
           !device_.preferences.all_factory() || device_.assemblies.choice() != AssemblyChoice{});
  word.set(IdentityStatus::kMinorRecoverableFault,
           control.has(link::StateFlag::kWarning) ||
               device_.core.diagnostics().has(core::Severity::kConfigError));
  word.set(IdentityStatus::kMinorUnrecoverableFault,
           device_.core.store().health() != StoreError::kNone);
  word.set(gone ? IdentityStatus::kMajorUnrecoverableFault : IdentityStatus::kMajorRecoverableFault,
           control.has(link::StateFlag::kFault) || link != link::LinkState::kUp);
  return word.raw;
}

Status IdentityObject::serve(Call& call) {
  if (call.service != Service::kReset) {
    return Status::kServiceNotSupported;
  }
  const Result<Reset, Status> reset = parse_reset(ByteReader(call.data));
  if (!reset) {
    return reset.error();
  }
  if (*reset == Reset::kOutOfBox) {
    // A drive that is locked or silent could not take the factory values of group 51.
    const Status status = device_.ask(
        call, 0,
        {.operation = link::Operation::kCheckWrite, .id = device_.network.writable_setting});
    if (status != Status::kSuccess) {
      return status;
    }
  }
  reset_asked_ = *reset;
  return Status::kSuccess;
}

}  // namespace slot51::cip
