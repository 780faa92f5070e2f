#pragma once

#include "profiles/core/condition.hpp"

namespace slot51::profibus::condition {

using core::Condition;
using core::Family;
using core::Severity;

// A Set_Prm was refused, and the diagnosis shows Prm_Fault. Each stands until another Set_Prm has
// been checked. The arguments are what came, and what was expected.

inline constexpr Condition kWrongIdent{Family::kProfibus, 1, Severity::kConfigError, "wrong_ident",
                                       "Prm_Fault: got ident number %x, expected %x"};
inline constexpr Condition kWrongParameterLength{
    Family::kProfibus, 2, Severity::kConfigError, "wrong_parameter_length",
    "Prm_Fault: got %d bytes, expected %d; the GSD file must suit 51.21"};
inline constexpr Condition kUnsupportedDpv1Status{
    Family::kProfibus, 3, Severity::kConfigError, "unsupported_dpv1_status",
    "Prm_Fault: got DP-V1 status %x, expected no bit of %x"};
inline constexpr Condition kWrongHeaderByte{
    Family::kProfibus, 4, Severity::kConfigError, "wrong_header_byte",
    "Prm_Fault: got header byte %x, expected 00-02 plus any of 04 and 10"};
inline constexpr Condition kZeroWatchdogFactor{Family::kProfibus, 5, Severity::kConfigError,
                                               "zero_watchdog_factor",
                                               "Prm_Fault: a watchdog factor of 0"};

inline constexpr std::array kParameterFaults{&kWrongIdent, &kWrongParameterLength,
                                             &kUnsupportedDpv1Status, &kWrongHeaderByte,
                                             &kZeroWatchdogFactor};

// The diagnosis shows Cfg_Fault. Each stands until another Chk_Cfg has been checked.

/// The first four identifiers of the Chk_Cfg, and how many it had.
inline constexpr Condition kUnknownPpo{
    Family::kProfibus, 6, Severity::kConfigError, "wrong_ppo",
    "Cfg_Fault: got %x (%d bytes), expected F3F1, F3F5, F1, F5, F3F9 or F9"};
/// The length that came, and that of the PPO.
inline constexpr Condition kWrongOutputLength{Family::kProfibus, 7, Severity::kConfigError,
                                              "wrong_size",
                                              "Cfg_Fault: got %d bytes of outputs, expected %d"};

inline constexpr std::array kConfigurationFaults{&kUnknownPpo, &kWrongOutputLength};

// The diagnosis shows Not_Supported. Each stands until a Set_Prm has a sound station status. The
// arguments are the byte that came, and its reserved bits.

inline constexpr Condition kReservedStationStatus{
    Family::kProfibus, 8, Severity::kObstacle, "reserved_station_status",
    "Not_Supported: got station status %x, expected no bit of %x"};
inline constexpr Condition kReservedGlobalControl{
    Family::kProfibus, 9, Severity::kObstacle, "reserved_global_control",
    "Not_Supported: got Global_Control %x, expected no bit of %x"};

inline constexpr std::array kNotSupportedFaults{&kReservedStationStatus, &kReservedGlobalControl};

/// Until the port takes one.
inline constexpr Condition kNoBaudRate{Family::kProfibus, 10, Severity::kConfigError,
                                       "no_baud_rate", "the port takes none of the baud rates"};
/// The watchdog's time, in milliseconds. Until a master is in data exchange.
inline constexpr Condition kWatchdogExpired{Family::kProfibus, 11, Severity::kObstacle,
                                            "watchdog_expired",
                                            "the watchdog of %d ms has expired"};
/// A master had been sending outputs. Until one is in data exchange again.
inline constexpr Condition kExchangeEnded{Family::kProfibus, 12, Severity::kObstacle,
                                          "exchange_ended", "data exchange has ended"};
/// The master's address and the PPO type. While the slave is in the state DATA_EXCH.
inline constexpr Condition kExchanging{Family::kProfibus, 13, Severity::kState, "exchanging",
                                       "master %d exchanges PPO %d"};
/// From the first outputs of such a master, until the drive is told of its loss after all, or a
/// master with both sends outputs.
inline constexpr Condition kSupervisionOff{
    Family::kProfibus, 14, Severity::kNotice, "supervision_off",
    "with no watchdog or cut-off time the motor would run on without its master"};
/// The fail-safe mode in force leaves the motor as it is. Until outputs come or the exchange ends.
inline constexpr Condition kLastSpeedKept{
    Family::kProfibus, 15, Severity::kNotice, "last_speed_kept",
    "the drive keeps its last speed while the PLC is stopped"};

inline constexpr std::array kAll{
    &kWrongIdent,        &kWrongParameterLength,  &kUnsupportedDpv1Status,
    &kWrongHeaderByte,   &kZeroWatchdogFactor,    &kUnknownPpo,
    &kWrongOutputLength, &kReservedStationStatus, &kReservedGlobalControl,
    &kNoBaudRate,        &kWatchdogExpired,       &kExchangeEnded,
    &kExchanging,        &kSupervisionOff,        &kLastSpeedKept,
};

}  // namespace slot51::profibus::condition
