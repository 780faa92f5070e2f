#pragma once

#include <string>

#include "hal/support/time.hpp"

namespace slot51::sim {

/// How long a drive has for a request: to take it up, and to see it through.
inline constexpr Duration kLongestAnswer = 10s;

struct ApiReply {
  int status;
  std::string body;  ///< JSON. An error is {"error": "one sentence"}.
};

ApiReply api_error(int status, const std::string& message);

}  // namespace slot51::sim
