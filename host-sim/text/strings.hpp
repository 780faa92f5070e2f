#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace slot51::sim {

std::string_view trimmed(std::string_view text);
/// Of ASCII letters only.
std::string lower_case(std::string_view text);
std::string joined(const std::vector<std::string>& words, std::string_view separator);

}  // namespace slot51::sim
