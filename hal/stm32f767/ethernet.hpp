#pragma once

#include "hal/health.hpp"
#include "hal/stm32f767/interrupts.hpp"
#include "hal/stm32f767/mdio.hpp"
#include "hal/stm32f767/rmii.hpp"
#include "hal/support/time.hpp"

namespace slot51::hal::stm32f767 {

/// The Ethernet MAC and its DMA, with the Nucleo's LAN8742A on RMII. There can be only one.
class EthernetMac final : public Ethernet, private Port {
 public:
  explicit EthernetMac(Health& health) : health_(health) {}

  /// False, and reported, if the MAC or the PHY does not answer. It waits, so it is for the
  /// start-up.
  bool start(const MacAddress& address);
  /// Checks the link in steps, and gives the MAC the rate that has been negotiated. It is called in
  /// each pass, and returns when it is next due.
  Instant poll(Instant now);

  MacAddress address() const override { return address_; }
  void set_rate(LinkRate rate) override;
  /// As poll() last found it. However short a loss of the link was, one call reports it.
  bool link_up() override;
  size_t receive(MutableBytes out) override;
  bool send(Bytes frame) override;
  void attach(FrameHandler* handler) override;
  /// The MAC filters by a hash, so the few addresses that share one with these pass too.
  void set_groups(std::span<const MacAddress> groups) override;
  uint32_t damaged_frames() const override { return count_damaged_frames(); }

 private:
  void on_interrupt() override;

  void on_link(Lan8742::Link link);
  void run_at(LinkRate rate);
  bool has_stalled() const;

  Health& health_;
  Rmii rmii_;
  Mdio mdio_;
  Lan8742 phy_{mdio_};
  MacAddress address_{};
  FrameHandler* volatile handler_ = nullptr;
  uint32_t last_sent_us_ = 0;
  LinkRate running_at_ = LinkRate::kAuto;
  bool linked_ = false;
  bool loss_unreported_ = false;
  Instant due_{};
};

}  // namespace slot51::hal::stm32f767
