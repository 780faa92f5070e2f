#pragma once

// The conditions of the EtherCAT slave. Those of its PDO mapping are in protocols/cia301.

#include "profiles/core/condition.hpp"

namespace slot51::ethercat::condition {

using core::Condition;
using core::Family;
using core::Severity;

// The AL state. Exactly one of these stands.

inline constexpr Condition kInit{Family::kEtherCat, 1, Severity::kState, "state_init",
                                 "the slave is in INIT"};
inline constexpr Condition kPreOp{Family::kEtherCat, 2, Severity::kState, "state_pre_op",
                                  "the slave is in PRE-OP"};
inline constexpr Condition kSafeOp{Family::kEtherCat, 3, Severity::kState, "state_safe_op",
                                   "the slave is in SAFE-OP"};
inline constexpr Condition kOp{Family::kEtherCat, 4, Severity::kState, "state_op",
                               "the slave is in OP"};

/// Until either port has one.
inline constexpr Condition kNoLink{Family::kEtherCat, 5, Severity::kObstacle, "no_link",
                                   "the adapter has no Ethernet link"};
/// The setting, 51.02, and its value. Until a refresh brings another.
inline constexpr Condition kUnknownProfile{Family::kEtherCat, 6, Severity::kConfigError,
                                           "unknown_profile",
                                           "%p = %d is neither 0 (DSP 402) nor 1 (ABB Drives)"};
/// From the request for SAFE-OP, until the slave is back in PRE-OP or INIT.
inline constexpr Condition kUnwatched{
    Family::kEtherCat, 7, Severity::kNotice, "supervision_off",
    "no outputs feed a watchdog, so the motor would run on without its master"};
/// Until the master next requests a state, or clears the count in register 0x0443.
inline constexpr Condition kPdiWatchdogExpired{
    Family::kEtherCat, 8, Severity::kNotice, "pdi_watchdog",
    "the firmware was held up for longer than the PDI watchdog allows"};

// Faults in the master's set-up. Acknowledging the error does not mend one, so it stands until the
// master next asks for the state that was refused.

/// The sync manager.
inline constexpr Condition kBadMailbox{Family::kEtherCat, 9, Severity::kObstacle, "bad_mailbox",
                                       "SM%d is not set up as a mailbox of 50 to 256 bytes"};
/// The sync manager, and the length that it should have.
inline constexpr Condition kBadSyncManager{Family::kEtherCat, 10, Severity::kObstacle,
                                           "bad_sync_manager",
                                           "SM%d is not set up for the %d bytes of its PDOs"};
/// The sync manager, and how many parameters the drive carries.
inline constexpr Condition kPdosTooLong{
    Family::kEtherCat, 11, Severity::kObstacle, "pdos_too_long",
    "the PDOs of SM%d have more than %d drive parameters or 96 bytes"};
inline constexpr Condition kBadSyncSetup{
    Family::kEtherCat, 12, Severity::kObstacle, "bad_sync_setup",
    "the distributed clock must give SYNC0 alone, or be off and not chosen in 0x1C32"};
/// The cycle, in nanoseconds.
inline constexpr Condition kBadSync0Cycle{Family::kEtherCat, 13, Severity::kObstacle,
                                          "bad_sync0_cycle",
                                          "the SYNC0 cycle of %d ns is outside 125 us to 1 s"};

// The other AL errors. One stands until the master acknowledges it or asks for INIT, or another
// error takes its place.

/// The state, and the AL status code. For a refusal that has no condition of its own in this file.
inline constexpr Condition kRequestRefused{
    Family::kEtherCat, 14, Severity::kObstacle, "request_refused",
    "the request for AL state %d was refused with status code 0x%x"};
/// The sync manager.
inline constexpr Condition kSyncManagerChanged{Family::kEtherCat, 15, Severity::kObstacle,
                                               "sync_manager_changed",
                                               "the master changed SM%d while it was in use"};
inline constexpr Condition kNoOutputs{Family::kEtherCat, 16, Severity::kObstacle, "no_outputs",
                                      "OP was refused, since the master sent no outputs"};
inline constexpr Condition kNoSync0{Family::kEtherCat, 17, Severity::kObstacle, "no_sync0",
                                    "OP was refused, since SYNC0 is on but no pulse came"};
inline constexpr Condition kWatchdogExpired{
    Family::kEtherCat, 18, Severity::kObstacle, "watchdog_expired",
    "the outputs stopped and the watchdog took the slave to SAFE-OP"};
inline constexpr Condition kSync0Lost{Family::kEtherCat, 19, Severity::kObstacle, "sync0_lost",
                                      "SYNC0 stopped, which took the slave to SAFE-OP"};
inline constexpr Condition kDriveSilent{Family::kEtherCat, 20, Severity::kObstacle,
                                        "drive_was_silent",
                                        "the drive did not answer, which left the slave in PRE-OP"};
inline constexpr Condition kRefreshed{Family::kEtherCat, 21, Severity::kObstacle, "refreshed",
                                      "a refresh of group 51 took the slave to PRE-OP"};
inline constexpr Condition kRestarted{Family::kEtherCat, 22, Severity::kObstacle, "slave_restarted",
                                      "the adapter has restarted, which took the slave to INIT"};

inline constexpr std::array kAll{
    &kInit,
    &kPreOp,
    &kSafeOp,
    &kOp,
    &kNoLink,
    &kUnknownProfile,
    &kUnwatched,
    &kPdiWatchdogExpired,
    &kBadMailbox,
    &kBadSyncManager,
    &kPdosTooLong,
    &kBadSyncSetup,
    &kBadSync0Cycle,
    &kRequestRefused,
    &kSyncManagerChanged,
    &kNoOutputs,
    &kNoSync0,
    &kWatchdogExpired,
    &kSync0Lost,
    &kDriveSilent,
    &kRefreshed,
    &kRestarted,
};

}  // namespace slot51::ethercat::condition
