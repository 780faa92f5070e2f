#pragma once

#include "hal/support/result.hpp"
#include "profiles/core/group51.hpp"

namespace slot51::ip {

/// Where the IP address is to come from. Addresses are numbers: 10.0.0.6 is 0x0A000006.
struct Plan {
  enum class Source : uint8_t { kNone, kSwitch, kDhcp, kStored };

  Source source = Source::kNone;
  uint32_t address = 0;
  uint32_t mask = 0;
  uint32_t gateway = 0;

  bool operator==(const Plan& other) const;
};

/// The DIP switch if it is set, or else DHCP if 51.03 asks for it, or else 51.04 to 51.15.
/// An error is a sentence for the panel.
Result<Plan, const char*> plan_from(const core::Group51& settings, uint8_t switches);

/// Checks an address that a user or a tool has given. Null if it is fit to use.
const char* flaw_in(const Plan& plan);

/// Writes the plan to 51.03 to 51.15, which turns DHCP off.
void store(const Plan& plan, core::Group51& settings);

}  // namespace slot51::ip
