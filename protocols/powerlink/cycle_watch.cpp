#include "protocols/powerlink/cycle_watch.hpp"

#include <utility>

namespace slot51::powerlink {

void CycleWatch::restart() {
  soc_due_ = kNever;
  awaited_ = Awaited::kSoc;
  polled_ = timed_out_ = soc_lost_ = damaged_ = false;
  for (const Slot counter : {kLossOfSoc, kLossOfPreq, kCrcErrors}) {
    values_[counter + kThresholdCount] = 0;
  }
}

CycleWatch::Reached CycleWatch::on_soc(State state, Duration cycle, Instant now) {
  if (!std::exchange(soc_lost_, false)) {
    count_good_cycle(kLossOfSoc);
  }
  if (!std::exchange(damaged_, false)) {
    count_good_cycle(kCrcErrors);
  }
  const Reached error = end_of_polling(state);
  awaited_ = Awaited::kPreq;
  timed_out_ = false;
  soc_due_ = now + cycle + soc_tolerance(values_);
  return error;
}

CycleWatch::Reached CycleWatch::on_preq(Duration cycle) {
  polled_ = true;
  count_good_cycle(kLossOfPreq);
  return std::exchange(awaited_, Awaited::kSoa) == Awaited::kPreq ? Reached{} : miss_soc(cycle);
}

CycleWatch::Reached CycleWatch::on_soa(State state, Duration cycle) {
  const Reached error = awaited_ == Awaited::kSoc ? miss_soc(cycle) : end_of_polling(state);
  awaited_ = Awaited::kSoc;
  return error;
}

CycleWatch::Reached CycleWatch::poll(State state, Duration cycle, Pass& pass) {
  // In PRE_OPERATIONAL_2 the cycle time may not be configured yet.
  if (!in_cycle(state) || state == State::kPreOperational2) {
    return {};
  }
  Reached error;
  if (pass.now() >= soc_due_) {
    timed_out_ = false;
    error = miss_soc(cycle);
    timed_out_ = true;
  }
  pass.wake_by(soc_due_);
  return error;
}

CycleWatch::Reached CycleWatch::on_damaged_frames(uint32_t frames) {
  damaged_ = true;
  return count(kCrcErrors, ErrorCode::kCrcThreshold, frames);
}

/// The clock and the order of the frames both show a missing SoC. The first to do so counts it.
CycleWatch::Reached CycleWatch::miss_soc(Duration cycle) {
  if (std::exchange(timed_out_, false)) {
    return Reached{};
  }
  if (soc_due_ != kNever) {
    soc_due_ += cycle;
  }
  soc_lost_ = true;
  return count(kLossOfSoc, ErrorCode::kLossOfSocThreshold);
}

/// At an SoA, or at an SoC if no SoA came: counts a PReq that has not come before it.
CycleWatch::Reached CycleWatch::end_of_polling(State state) {
  const bool missed = awaited_ == Awaited::kPreq && polled_ && !is_configurable(state);
  return missed ? count(kLossOfPreq, ErrorCode::kLossOfPreqThreshold) : Reached{};
}

CycleWatch::Reached CycleWatch::count(Slot counter, ErrorCode code, uint32_t errors) {
  uint32_t& level = values_[counter + kThresholdCount];
  const uint32_t threshold = values_[counter + kThreshold];
  values_[counter + kCumulativeCount] += errors;
  if (threshold == 0) {
    return Reached{};
  }
  const uint64_t raised = level + uint64_t{errors} * kErrorWeight;
  level = raised < threshold ? static_cast<uint32_t>(raised) : 0;
  return raised < threshold ? Reached{} : Reached{code};
}

void CycleWatch::count_good_cycle(Slot counter) {
  if (uint32_t& level = values_[counter + kThresholdCount]; level != 0) {
    --level;
  }
}

}  // namespace slot51::powerlink
