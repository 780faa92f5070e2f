#include "protocols/ip/interface.hpp"

#include <lwip/etharp.h>
#include <lwip/igmp.h>
#include <lwip/init.h>
#include <lwip/priv/tcp_priv.h>
#include <lwip/sys.h>
#include <lwip/timeouts.h>
#include <netif/ethernet.h>

#include <cstring>

#include "hal/support/crc.hpp"
#include "profiles/core/ethernet_module.hpp"

namespace slot51::ip {
namespace {

constexpr Duration kLinkCheckInterval = 100ms;

// lwIP's two calls to the platform take no argument, so what they need is global.
uint32_t milliseconds = 0;
uint32_t random_state = 1;
bool lwip_started = false;

/// Corrects two of lwIP's habits that do not suit a fieldbus.
void tune_connections() {
  constexpr uint8_t kQuickRepeats = 4;
  for (tcp_pcb* pcb = tcp_active_pcbs; pcb != nullptr; pcb = pcb->next) {
    if (pcb->state == SYN_RCVD) {
      // lwIP makes room for a new connection only at the cost of one of lower priority, so
      // handshakes that were never finished would keep a master out for 20 s.
      tcp_setprio(pcb, TCP_PRIO_MIN);
    } else if (pcb->nrtx != 0 && pcb->nrtx < kQuickRepeats) {
      // lwIP doubles its wait from the first repeat on, while the bus's supervision runs.
      pcb->rto = LWIP_TCP_RTO_TIME / TCP_SLOW_INTERVAL;
    }
  }
}

}  // namespace

extern "C" u32_t sys_now() { return milliseconds; }

// Xorshift. It spreads timers, ports and DHCP transactions apart; it keeps no secrets.
extern "C" uint32_t slot51_ip_random() {
  random_state ^= random_state << 13;
  random_state ^= random_state >> 17;
  random_state ^= random_state << 5;
  return random_state;
}

Interface::Interface(hal::Ethernet& port, Instant now) : port_(port), clock_(now) {
  random_state = crc32(port.address(), static_cast<uint32_t>(uptime(now).count())) | 1U;
  if (!lwip_started) {
    lwip_started = true;
    lwip_init();
  }
  netif_add_noaddr(&netif_, this, init, ethernet_input);
  netif_set_default(&netif_);
  netif_set_up(&netif_);
  check_link();
}

Interface::~Interface() { netif_remove(&netif_); }

err_t Interface::init(netif* netif) {
  const hal::MacAddress address = static_cast<Interface*>(netif->state)->port_.address();
  std::memcpy(netif->hwaddr, address.data(), address.size());
  netif->hwaddr_len = ETH_HWADDR_LEN;
  netif->mtu = 1500;
  netif->flags = NETIF_FLAG_BROADCAST | NETIF_FLAG_ETHARP | NETIF_FLAG_ETHERNET | NETIF_FLAG_IGMP;
  netif->output = etharp_output;
  netif->linkoutput = output;
  return ERR_OK;
}

err_t Interface::output(netif* netif, pbuf* frame) {
  Interface& self = *static_cast<Interface*>(netif->state);
  const void* bytes =
      pbuf_get_contiguous(frame, self.joined_.data(), self.joined_.size(), frame->tot_len, 0);
  self.show_activity();
  // A frame that finds no room is as good as lost on the wire, and TCP repeats it likewise.
  if (bytes != nullptr) {
    self.port_.send({static_cast<const uint8_t*>(bytes), frame->tot_len});
  }
  return ERR_OK;
}

// lwIP's clock stands still until something is due. That is for 100 ms at most, so a timer that
// lwIP starts meanwhile may be early by as much, or TCP's first tick late.
bool Interface::poll(Pass& pass) {
  const Instant now = pass.now();
  if (now < due_) {
    pass.wake_by(due_);
    return false;
  }
  const uint32_t elapsed_ms = static_cast<uint32_t>((now - clock_).count()) / 1000;
  milliseconds += elapsed_ms;
  clock_ += std::chrono::milliseconds{elapsed_ms};
  if (now >= next_link_check_) {
    next_link_check_ = now + kLinkCheckInterval;
    if (active_checks_ != 0) {
      --active_checks_;
    }
    check_link();
    tune_connections();
  }
  sys_check_timeouts();
  due_ = earliest(next_link_check_, clock_ + std::chrono::milliseconds{sys_timeouts_sleeptime()});
  pass.wake_by(due_);
  return true;
}

void Interface::join(uint32_t group) {
  const ip4_addr_t address{lwip_htonl(group)};
  [[maybe_unused]] const err_t error = igmp_joingroup_netif(&netif_, &address);
  SLOT51_ASSERT(error == ERR_OK);  // MEMP_NUM_IGMP_GROUP covers what the services declare.
}

void Interface::leave(uint32_t group) {
  const ip4_addr_t address{lwip_htonl(group)};
  igmp_leavegroup_netif(&netif_, &address);
}

void Interface::input(MutableBytes frame) {
  if (pbuf* reference =
          pbuf_alloc_reference(frame.data(), static_cast<u16_t>(frame.size()), PBUF_REF)) {
    ethernet_input(reference, &netif_);
  }
}

void Interface::set_rate(hal::LinkRate rate) {
  rate_ = rate;
  port_.set_rate(rate);
}

void Interface::set_rate(const core::Group51& group51) {
  set_rate(static_cast<hal::LinkRate>(group51[ethernet_module::kCommRate]));
}

void Interface::check_link() {
  if (port_.link_up()) {
    netif_set_link_up(&netif_);
  } else {
    netif_set_link_down(&netif_);
  }
}

link::Indication Interface::indication() const {
  if (!link_up()) {
    return {};
  }
  return {hal::Colour::kGreen,
          active_checks_ != 0 ? link::Pattern::kFlickering : link::Pattern::kSteady};
}

}  // namespace slot51::ip
