#include "hal/support/timer.hpp"

namespace slot51 {

void Pass::start(Timer& timer, Delay delay) {
  timer.running_ = true;
  timer.end_ = now_ + delay;
  wake_by(timer.end_);
}

bool Pass::expires(Timer& timer) { return timer.running_ && !runs(timer); }

bool Pass::runs(Timer& timer) {
  timer.running_ = timer.running_ && now_ < timer.end_;
  if (timer.running_) {
    wake_by(timer.end_);
  }
  return timer.running_;
}

}  // namespace slot51
