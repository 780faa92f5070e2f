#pragma once

#include <lwip/acd.h>
#include <lwip/dhcp.h>

#include "protocols/ip/interface.hpp"
#include "protocols/ip/plan.hpp"

namespace slot51::ip {

/// Gives the interface its address, and watches for another device that has the same one.
///
/// That is address conflict detection (ACD) as in RFC 5227, with the probing 20 times as fast: a
/// drive is on the network in under half a second, not in nine. An address that is in use is left
/// to its owner and tried again later. An address that is ours is defended once, and given up if
/// challenged again within 10 s.
class Addressing {
 public:
  explicit Addressing(Interface& interface);
  ~Addressing();
  Addressing(const Addressing&) = delete;
  Addressing& operator=(const Addressing&) = delete;

  /// Gives up the present address, and sets about getting the plan's.
  void use(const Plan& plan);
  /// Whether a fixed address gets ACD, as a leased one always does. An address in force stays.
  void check_fixed_address(bool check);
  /// Call it after each frame that lwIP has had, too. True if it has done a step of ACD.
  bool poll(Pass& pass);

  const Plan& plan() const { return plan_; }
  /// 0 while there is none.
  uint32_t address() const { return lwip_ntohl(netif_ip4_addr(&interface_.lwip())->addr); }
  uint32_t mask() const { return lwip_ntohl(netif_ip4_netmask(&interface_.lwip())->addr); }
  uint32_t gateway() const { return lwip_ntohl(netif_ip4_gw(&interface_.lwip())->addr); }
  /// We have this address, or are about to.
  bool claims(uint32_t candidate) const;
  /// Another device has checked_address().
  bool duplicate() const;
  uint32_t checked_address() const { return lwip_ntohl(detector().ipaddr.addr); }

 private:
  static void on_acd_result(netif* netif, acd_callback_enum_t result);
  void stop();
  void start_fixed();
  void stop_checking();
  const acd& detector() const { return plan_.source == Plan::Source::kDhcp ? dhcp_.acd : acd_; }
  bool probing() const;
  bool fixed() const { return plan_.address != 0; }
  bool checks() const { return fixed() && check_fixed_; }

  Interface& interface_;
  Plan plan_;
  dhcp dhcp_{};
  acd acd_{};
  Instant next_tick_{};
  Instant next_try_{};
  bool check_fixed_ = true;
  bool declined_ = false;
};

}  // namespace slot51::ip
