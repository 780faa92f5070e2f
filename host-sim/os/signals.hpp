#pragma once

#include <sys/signalfd.h>

#include <csignal>

#include "host-sim/os/file.hpp"

namespace slot51::sim {

/// Readable once the process is asked to end. Call it before any thread starts, so that they all
/// leave these signals to the loop.
inline File catch_ending_signals() {
  sigset_t ending;
  sigemptyset(&ending);
  sigaddset(&ending, SIGINT);
  sigaddset(&ending, SIGTERM);
  // A blocked signal is delivered even if it is ignored, which would defeat nohup.
  struct sigaction hangup {};
  if (sigaction(SIGHUP, nullptr, &hangup) == 0 && hangup.sa_handler != SIG_IGN) {
    sigaddset(&ending, SIGHUP);
  }
  sigprocmask(SIG_BLOCK, &ending, nullptr);
  return File(signalfd(-1, &ending, SFD_CLOEXEC));
}

}  // namespace slot51::sim
