#include "protocols/profibus/parameterisation.hpp"

#include "profiles/core/identity.hpp"

namespace slot51::profibus {
namespace {

constexpr uint8_t kWatchdogInMilliseconds = 0x04;  // In the first status byte.
// Over the three: publisher; the six alarms; structured, isochronous and redundant operation.
constexpr uint32_t kUnsupportedDpv1 = 0x20'FC'F8;

/// The bits of the header byte that no choice sets.
constexpr uint8_t kReservedHeader = 0xEA & ~(3 << kFailSafeMode.shift);
static_assert(kIgnoreZeros.highest << kIgnoreZeros.shift == 0x04 &&
              kVendorMode.highest << kVendorMode.shift == 0x10);

}  // namespace

Complaint parse_parameters(const Bytes& data, bool dpv1, Parameterisation& out) {
  const uint16_t ident =
      data.size() >= kStandardPrmSize ? load_be16(&data[kIdent]) : identity::kProfibusIdentNumber;
  if (ident != identity::kProfibusIdentNumber) {
    return {"Prm_Fault: got ident number %x, expected %x", ident, identity::kProfibusIdentNumber};
  }
  const auto size = static_cast<uint32_t>(kStandardPrmSize + user_size(dpv1));
  if (data.size() != size) {
    return {"Prm_Fault: got %d bytes, expected %d; the GSD file must suit 51.21",
            static_cast<uint32_t>(data.size()), size};
  }
  const uint8_t* extra = &data[kStandardPrmSize];
  const uint32_t dpv1_status = dpv1 ? load_be32(extra) >> 8 : 0;
  if ((dpv1_status & kUnsupportedDpv1) != 0) {
    return {"Prm_Fault: got DP-V1 status %x, expected no bit of %x", dpv1_status, kUnsupportedDpv1};
  }
  const uint8_t* user = &data[size - sizeof(UserParameters)];
  const uint8_t header = user[0];
  if ((header & kReservedHeader) != 0 || kFailSafeMode.of(header) > kFailSafeMode.highest) {
    return {"Prm_Fault: got header byte %x, expected 00-02 plus any of 04 and 10", header};
  }
  const uint8_t status = data[kStationStatus];
  uint32_t factors = 0;
  if ((status & kWatchdogOn) != 0) {
    factors = uint32_t{data[kWatchdogFactor1]} * data[kWatchdogFactor2];
    if (factors == 0) {
      return {"Prm_Fault: a watchdog factor of 0"};
    }
  }
  out.watchdog_ms = (extra[0] & kWatchdogInMilliseconds) != 0 ? factors : 10 * factors;
  out.status = status;
  out.groups = data[kGroups];
  out.acyclic = (dpv1_status >> 16 & kDpv1Enable) != 0;
  std::copy_n(user, sizeof(UserParameters), out.user.bytes.begin());
  return {};
}

Complaint parse_configuration(const Bytes& data, Ppo& ppo) {
  const auto size = static_cast<uint32_t>(data.size());
  uint32_t got = 0;
  for (size_t at = 0; at < size && at < sizeof(got); ++at) {
    got = got << 8 | data[at];
  }
  for (const Ppo& known : kPpos) {
    if (got == known.configuration() && size == (known.pkw_size != 0 ? 2 : 1)) {
      ppo = known;
      return {};
    }
  }
  return {"Cfg_Fault: got %x (%d bytes), expected F3F1, F3F5, F1, F5, F3F9 or F9", got, size};
}

}  // namespace slot51::profibus
