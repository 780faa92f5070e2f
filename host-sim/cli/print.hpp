#pragma once

#include <cerrno>
#include <cstdio>

#include "host-sim/os/file.hpp"

namespace slot51::sim {

/// A command's result, on standard output. Throws a UserError if that does not take it. A reader
/// that has had enough, like head, is no failure.
inline void print(const std::string& text) {
  const bool written =
      std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0;
  if (!written && errno != EPIPE) {
    fail("cannot write to standard output");
  }
}

}  // namespace slot51::sim
