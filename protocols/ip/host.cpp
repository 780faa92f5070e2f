#include "protocols/ip/host.hpp"

#include <algorithm>
#include <utility>

#include "profiles/core/ethernet_module.hpp"
#include "protocols/ip/conditions.hpp"

namespace slot51::ip {
namespace {

using core::Counter;
using Source = Plan::Source;

/// A frame and the timers seldom share a pass, but a flood of frames must not hold up the timers.
constexpr uint8_t kMaxFramesInARow = 8;

}  // namespace

Host::Host(hal::Ethernet& port, core::Group51& group51, core::Diagnostics& diagnostics,
           uint8_t switches, Instant now)
    : switches_(switches),
      group51_(group51),
      diagnostics_(diagnostics),
      interface_(port, now),
      queue_(port, demultiplexer_, diagnostics) {}

Host::~Host() {
  SLOT51_ASSERT(demultiplexer_.services().empty());
  diagnostics_.clear(core::Family::kIp, core::Family::kIp);
  diagnostics_.set_ip_address(0);
}

void Host::add(Service& service) {
  demultiplexer_.add(service);
  set_groups();
  for (const uint32_t group : service.declaration().ip_groups) {
    interface_.join(group);
  }
  timers_due_ = {};
}

void Host::remove(Service& service) {
  for (const uint32_t group : service.declaration().ip_groups) {
    interface_.leave(group);
  }
  demultiplexer_.remove(service);
  set_groups();
}

void Host::set_groups() {
  const Demultiplexer::Groups& groups = demultiplexer_.groups();
  interface_.port().set_groups({groups.begin(), groups.end()});
}

void Host::configure(Instant now) {
  moved_ = false;
  if (!settings_in_range()) {
    return;
  }
  const AddressPolicy former_policy = policy_;
  for (const Service* service : demultiplexer_.services()) {
    if (service->declaration().address_policy != AddressPolicy::kUnchanged) {
      policy_ = service->declaration().address_policy;
    }
  }
  if (std::ranges::none_of(demultiplexer_.services(),
                           [](const Service* service) { return service->holds_rate(); })) {
    interface_.set_rate(group51_);
  }
  addressing_.check_fixed_address(policy_ == AddressPolicy::kAdapter);

  const Result<Plan, core::Finding> plan = plan_from(group51_, switches_);
  const Plan former_plan = std::exchange(configured_, plan.value_or({}));
  // A temporary address ends with the kind of master that gave it.
  if (configured_ != former_plan || policy_ != former_policy) {
    moved_ = configured_ != addressing_.plan();
    use(configured_, now);
  }
  diagnostics_.clear(condition::kAddressStored);
  diagnostics_.clear(condition::kBadPlans);
  if (!plan && addressing_.plan().address == 0) {
    diagnostics_.raise(plan.error());
  }
  timers_due_ = now;
}

bool Host::settings_in_range() const {
  const size_t invalid = group51_.first_invalid();
  return invalid == 0 || invalid > ethernet_module::kLastHostSetting;
}

bool Host::assign(const Plan& plan, bool permanent, Instant now) {
  if (configured_.source == Source::kSwitch) {
    return plan.address == configured_.address && plan.mask == configured_.mask;
  }
  use(plan, now);
  if (permanent || configured_.source == Source::kStored) {
    configured_ = permanent ? plan : Plan{};
    store(configured_, group51_);
    diagnostics_.clear(condition::kAddressStored);
  }
  diagnostics_.clear(condition::kBadPlans);
  timers_due_ = now;
  return true;
}

void Host::use(const Plan& plan, Instant now) {
  if (plan != addressing_.plan()) {
    gleaning_.before_move(now);
    addressing_.use(plan);
  }
}

bool Host::misconfigured() const {
  return addressing_.plan().source == Source::kNone &&
         std::ranges::any_of(condition::kBadPlans, [this](const core::Condition* flaw) {
           return diagnostics_.has(*flaw);
         });
}

void Host::receive(Pass& pass) {
  if (frame_waits_ || !queue_.advance(addressing_.address())) {
    return;
  }
  interface_.show_activity();
  const Bytes frame = queue_.frame();
  if (frame.empty()) {
    return;
  }
  pass.again();  // Another may be waiting.
  const auto ethernet = parse_ethernet(frame);
  Service* const service = ethernet ? demultiplexer_.owner_of(ethernet->ether_type) : nullptr;
  frame_waits_ = service == nullptr || !service->take_cyclic_frame(frame, pass.now());
}

void Host::poll(Pass& pass) {
  const Instant now = pass.now();
  ran_timers_ = false;
  if (std::exchange(frame_waits_, false)) {
    dispatch(now);
    pass.again();
    if (++frames_in_a_row_ < kMaxFramesInARow) {
      return;
    }
  }
  frames_in_a_row_ = 0;
  if (now >= timers_due_) {
    // They get a Pass of their own, so that until it is due a pass costs one comparison here.
    Pass timers(now);
    if (interface_.poll(timers)) {
      queue_.add_token();
      ran_timers_ = true;
    }
    ran_timers_ = addressing_.poll(timers) || ran_timers_;
    timers_due_ = timers.due();
    report();
  }
  pass.wake_by(timers_due_);
}

void Host::dispatch(Instant now) {
  using Kind = Demultiplexer::Kind;
  const MutableBytes frame = queue_.frame();
  const auto [kind, service] = demultiplexer_.route(frame, addressing_.address());
  if (kind == Kind::kMalformed) {
    diagnostics_.count(Counter::kMalformedFrames);
  } else if (kind == Kind::kUndeclared || kind == Kind::kUnreachable) {
    diagnostics_.count(Counter::kUnexpectedFrames);
  }
  if (kind != Kind::kService && kind != Kind::kStack && kind != Kind::kUnreachable) {
    return;
  }
  for (Service* listener : demultiplexer_.services()) {
    listener->before_input(now);
  }
  if (kind == Kind::kService) {
    service->on_frame(frame);
  } else if (!glean(frame, now)) {
    interface_.input(frame);
    timers_due_ = now;  // It may have been a lease, or a challenge to our address.
  }
}

/// True if the frame is a ping that asks for another address.
bool Host::glean(Bytes frame, Instant now) {
  const std::optional<Plan> plan =
      switches_ == 0 && !is_group(frame) ? gleaning_.plan_in(frame, now) : std::nullopt;
  if (!plan) {
    return false;
  }
  if (std::ranges::any_of(demultiplexer_.services(),
                          [](const Service* service) { return service->holds_address(); })) {
    diagnostics_.count(Counter::kUnexpectedFrames);
  } else if (policy_ == AddressPolicy::kAdapter) {
    assign(*plan, true, now);
  } else {
    store(*plan, group51_);
    diagnostics_.raise(condition::kAddressStored, {plan->address});
  }
  return true;
}

void Host::report() {
  diagnostics_.set_ip_address(addressing_.address());
  if (const core::Finding latest = progress(); latest != progress_) {
    if (progress_.condition != nullptr) {
      diagnostics_.clear(*progress_.condition);
    }
    if (latest.condition != nullptr) {
      diagnostics_.raise(latest);
    }
    progress_ = latest;
  }
  diagnostics_.set(condition::kDuplicateAddress, addressing_.duplicate(),
                   {addressing_.checked_address()});
  diagnostics_.set(condition::kNoLink, !interface_.link_up());
}

/// How far the adapter is with its address. It has no condition while another tells why it has
/// none.
core::Finding Host::progress() const {
  const Plan& plan = addressing_.plan();
  const bool dhcp = plan.source == Source::kDhcp;
  if (addressing_.address() != 0) {
    return {dhcp ? &condition::kLeasedAddress : &condition::kFixedAddress,
            {addressing_.address(), addressing_.mask()}};
  }
  if (addressing_.duplicate()) {
    return {};
  }
  if (dhcp) {
    return {&condition::kAwaitingDhcp};
  }
  if (plan.address != 0) {
    return {&condition::kProbing, {plan.address}};
  }
  return {misconfigured() || !settings_in_range() ? nullptr : &condition::kNoAddress};
}

}  // namespace slot51::ip
