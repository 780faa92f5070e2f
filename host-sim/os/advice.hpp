#pragma once

// What to tell the user to do, in commands that fit this machine and this installation.

#include <string>

namespace slot51::sim {

/// Throws a UserError for a port that `flag` chose, with the cure that goes with errno.
[[noreturn]] void fail_to_listen(const std::string& what, const std::string& flag);

/// The command that gives this program a capability, like "cap_net_raw". In quotes, for a sentence.
std::string command_to_grant(const std::string& capability);

/// The command that starts one of the project's masters, like "profibus.py": from an installed
/// package, or else from the top of a checkout.
std::string master_command(const std::string& name);

}  // namespace slot51::sim
