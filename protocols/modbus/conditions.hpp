#pragma once

#include "profiles/core/condition.hpp"

namespace slot51::modbus::condition {

using core::Condition;
using core::Family;
using core::Severity;

/// While at least one connection is open.
inline constexpr Condition kClientConnected{Family::kModbus, 1, Severity::kState,
                                            "client_connected", "a client is connected"};
/// The number of connections. Until there is room for another client.
inline constexpr Condition kNoFreeConnection{Family::kModbus, 2, Severity::kObstacle,
                                             "no_free_connection",
                                             "refused a client: all %d connections are in use"};
/// From a client's first write to a data set, until a refresh with 51.17 above 0.
inline constexpr Condition kSupervisionOff{
    Family::kModbus, 3, Severity::kNotice, "supervision_off",
    "51.17 is 0, so the motor would run on without its master"};

inline constexpr std::array kAll{&kClientConnected, &kNoFreeConnection, &kSupervisionOff};

}  // namespace slot51::modbus::condition
