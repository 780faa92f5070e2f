#include "host-sim/board/wire.hpp"

#include <algorithm>

namespace slot51::sim {

// SplitMix64, which unlike the standard's distributions gives the same numbers with every library.
double Wire::Lane::draw() {
  uint64_t bits = random += 0x9E3779B97F4A7C15U;
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
  return static_cast<double>((bits ^ bits >> 31) >> 11) * 0x1p-53;
}

void Wire::set_faults(const Faults& faults) {
  faults_ = faults;
  effect_ = {};
  for (const Way way : {kToDrive, kFromDrive}) {
    lanes_[way].random = uint64_t{faults.seed} << 1 | way;
    lanes_[way].to_lose = faults.lose_next;
  }
}

void Wire::set_pulled(bool pulled) {
  pulled_ = pulled;
  drop_held_if_cut();
}

void Wire::set_powered(bool powered) {
  powered_ = powered;
  drop_held_if_cut();
}

void Wire::drop_held_if_cut() {
  for (Lane& lane : lanes_) {
    if (!connected()) {
      lost_ += static_cast<uint32_t>(lane.held.size());
      lane.held.clear();
    }
  }
}

bool Wire::spoils(Way way) const {
  return faults_.ways[way] && (faults_.lose_percent > 0 || lanes_[way].to_lose > 0 ||
                               faults_.delay + faults_.jitter > Duration::zero());
}

void Wire::disturb(Way way, Bytes frame, std::function<void(Bytes)> deliver) {
  Lane& lane = lanes_[way];
  bool lose = !connected() || lane.held.size() == kMostHeld;
  Duration delay{};
  if (connected() && spoils(way)) {
    lose = 100 * lane.draw() < faults_.lose_percent || lane.to_lose > 0 || lose;
    lane.to_lose -= lane.to_lose > 0 ? 1 : 0;
    delay = faults_.delay + std::chrono::duration_cast<Duration>(faults_.jitter * lane.draw());
  }
  effect_.lost_in_a_row[way] = lose && connected() ? effect_.lost_in_a_row[way] + 1 : 0;
  if (lose) {
    ++lost_;
    effect_.lost += connected() ? 1U : 0U;
  } else if (delay == Duration::zero() && lane.held.empty()) {
    deliver(frame);
  } else {
    ++delayed_;
    ++effect_.delayed;
    lane.held.push_back({now_ + delay, {frame.begin(), frame.end()}, std::move(deliver)});
  }
}

void Wire::advance(Instant now) {
  now_ = now;
  for (Lane& lane : lanes_) {
    while (!lane.held.empty() && lane.held.front().due <= now) {
      const Held held = std::move(lane.held.front());
      lane.held.pop_front();
      held.deliver(held.frame);
    }
  }
}

Instant Wire::deadline() const {
  Instant due = kNever;
  for (const Lane& lane : lanes_) {
    due = lane.held.empty() ? due : std::min(due, lane.held.front().due);
  }
  return due;
}

}  // namespace slot51::sim
