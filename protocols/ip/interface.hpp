#pragma once

#include <lwip/netif.h>

#include "hal/ethernet.hpp"
#include "hal/support/time.hpp"
#include "profiles/core/group51.hpp"
#include "protocols/ip/intake.hpp"

namespace slot51::ip {

/// lwIP on an Ethernet port: frames, timers and the link. lwIP's state is global, so there is at
/// most one of these at a time.
class Interface {
 public:
  Interface(hal::Ethernet& port, Instant now);
  ~Interface();
  Interface(const Interface&) = delete;
  Interface& operator=(const Interface&) = delete;

  /// The next frame, if one waits. It lasts until the next call, and lwIP has not seen it.
  /// Broadcasts and multicasts are passed over if they are of no use, or come as a storm.
  Bytes receive();
  /// Gives lwIP the frame that has just been received.
  void deliver();
  /// Runs lwIP's timers, and looks at the link.
  Instant poll(Instant now);

  netif& lwip() { return netif_; }
  const netif& lwip() const { return netif_; }
  hal::Ethernet& port() { return port_; }
  void set_rate(hal::LinkRate rate);
  /// As 51.02 says.
  void set_rate(const core::Group51& settings);
  hal::LinkRate rate() const { return rate_; }
  bool link_up() const { return netif_is_link_up(&netif_); }
  /// The Link/Activity LED.
  link::Indication indication() const;

 private:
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
  Intake intake_;
  std::array<uint8_t, hal::Ethernet::kMaxFrameSize> joined_;
};

}  // namespace slot51::ip
