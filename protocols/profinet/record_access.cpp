#include "protocols/profinet/record_access.hpp"

namespace slot51::profinet {
namespace {

/// kCompatible is the index that the channel has on PROFIBUS.
enum ParameterIndex : uint16_t { kCompatible = 0x002F, kLocal = 0xB02E, kGlobal = 0xB02F };

constexpr size_t kIm0Index = 0xAFF0;

}  // namespace

bool RecordAccess::is_for_parameters() const {
  return header.index == kCompatible || header.index == kLocal || header.index == kGlobal;
}

bool RecordAccess::is_local() const { return header.index == kLocal; }

// The RETA-02 manual gives both APIs for both modes.
Status RecordAccess::check_parameter_access() const {
  const SubslotAddress& address = header.address;
  if (address.api != 0 && address.api != kProfidriveApi) {
    return Status::kInvalidArea;
  }
  if (is_local() && (address.slot != kParameterAccess.address.slot ||
                     address.subslot != kParameterAccess.address.subslot)) {
    return Status::kInvalidSlot;
  }
  return session == nullptr ? Status::kAccessDenied : Status::kOk;
}

std::optional<size_t> RecordAccess::im_number() const {
  if (header.index < kIm0Index || header.index > kIm0Index + Station::kLastIm) {
    return std::nullopt;
  }
  return header.index - kIm0Index;
}

Status RecordAccess::absent() const {
  const uint32_t api = header.address.api;
  const bool known_api = api == 0 || (api == kProfidriveApi && device.real_config.profidrive());
  return known_api ? Status::kInvalidSlot : Status::kInvalidArea;
}

}  // namespace slot51::profinet
