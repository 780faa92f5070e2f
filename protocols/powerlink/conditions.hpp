#pragma once

// Those of the PDO mapping are in protocols/cia301/conditions.hpp.

#include "profiles/core/condition.hpp"

namespace slot51::powerlink::condition {

using core::Condition;
using core::Family;
using core::Severity;

/// The switches' value. Until a power-up with another.
inline constexpr Condition kBadNodeId{Family::kPowerlink, 1, Severity::kConfigError, "bad_node_id",
                                      "the switches give node %d, and a node id is 1 to 239"};
/// Found at EnableReadyToOperate. Until the next one, or a reset.
inline constexpr Condition kPdoTooLong{
    Family::kPowerlink, 2, Severity::kConfigError, "pdo_too_long",
    "a PDO is longer than the limit from 0x1F98 that is in force"};
/// The index and subindex of a communication object, and the abort code that a write to it got
/// before READY_TO_OPERATE. Until a write to it succeeds, or the node gets to that state.
inline constexpr Condition kSetupRefused{
    Family::kPowerlink, 3, Severity::kObstacle, "setup_refused",
    "a write to object 0x%x, subindex 0x%x, was refused with abort code 0x%x"};
/// Until the PHY has a link.
inline constexpr Condition kNoLink{Family::kPowerlink, 4, Severity::kObstacle, "no_link",
                                   "no Ethernet link"};

// An error counter has reached its threshold, and the node has left the cycle. Each of these three
// stands until the managing node resets it or takes it to READY_TO_OPERATE again.

inline constexpr Condition kLossOfSoc{
    Family::kPowerlink, 5, Severity::kObstacle, "loss_of_soc",
    "too many SoC frames were missing or late (see 0x1006, 0x1C0B and 0x1C14)"};
inline constexpr Condition kLossOfPreq{Family::kPowerlink, 6, Severity::kObstacle, "loss_of_preq",
                                       "too many PReq frames were missing (see 0x1C0D)"};
inline constexpr Condition kCrcErrors{Family::kPowerlink, 7, Severity::kObstacle, "crc_errors",
                                      "too many frames were damaged (see 0x1C0F)"};

// Why the last outputs were not used. Each of these three stands until others come, or the node
// leaves OPERATIONAL.

inline constexpr Condition kOutputsNotReady{
    Family::kPowerlink, 8, Severity::kObstacle, "outputs_not_ready",
    "the outputs come with RD clear, which marks them as not valid"};
inline constexpr Condition kOutputsTooShort{Family::kPowerlink, 9, Severity::kObstacle,
                                            "outputs_too_short",
                                            "the outputs are shorter than the mapping in 0x1600"};
inline constexpr Condition kWrongMappingVersion{
    Family::kPowerlink, 10, Severity::kObstacle, "wrong_mapping_version",
    "the outputs do not have the mapping version in 0x1400"};

/// While the threshold in 0x1C0B or 0x1C0D is 0.
inline constexpr Condition kSupervisionOff{
    Family::kPowerlink, 11, Severity::kNotice, "supervision_off",
    "a loss threshold is 0, so the motor may run on without the managing node"};

// The NMT state. The argument is the node id. None stands while the node is initialising.

inline constexpr Condition kNotActive{Family::kPowerlink, 12, Severity::kState, "nmt_state",
                                      "node %d is NOT_ACTIVE"};
inline constexpr Condition kBasicEthernet{Family::kPowerlink, 13, Severity::kState, "nmt_state",
                                          "node %d is in BASIC_ETHERNET"};
inline constexpr Condition kPreOperational1{Family::kPowerlink, 14, Severity::kState, "nmt_state",
                                            "node %d is in PRE_OPERATIONAL_1"};
inline constexpr Condition kPreOperational2{Family::kPowerlink, 15, Severity::kState, "nmt_state",
                                            "node %d is in PRE_OPERATIONAL_2"};
inline constexpr Condition kReadyToOperate{Family::kPowerlink, 16, Severity::kState, "nmt_state",
                                           "node %d is in READY_TO_OPERATE"};
inline constexpr Condition kOperational{Family::kPowerlink, 17, Severity::kState, "nmt_state",
                                        "node %d is OPERATIONAL"};
inline constexpr Condition kStopped{Family::kPowerlink, 18, Severity::kState, "nmt_state",
                                    "node %d is STOPPED"};

inline constexpr std::array kThresholds{&kLossOfSoc, &kLossOfPreq, &kCrcErrors};

inline constexpr std::array kAll{
    &kBadNodeId,      &kPdoTooLong,  &kSetupRefused,    &kNoLink,          &kLossOfSoc,
    &kLossOfPreq,     &kCrcErrors,   &kOutputsNotReady, &kOutputsTooShort, &kWrongMappingVersion,
    &kSupervisionOff, &kNotActive,   &kBasicEthernet,   &kPreOperational1, &kPreOperational2,
    &kReadyToOperate, &kOperational, &kStopped,
};

}  // namespace slot51::powerlink::condition
