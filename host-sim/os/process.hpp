#pragma once

#include <sys/wait.h>

#include <cstring>
#include <string>

namespace slot51::sim {

/// A status from waitpid(2), in words.
inline std::string cause_of_end(int status) {
  return WIFSIGNALED(status) ? std::string("signal: ") + strsignal(WTERMSIG(status))
                             : "exit status " + std::to_string(WEXITSTATUS(status));
}

}  // namespace slot51::sim
