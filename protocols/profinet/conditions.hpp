#pragma once

// PROFINET's own conditions. It also raises core::condition::kPlcStopped.

#include "profiles/core/condition.hpp"

namespace slot51::profinet::condition {

using core::Condition;
using core::Family;
using core::Severity;

/// Until a tool gives it one.
inline constexpr Condition kNoStationName{Family::kProfinet, 1, Severity::kObstacle,
                                          "no_station_name",
                                          "no station name, so no controller finds the adapter"};

/// The note has the beginning of the name. Until a tool erases it.
inline constexpr Condition kStationName{Family::kProfinet, 19, Severity::kState, "station_name",
                                        "station name %s"};

// Of the controller's connection. They all end with it.

/// The controller's address.
inline constexpr Condition kConnectedProfidrive{Family::kProfinet, 2, Severity::kState,
                                                "master_connected",
                                                "controller %a connected in PROFIdrive mode"};
/// The controller's address.
inline constexpr Condition kConnectedVendor{Family::kProfinet, 3, Severity::kState,
                                            "master_connected",
                                            "controller %a connected in vendor mode"};
/// Until the controller has confirmed ApplicationReady, and has sent a cyclic frame after that.
inline constexpr Condition kStartingUp{Family::kProfinet, 4, Severity::kObstacle, "starting_up",
                                       "the controller has not finished its start-up"};
/// The PLC runs, but the IOPS of an output is bad, or it has no telegram that the device knows.
/// Until good outputs come, or the PLC stops.
inline constexpr Condition kBadOutputs{Family::kProfinet, 5, Severity::kObstacle, "bad_outputs",
                                       "the controller sends no outputs that it marks as good"};
/// The module, submodule, slot and subslot of the first that is not as the controller expects.
inline constexpr Condition kWrongModule{
    Family::kProfinet, 6, Severity::kConfigError, "wrong_module",
    "the controller expects module %xh, submodule %xh in slot %d.%d, which this lacks"};
/// The first such word, counted from 1, and its target. A refresh that mends the mapping ends it.
inline constexpr Condition kUnmappableOutput{Family::kProfinet, 7, Severity::kConfigError,
                                             "unmappable_word",
                                             "output PZD%d = %d is not a word that can be written"};
/// As kUnmappableOutput.
inline constexpr Condition kUnmappableInput{Family::kProfinet, 8, Severity::kConfigError,
                                            "unmappable_word",
                                            "input PZD%d = %d is not a word that can be read"};

inline constexpr std::array kOfConnection{
    &kConnectedProfidrive, &kConnectedVendor,  &kStartingUp,      &kBadOutputs,
    &kWrongModule,         &kUnmappableOutput, &kUnmappableInput,
};

// A Connect was refused. The arguments are the caller's address and the PNIOStatus.

/// No controller is connected, and this caller may be one. Until a controller connects, or the
/// device is given a name.
inline constexpr Condition kConnectionRefused{Family::kProfinet, 9, Severity::kObstacle,
                                              "connection_refused",
                                              "refused a connection from %a with status %xh"};
/// A second controller or supervisor. Until a connection begins or ends, or none has been refused
/// for 30 s.
inline constexpr Condition kDeviceInUse{Family::kProfinet, 10, Severity::kNotice, "device_in_use",
                                        "refused a connection from %a: another has the device"};
/// A faulty Connect that keeps no controller from the drive. It ends as kDeviceInUse does.
inline constexpr Condition kOtherRefused{Family::kProfinet, 11, Severity::kNotice,
                                         "other_connection_refused",
                                         "refused a connection from %a with status %xh"};

inline constexpr std::array kRefusalNotices{&kDeviceInUse, &kOtherRefused};

// Why the last controller's connection ended. The arguments are that controller's address and the
// PNIOStatus. One of them stands until a controller connects, or the device is given a name.

inline constexpr Condition kWatchdogExpired{
    Family::kProfinet, 12, Severity::kObstacle, "watchdog_expired",
    "connection ended: the controller's cyclic data stopped coming from %a"};
inline constexpr Condition kStartUpTimedOut{
    Family::kProfinet, 13, Severity::kObstacle, "start_up_timed_out",
    "connection ended: the controller at %a did not finish its start-up"};
inline constexpr Condition kAlarmUnacknowledged{
    Family::kProfinet, 14, Severity::kObstacle, "alarm_unacknowledged",
    "connection ended: the controller at %a did not acknowledge an alarm"};
inline constexpr Condition kReadyRefused{
    Family::kProfinet, 15, Severity::kObstacle, "ready_refused",
    "connection ended: the controller at %a refused ApplicationReady"};
inline constexpr Condition kEndedByController{Family::kProfinet, 16, Severity::kObstacle,
                                              "ended_by_controller",
                                              "connection ended by the controller at %a"};
inline constexpr Condition kAddressChanged{
    Family::kProfinet, 17, Severity::kObstacle, "address_changed",
    "connection ended: the IP address has changed, which cuts off the controller at %a"};
inline constexpr Condition kAborted{Family::kProfinet, 18, Severity::kObstacle,
                                    "connection_aborted",
                                    "connection ended for the controller at %a with status %xh"};

inline constexpr std::array kEndings{
    &kWatchdogExpired, &kStartUpTimedOut,   &kAlarmUnacknowledged,
    &kReadyRefused,    &kEndedByController, &kAddressChanged,
    &kAborted,
};

inline constexpr std::array kAll{
    &kNoStationName,     &kConnectedProfidrive, &kConnectedVendor,
    &kStartingUp,        &kBadOutputs,          &kWrongModule,
    &kUnmappableOutput,  &kUnmappableInput,     &kConnectionRefused,
    &kDeviceInUse,       &kOtherRefused,        &kWatchdogExpired,
    &kStartUpTimedOut,   &kAlarmUnacknowledged, &kReadyRefused,
    &kEndedByController, &kAddressChanged,      &kAborted,
    &kStationName,
};

}  // namespace slot51::profinet::condition
