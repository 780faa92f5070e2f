#pragma once

#include <stdexcept>

namespace slot51::sim {

/// Something that the user can put right. It is shown as one line, and the exit status is 2.
class UserError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline constexpr int kUserErrorStatus = 2;

inline int exit_status_for(const std::exception& error) {
  return dynamic_cast<const UserError*>(&error) != nullptr ? kUserErrorStatus : 1;
}

}  // namespace slot51::sim
