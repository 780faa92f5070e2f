#pragma once

// The conditions of the IP host. They outlast a bus, as the host does.

#include "profiles/core/condition.hpp"

namespace slot51::ip::condition {

using core::Condition;
using core::Family;
using core::Severity;

// The DIP switch and group 51 give no address that can be used. Each of these four stands until a
// refresh finds the settings right, or until the adapter is given an address over the network.

inline constexpr Condition kSwitchAt255{
    Family::kIp, 1, Severity::kConfigError, "bad_switch",
    "the DIP switch is at 255; set it to 1-254, or to 0 to use group 51"};
inline constexpr Condition kBadMask{Family::kIp, 2, Severity::kConfigError, "bad_mask",
                                    "the subnet mask in 51.08-51.11 has a gap in its bits"};
inline constexpr Condition kBadAddress{
    Family::kIp, 3, Severity::kConfigError, "bad_ip_address",
    "the IP address in 51.04-51.07 is not one that a device may have"};
inline constexpr Condition kBadGateway{Family::kIp, 4, Severity::kConfigError, "bad_gateway",
                                       "the gateway in 51.12-51.15 is outside the subnet"};

/// Until the PHY has a link.
inline constexpr Condition kNoLink{Family::kIp, 5, Severity::kObstacle, "no_link",
                                   "no Ethernet link"};
/// The address. Until the adapter has one that nobody has challenged for 10 s, or another plan.
inline constexpr Condition kDuplicateAddress{Family::kIp, 6, Severity::kObstacle,
                                             "duplicate_address",
                                             "duplicate IP address: another device has %a"};

// How far the adapter is with its address. At most one of these five stands.

/// DHCP is off and the address in group 51 is 0.0.0.0.
inline constexpr Condition kNoAddress{Family::kIp, 7, Severity::kObstacle, "no_address",
                                      "no IP address is set, and DHCP is off"};
inline constexpr Condition kAwaitingDhcp{Family::kIp, 8, Severity::kObstacle, "awaiting_dhcp",
                                         "no IP address yet: waiting for DHCP"};
/// The address. With a link it ends within half a second.
inline constexpr Condition kProbing{Family::kIp, 9, Severity::kObstacle, "checking_address",
                                    "no IP address yet: checking that %a is free"};
/// The address in force and its mask.
inline constexpr Condition kFixedAddress{Family::kIp, 10, Severity::kState, "ip_address",
                                         "IP address %a, mask %a"};
/// The address in force and its mask.
inline constexpr Condition kLeasedAddress{Family::kIp, 11, Severity::kState, "ip_address",
                                          "IP address %a, mask %a, from DHCP"};

/// The address that a ping has asked for. Until a refresh, or until a master gives another.
inline constexpr Condition kAddressStored{Family::kIp, 12, Severity::kNotice, "address_stored",
                                          "IP address %a is stored; a refresh puts it in force"};

inline constexpr std::array kBadPlans{&kSwitchAt255, &kBadMask, &kBadAddress, &kBadGateway};

inline constexpr std::array kAll{
    &kSwitchAt255, &kBadMask,          &kBadAddress,    &kBadGateway,
    &kNoLink,      &kDuplicateAddress, &kNoAddress,     &kAwaitingDhcp,
    &kProbing,     &kFixedAddress,     &kLeasedAddress, &kAddressStored,
};

}  // namespace slot51::ip::condition
