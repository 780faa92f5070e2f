#include "protocols/ip/addressing.hpp"

namespace slot51::ip {
namespace {

constexpr Duration kProbeTick = std::chrono::milliseconds{ACD_TMR_INTERVAL / 20};
constexpr Duration kRetryInterval = 5s;

// lwIP's callback names the interface only, and there is one of those.
Addressing* instance = nullptr;

ip4_addr_t to_lwip(uint32_t address) { return {lwip_htonl(address)}; }

}  // namespace

Addressing::Addressing(Interface& interface) : interface_(interface) {
  SLOT51_ASSERT(instance == nullptr);
  instance = this;
}

Addressing::~Addressing() {
  stop();
  instance = nullptr;
}

void Addressing::use(const Plan& plan) {
  stop();
  plan_ = plan;
  if (plan.source == Plan::Source::kDhcp) {
    dhcp_set_struct(&interface_.lwip(), &dhcp_);
    dhcp_start(&interface_.lwip());
  } else {
    start_fixed();
  }
}

void Addressing::check_fixed_address(bool check) {
  if (check != check_fixed_) {
    stop_checking();
    check_fixed_ = check;
    start_fixed();
  }
}

void Addressing::start_fixed() {
  if (checks()) {
    acd_add(&interface_.lwip(), &acd_, on_acd_result);
  } else if (fixed()) {
    on_acd_result(&interface_.lwip(), ACD_IP_OK);
  }
}

void Addressing::stop() {
  netif& netif = interface_.lwip();
  if (plan_.source == Plan::Source::kDhcp) {
    dhcp_release_and_stop(&netif);
    dhcp_remove_struct(&netif);
  }
  stop_checking();
  netif_set_addr(&netif, nullptr, nullptr, nullptr);
}

void Addressing::stop_checking() {
  if (checks()) {
    acd_remove(&interface_.lwip(), &acd_);
  }
  acd_ = {};
  declined_ = false;
  next_try_ = {};
}

void Addressing::on_acd_result(netif* netif, acd_callback_enum_t result) {
  const Plan& plan = instance->plan_;
  instance->declined_ = result != ACD_IP_OK;
  if (result == ACD_IP_OK) {
    const ip4_addr_t address = to_lwip(plan.address);
    const ip4_addr_t mask = to_lwip(plan.mask);
    const ip4_addr_t gateway = to_lwip(plan.gateway);
    netif_set_addr(netif, &address, &mask, &gateway);
  } else {
    netif_set_addr(netif, nullptr, nullptr, nullptr);
  }
}

// A retry needs no deadline of its own, as the interface asks for a poll ten times a second.
bool Addressing::poll(Pass& pass) {
  const Instant now = pass.now();
  if (!interface_.link_up()) {
    next_try_ = {};  // The cable may come back in another network.
  } else if (checks() && acd_.state != ACD_STATE_OFF) {
    next_try_ = now + kRetryInterval;
  } else if (checks() && now >= next_try_) {
    acd_start(&interface_.lwip(), &acd_, to_lwip(plan_.address));
  }
  if (!probing()) {
    return false;
  }
  const bool ticks = now >= next_tick_;
  if (ticks) {
    next_tick_ = now + kProbeTick;
    acd_tmr();
  }
  pass.wake_by(next_tick_);
  return ticks;
}

bool Addressing::probing() const {
  return detector().state >= ACD_STATE_PROBE_WAIT && detector().state <= ACD_STATE_ANNOUNCING;
}

bool Addressing::claims(uint32_t candidate) const {
  return candidate == address() || candidate == plan_.address ||
         (probing() && candidate == checked_address());
}

bool Addressing::duplicate() const {
  const acd& watch = detector();
  // lwIP counts the 10 s after a challenge down in `lastconflict`.
  return address() == 0 ? declined_ || watch.num_conflicts != 0 : watch.lastconflict != 0;
}

}  // namespace slot51::ip
