#include "protocols/ip/plan.hpp"

#include "profiles/core/ethernet_module.hpp"
#include "protocols/ip/conditions.hpp"

namespace slot51::ip {
namespace {

/// 192.168.0.0. The DIP switch gives the last octet.
constexpr uint32_t kSwitchSubnet = 0xC0A80000;
constexpr uint32_t kLoopbackOctet = 127;
constexpr uint32_t kFirstMulticastOctet = 224;

uint32_t octets(const core::Group51& group51, size_t first) {
  uint32_t value = 0;
  for (size_t index = first; index < first + 4; ++index) {
    value = value << 8 | group51[index];
  }
  return value;
}

void store_octets(core::Group51& group51, size_t first, uint32_t value) {
  for (size_t index = first + 3; index >= first; --index, value >>= 8) {
    group51.store(index, value & 0xFFU);
  }
}

}  // namespace

Result<Plan, core::Finding> plan_from(const core::Group51& group51, uint8_t switches) {
  if (switches == 255) {
    return core::Finding{&condition::kSwitchAt255};
  }
  if (switches != 0) {
    return Plan{.source = Plan::Source::kSwitch,
                .address = kSwitchSubnet | switches,
                .mask = kMaskOf24Bits};
  }
  if (group51[ethernet_module::kDhcp] != 0) {
    return Plan{.source = Plan::Source::kDhcp};
  }
  const Plan plan{.source = Plan::Source::kStored,
                  .address = octets(group51, ethernet_module::kAddress),
                  .mask = octets(group51, ethernet_module::kMask),
                  .gateway = octets(group51, ethernet_module::kGateway)};
  if (plan.address == 0) {
    return Plan{};
  }
  if (const core::Condition* flaw = flaw_in(plan)) {
    return core::Finding{flaw};
  }
  return plan;
}

const core::Condition* flaw_in(const Plan& plan) {
  const uint32_t hosts = ~plan.mask;
  if ((hosts & (hosts + 1)) != 0) {
    return &condition::kBadMask;
  }
  const uint32_t first_octet = plan.address >> 24;
  const uint32_t host = plan.address & hosts;
  if (first_octet == 0 || first_octet == kLoopbackOctet || first_octet >= kFirstMulticastOctet ||
      (hosts > 1 && (host == 0 || host == hosts))) {
    return &condition::kBadAddress;
  }
  if (plan.gateway != 0 && ((plan.gateway ^ plan.address) & plan.mask) != 0) {
    return &condition::kBadGateway;
  }
  return nullptr;
}

void store(const Plan& plan, core::Group51& group51) {
  group51.store(ethernet_module::kDhcp, 0);
  store_octets(group51, ethernet_module::kAddress, plan.address);
  store_octets(group51, ethernet_module::kMask, plan.mask);
  store_octets(group51, ethernet_module::kGateway, plan.gateway);
}

}  // namespace slot51::ip
