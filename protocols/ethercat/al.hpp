#pragma once

// The states of a slave's application layer (AL), and why it refuses or leaves one. The numbers are
// those of ETG.1000.6.

#include <cstdint>

#include "profiles/core/condition.hpp"

namespace slot51::ethercat {

/// Numbered as in the AL control and status registers.
enum class State : uint8_t { kInit = 1, kPreOp = 2, kBootstrap = 3, kSafeOp = 4, kOp = 8 };

enum class StatusCode : uint8_t {
  kNone = 0x00,
  kInvalidChange = 0x11,
  kUnknownState = 0x12,
  kNoBootstrap = 0x13,
  kBadMailboxes = 0x16,
  kNoValidInputs = 0x18,
  kWatchdog = 0x1B,
  kBadOutputChannel = 0x1D,
  kBadInputChannel = 0x1E,
  kNeedsPreOp = 0x22,
  kBadInputMapping = 0x24,
  kBadOutputMapping = 0x25,
  kInconsistentSettings = 0x26,
  kSyncLost = 0x2C,
  kNoSync = 0x2D,
  kBadSyncSetup = 0x30,
  kBadSync0Cycle = 0x36,
  kRestarted = 0x60,
};

/// An AL error: its code for the master, and its cause for the user.
struct AlError {
  AlError(StatusCode status_code, const core::Condition& condition,
          const core::Arguments& arguments = {})
      : code(status_code), cause{&condition, arguments} {}

  StatusCode code;
  core::Finding cause;
};

}  // namespace slot51::ethercat
