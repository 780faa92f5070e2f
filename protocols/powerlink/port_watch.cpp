#include "protocols/powerlink/port_watch.hpp"

#include <utility>

#include "protocols/powerlink/conditions.hpp"

namespace slot51::powerlink {
namespace {

using core::Counter;

constexpr Delay kCheckInterval = 200ms;

}  // namespace

PortWatch::PortWatch(hal::Ethernet& port, const DataLink& link, ErrorSignal& errors,
                     core::Diagnostics& diagnostics)
    : port_(port),
      link_(link),
      errors_(errors),
      diagnostics_(diagnostics),
      damaged_(port.damaged_frames()) {
  diagnostics_.raise(condition::kNoLink);  // So that a link that has never been up is not "lost".
}

uint32_t PortWatch::poll(Pass& pass) {
  if (!pass.runs(next_check_)) {
    pass.start(next_check_, kCheckInterval);
    check_link();
    const uint32_t frames = link_.frames;
    traffic_ = frames != std::exchange(frames_, frames);
  }
  count_new(Counter::kMalformedFrames, link_.runts, runts_);
  count_new(Counter::kOverruns, link_.overruns, overruns_);
  return count_new(Counter::kDamagedFrames, port_.damaged_frames(), damaged_);
}

uint32_t PortWatch::count_new(Counter counter, uint32_t total, uint32_t& seen) {
  const uint32_t added = total - std::exchange(seen, total);
  diagnostics_.count(counter, added);
  return added;
}

void PortWatch::check_link() {
  const bool down = !port_.link_up();
  if (down && !diagnostics_.has(condition::kNoLink)) {
    errors_.record(ErrorCode::kLossOfLink);
  }
  diagnostics_.set(condition::kNoLink, down);
}

}  // namespace slot51::powerlink
