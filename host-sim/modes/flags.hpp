#pragma once

// The flags of the modes with a serial drive link. Each function throws a UserError.

#include "host-sim/options.hpp"
#include "profiles/link/bit_rate.hpp"

namespace slot51::sim {

/// A PC can keep a process from running for far longer than a drive's processor ever pauses.
inline constexpr std::chrono::milliseconds kUsualLinkTimeout{1000};

/// Refuses a flag that belongs to a half which this run does not have.
void check_mode_flags(const Options& options);

/// Empty text gives the default.
link::BitRate parse_baud(const std::string& text);
std::chrono::milliseconds parse_link_timeout(const std::string& text);

}  // namespace slot51::sim
