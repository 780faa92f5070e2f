#pragma once

#include <lwip/netif.h>

#include "hal/ethernet.hpp"
#include "hal/support/timer.hpp"
#include "profiles/core/group51.hpp"

namespace slot51::ip {

/// lwIP on an Ethernet port: frames, timers and the link. lwIP's state is global, so there is at
/// most one of these at a time.
class Interface {
 public:
  Interface(hal::Ethernet& port, Instant now);
  ~Interface();
  Interface(const Interface&) = delete;
  Interface& operator=(const Interface&) = delete;

  /// Gives lwIP a frame whose headers have been checked. It keeps no pointer into it.
  void input(MutableBytes frame);
  /// Runs lwIP's timers and looks at the link, if that is due. True if so.
  bool poll(Pass& pass);
  /// An IPv4 multicast group. It is left when each join() has had its leave().
  void join(uint32_t group);
  void leave(uint32_t group);

  netif& lwip() { return netif_; }
  const netif& lwip() const { return netif_; }
  hal::Ethernet& port() { return port_; }
  void set_rate(hal::LinkRate rate);
  /// As 51.02 says.
  void set_rate(const core::Group51& group51);
  hal::LinkRate rate() const { return rate_; }
  bool link_up() const { return netif_is_link_up(&netif_); }
  /// The Link/Activity LED.
  link::Indication indication() const;
  /// Makes that LED flicker for a while.
  void show_activity() { active_checks_ = kActivityChecks; }

 private:
  static constexpr uint8_t kActivityChecks = 3;

  static err_t init(netif* netif);
  static err_t output(netif* netif, pbuf* frame);
  void check_link();

  hal::Ethernet& port_;
  uint8_t active_checks_ = 0;  ///< Link checks until the LED stops showing traffic.
  hal::LinkRate rate_ = hal::LinkRate::kAuto;
  netif netif_{};
  Instant due_{};
  Instant clock_;  ///< The instant at which lwIP's millisecond clock last ticked.
  Instant next_link_check_{};
  /// lwIP may have a frame in several pieces, and the port wants it in one.
  std::array<uint8_t, hal::Ethernet::kMaxFrameSize> joined_;
};

}  // namespace slot51::ip
