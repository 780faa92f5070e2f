#pragma once

#include "profiles/core/condition.hpp"

namespace slot51::devicenet::condition {

using core::Condition;
using core::Family;
using core::Severity;

// Why the adapter is not on the bus. Those that are faults stand until a refresh.

inline constexpr Condition kNoBaudRate{Family::kDeviceNet, 1, Severity::kConfigError,
                                       "no_baud_rate",
                                       "switches 1 and 2 are both on, which is no baud rate"};
inline constexpr Condition kBusOff{
    Family::kDeviceNet, 2, Severity::kObstacle, "bus_off",
    "bus-off: check the wiring and the baud rate, then refresh with 51.27"};
/// The MAC ID.
inline constexpr Condition kDuplicateMacId{Family::kDeviceNet, 3, Severity::kObstacle,
                                           "duplicate_address", "another node has MAC ID %d"};
/// The adapter's own bit rate. Until a good frame comes.
inline constexpr Condition kFramesDamaged{Family::kDeviceNet, 4, Severity::kObstacle,
                                          "frames_damaged",
                                          "frames arrive damaged: is the bus at %d bit/s?"};
/// The MAC ID. For two seconds, or as long as no other node acknowledges the check.
inline constexpr Condition kJoining{Family::kDeviceNet, 5, Severity::kState, "joining",
                                    "checking that MAC ID %d is free"};

inline constexpr std::array kOffTheBus{&kNoBaudRate, &kBusOff, &kDuplicateMacId, &kFramesDamaged,
                                       &kJoining};

/// The master's MAC ID. Until it releases the last of its connections, or that times out.
inline constexpr Condition kAllocated{Family::kDeviceNet, 6, Severity::kState, "allocated",
                                      "master %d has allocated the node"};
/// The connection's instance, and its watchdog's time in milliseconds. It is raised for an explicit
/// connection only if the drive depended on that. Until a master allocates or releases connections,
/// and none is left that has timed out.
inline constexpr Condition kTimedOut{Family::kDeviceNet, 7, Severity::kObstacle, "watchdog_expired",
                                     "connection %d has timed out after %d ms of silence"};
/// The output assembly and its size. Until outputs of that size come, or their connection is gone.
inline constexpr Condition kWrongSize{Family::kDeviceNet, 8, Severity::kObstacle, "wrong_size",
                                      "outputs dropped: assembly %d takes %d bytes"};
/// What 51.06 and 51.07 said, and what they have become. Until the next refresh.
inline constexpr Condition kAssembliesReplaced{Family::kDeviceNet, 9, Severity::kNotice,
                                               "assemblies_replaced",
                                               "assemblies %d and %d are no pair; using %d and %d"};
/// The instance of the connection that the drive has its commands from. While that has no watchdog.
inline constexpr Condition kSupervisionOff{
    Family::kDeviceNet, 10, Severity::kNotice, "supervision_off",
    "connection %d has no packet rate, so the motor would run on without its master"};
/// The drive has lost its master by a release, or a refresh that changed the assemblies. Until a
/// master allocates, or is in control again.
inline constexpr Condition kReleased{Family::kDeviceNet, 11, Severity::kObstacle, "released",
                                     "the connection that commanded the drive has been released"};
/// The MAC ID and the baud rate in force. While the adapter is on the bus and has no master.
inline constexpr Condition kUnallocated{Family::kDeviceNet, 12, Severity::kState, "unallocated",
                                        "no scanner has allocated MAC ID %d at %d kbit/s"};

inline constexpr std::array kAll{
    &kNoBaudRate, &kBusOff,    &kDuplicateMacId,     &kFramesDamaged,  &kJoining,  &kAllocated,
    &kTimedOut,   &kWrongSize, &kAssembliesReplaced, &kSupervisionOff, &kReleased, &kUnallocated,
};

}  // namespace slot51::devicenet::condition
