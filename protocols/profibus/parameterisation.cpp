#include "protocols/profibus/parameterisation.hpp"

#include <cstring>

#include "profiles/core/identity.hpp"
#include "protocols/profibus/conditions.hpp"

namespace slot51::profibus {
namespace {

using core::Finding;

constexpr size_t kFirstStatusAt = kStandardPrmSize;
constexpr uint8_t kWatchdogInMilliseconds = 0x04;  // In the first status byte. Else it is in 10 ms.

// What DP-V1's three status bytes can ask for and this slave lacks, with the first byte highest.
constexpr uint32_t kPublisher = 0x20'00'00;
constexpr uint32_t kAlarms = 0x00'FC'00;
constexpr uint32_t kDpv2Features = 0x00'00'F8;  // Structured, isochronous and redundant operation.
constexpr uint32_t kUnsupportedDpv1 = kPublisher | kAlarms | kDpv2Features;

constexpr uint8_t kReservedHeader = 0xC0;

bool is_sound_header(uint8_t header) {
  return (header & kReservedHeader) == 0 && kFailSafeMode.of(header) <= kFailSafeMode.highest &&
         kIgnoreZeros.of(header) <= kIgnoreZeros.highest &&
         kVendorMode.of(header) <= kVendorMode.highest;
}

}  // namespace

// This runs in the receive interrupt, so it checks the length once and then reads in place.
std::optional<Finding> check_parameters(Bytes data, bool dpv1) {
  // The ident number comes before the length, as it explains why another device's length differs.
  if (data.size() >= kStandardPrmSize &&
      load_be16(&data[kIdent]) != identity::kProfibusIdentNumber) {
    return Finding{&condition::kWrongIdent,
                   {load_be16(&data[kIdent]), identity::kProfibusIdentNumber}};
  }
  const auto size = static_cast<uint32_t>(kStandardPrmSize + user_size(dpv1));
  if (data.size() != size) {
    return Finding{&condition::kWrongParameterLength, {static_cast<uint32_t>(data.size()), size}};
  }
  const uint32_t dpv1_status = dpv1 ? load_be32(&data[kFirstStatusAt]) >> 8 : 0;
  if ((dpv1_status & kUnsupportedDpv1) != 0) {
    return Finding{&condition::kUnsupportedDpv1Status, {dpv1_status, kUnsupportedDpv1}};
  }
  const uint8_t header = data.last(sizeof(UserParameters)).front();
  if (!is_sound_header(header)) {
    return Finding{&condition::kWrongHeaderByte, {header}};
  }
  if ((data[kStationStatus] & kWatchdogOn) != 0 &&
      (data[kWatchdogFactor1] == 0 || data[kWatchdogFactor2] == 0)) {
    return Finding{&condition::kZeroWatchdogFactor};
  }
  return std::nullopt;
}

void Parameterisation::assign(Bytes data, bool dpv1) {
  const uint8_t status = data[kStationStatus];
  const uint32_t unit_ms = (data[kFirstStatusAt] & kWatchdogInMilliseconds) != 0 ? 1 : 10;
  watchdog_ms =
      (status & kWatchdogOn) != 0 ? unit_ms * data[kWatchdogFactor1] * data[kWatchdogFactor2] : 0;
  freeze_allowed = (status & kFreezeAllowed) != 0;
  sync_allowed = (status & kSyncAllowed) != 0;
  groups = data[kGroups];
  acyclic = dpv1 && (data[kFirstStatusAt] & kDpv1Enable) != 0;
  std::memcpy(user.bytes.data(), data.last(user.bytes.size()).data(), user.bytes.size());
}

}  // namespace slot51::profibus
