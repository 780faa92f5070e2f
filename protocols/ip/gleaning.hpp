#pragma once

#include <optional>

#include "protocols/ip/addressing.hpp"

namespace slot51::ip {

/// ARP gleaning, the RETA-02's way to give an address with no tool: the user makes an ARP entry for
/// the adapter's MAC address and the IP address that it is to have, and pings that.
class Gleaning {
 public:
  explicit Gleaning(const Addressing& addressing) : addressing_(addressing) {}

  /// Call it just before another plan is put in force.
  void before_move(Instant now);
  /// The plan that a frame to our MAC address asks for, if it is such a ping.
  std::optional<Plan> plan_in(Bytes frame, Instant now) const;

 private:
  bool may_be_stray(uint32_t pinged, Instant now) const;

  const Addressing& addressing_;
  uint32_t former_address_ = 0;
  Instant moved_at_{};
};

}  // namespace slot51::ip
