#pragma once

#include <string>

#include "profiles/link/bit_rate.hpp"

namespace slot51::sim {

/// The next whole console text of the adapter on that port, which is opened for reading only.
/// Throws a UserError that says what to check if none comes.
std::string read_console(const std::string& device, link::BitRate rate);

}  // namespace slot51::sim
