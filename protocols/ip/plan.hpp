#pragma once

#include "hal/support/result.hpp"
#include "profiles/core/group51.hpp"

namespace slot51::ip {

inline constexpr uint32_t kMaskOf24Bits = 0xFFFFFF00;

/// Where the IP address is to come from. Addresses are numbers: 10.0.0.6 is 0x0A000006.
struct Plan {
  enum class Source : uint8_t { kNone, kSwitch, kDhcp, kStored };

  Source source = Source::kNone;
  uint32_t address = 0;
  uint32_t mask = 0;
  uint32_t gateway = 0;

  bool operator==(const Plan&) const = default;
};

/// The DIP switch if it is set, or else DHCP if 51.03 asks for it, or else 51.04 to 51.15.
Result<Plan, core::Finding> plan_from(const core::Group51& group51, uint8_t switches);

/// Checks an address that a user or a tool has given. Null if it is fit to use.
const core::Condition* flaw_in(const Plan& plan);

/// Writes the plan to 51.03 to 51.15, which turns DHCP off.
void store(const Plan& plan, core::Group51& group51);

}  // namespace slot51::ip
