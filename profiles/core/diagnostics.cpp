#include "profiles/core/diagnostics.hpp"

#include <algorithm>

namespace slot51::core {

void Diagnostics::raise(const Condition& condition, const Arguments& arguments) {
  if (const Finding* standing = find(condition); standing != standing_.end()) {
    if (standing->arguments == arguments) {
      return;
    }
    erase(standing);
  }
  Finding* const place = std::ranges::find_if(standing_, [&](const Finding& other) {
    return other.condition->severity <= condition.severity;
  });
  standing_.resize(standing_.size() + 1);  // A full list stays as long, and loses its last.
  if (place != standing_.end()) {
    std::copy_backward(place, standing_.end() - 1, standing_.end());
    *place = {&condition, arguments};
    ++changes_;
  }
}

void Diagnostics::clear(const Condition& condition) {
  if (const Finding* standing = find(condition); standing != standing_.end()) {
    erase(standing);
  }
}

void Diagnostics::set(const Condition& condition, bool stands, const Arguments& arguments) {
  if (stands) {
    raise(condition, arguments);
  } else {
    clear(condition);
  }
}

void Diagnostics::clear(std::span<const Condition* const> conditions) {
  for (const Condition* condition : conditions) {
    clear(*condition);
  }
}

void Diagnostics::clear(Family first, Family last) {
  for (size_t index = standing_.size(); index-- > 0;) {
    const Family family = standing_[index].condition->family();
    if (family >= first && family <= last) {
      erase(&standing_[index]);
    }
  }
}

bool Diagnostics::has(Severity severity) const {
  for (const Finding& finding : standing_) {
    if (finding.condition->severity == severity) {
      return true;
    }
  }
  return false;
}

void Diagnostics::set_ip_address(uint32_t address) {
  changes_ += address != ip_address_ ? 1 : 0;
  ip_address_ = address;
}

void Diagnostics::set_name(std::string_view name) {
  // An equal name is a change too, as it may be the old one's memory with new letters.
  changes_ += name.empty() && name_.empty() ? 0 : 1;
  name_ = name;
}

const Finding* Diagnostics::find(const Condition& condition) const {
  const Finding* finding = standing_.begin();
  while (finding != standing_.end() && finding->condition != &condition) {
    ++finding;
  }
  return finding;
}

void Diagnostics::erase(const Finding* finding) {
  Finding* const place = standing_.begin() + (finding - standing_.begin());
  std::copy(place + 1, standing_.end(), place);
  standing_.resize(standing_.size() - 1);
  ++changes_;
}

}  // namespace slot51::core
