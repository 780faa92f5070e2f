#include "host-sim/os/poller.hpp"

#include <sys/timerfd.h>

namespace slot51::sim {
namespace {

constexpr Duration kLongestSpin = 250us;
constexpr int kLeastBackoff = 16;
constexpr int kMostBackoff = 4096;
constexpr Duration kShortestAlarm = 5ms;

timespec timespec_of(Duration time) { return {.tv_sec = time / 1s, .tv_nsec = (time % 1s) / 1ns}; }

}  // namespace

Poller::Poller()
    : alarm_(timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC)),
      waits_before_spin_(kLeastBackoff),
      backoff_(kLeastBackoff) {}

int Poller::wait(Duration longest) {
  const Clock::time_point start = Clock::now();
  if (waits_before_spin_ == 0 && longest > kLongestSpin) {
    return spin(start + kLongestSpin);
  }
  const int ready = sleep(start, std::max(longest, Duration::zero()));
  if (ready != 0) {
    const bool brief = Clock::now() - start < kLongestSpin;
    waits_before_spin_ =
        brief ? std::max(waits_before_spin_ - 1, 0) : std::max(waits_before_spin_, kLeastBackoff);
  }
  return ready;
}

int Poller::spin(Clock::time_point until) {
  do {
    if (const int ready = poll(watched_.data(), watched_.size(), 0); ready > 0) {
      backoff_ = std::max(backoff_ - 1, kLeastBackoff);
      return ready;
    }
  } while (Clock::now() < until);
  waits_before_spin_ = backoff_;
  backoff_ = std::min(2 * backoff_, kMostBackoff);
  return 0;
}

// A timeout has the kernel start and cancel a timer for each request. One alarm, which is left to
// run and may ring early, serves for thousands.
int Poller::sleep(Clock::time_point now, Duration longest) {
  if (longest < kShortestAlarm || !alarm_) {
    const timespec timeout = timespec_of(longest);
    return std::max(ppoll(watched_.data(), watched_.size(), &timeout, nullptr), 0);
  }
  if (now + longest < alarm_due_ || now >= alarm_due_) {
    alarm_due_ = now + longest;
    const itimerspec once{.it_interval = {}, .it_value = timespec_of(longest)};
    timerfd_settime(alarm_.fd(), 0, &once, nullptr);
  }
  watch(alarm_.fd());
  const int ready = std::max(poll(watched_.data(), watched_.size(), -1), 0);
  const bool rang = watched_.back().revents != 0;
  watched_.pop_back();
  return rang ? ready - 1 : ready;
}

}  // namespace slot51::sim
