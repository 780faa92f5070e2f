#include "protocols/profibus/cyclic_data.hpp"

#include <algorithm>

#include "protocols/profibus/conditions.hpp"

namespace slot51::profibus {
namespace {

using core::StopAction;
using profidrive::Mode;

constexpr std::array<uint8_t, 4> kRampStop{0x04, 0x7E, 0, 0};  // OFF1, and a reference of 0.

}  // namespace

void CyclicData::take_outputs(const Slave::Event& event, Instant now) {
  enter(Phase::kRunning);
  const Bytes telegram = event.outputs;
  if (parameters_.user.field(kIgnoreZeros) != 0 && event.outputs == Slave::Outputs{}) {
    device_.core().master().outputs_ignored(now);
  } else {
    device_.write_outputs(telegram.subspan(event.pkw_size, event.pzd_size), now);
  }
  if (event.pkw_size != 0) {
    pkw_.take(telegram.first(event.pkw_size));
  }
}

void CyclicData::take_clear(const Slave::Event& event, Instant now) {
  core::Core& core = device_.core();
  // The fail-safe words go once, so that they do not undo what a tool writes meanwhile. They apply
  // even while 928 has the master's own words ignored.
  StopAction action = StopAction::hold();
  if (phase_ != Phase::kCleared) {
    enter(Phase::kCleared);
    action = stop_action(event.pzd_size);
    core.diagnostics().set(condition::kLastSpeedKept, action.kind == StopAction::Kind::kHold);
  }
  // Clear is data exchange too, so the master is missed from now on, whatever the fail-safe mode.
  if (core.master().state() == link::MasterState::kNoneYet) {
    core.master().outputs_ignored(now);
  }
  core.master().plc_stopped(action, now);
}

StopAction CyclicData::stop_action(size_t pzd_size) const {
  const uint8_t mode = parameters_.user.field(kFailSafeMode);
  if (mode == kFailSafeWords) {
    return StopAction::substitute(parameters_.user.fail_safe_words().first(pzd_size));
  }
  // In vendor mode the RPBA-01 keeps the last speed for "stop" too.
  return mode == kStop && device_.mode() == Mode::kProfidrive ? StopAction::substitute(kRampStop)
                                                              : StopAction::hold();
}

void CyclicData::end(const Parameterisation& next, Instant now) {
  enter(Phase::kNoTelegramYet);
  parameters_ = next;
  pkw_.forget();
  device_.core().master().outputs_ended(now, cut_off_ms_ * 1ms);
}

void CyclicData::enter(Phase phase) {
  if (phase == phase_) {
    return;
  }
  core::Diagnostics& diagnostics = device_.core().diagnostics();
  diagnostics.clear(condition::kLastSpeedKept);
  if (phase_ == Phase::kNoTelegramYet) {
    cut_off_ms_ = parameters_.user.cut_off_ms();
    diagnostics.set(condition::kSupervisionOff, cut_off_ms_ == 0 || parameters_.watchdog_ms == 0);
  } else if (phase == Phase::kNoTelegramYet) {
    diagnostics.raise(condition::kExchangeEnded);
    diagnostics.set(condition::kSupervisionOff, cut_off_ms_ == 0);
  }
  phase_ = phase;
}

void CyclicData::use_operation_mode() {
  device_.use(parameters_.user.field(kVendorMode) != 0 ? Mode::kVendor : Mode::kProfidrive);
}

void CyclicData::read_inputs(const Ppo& ppo, MutableBytes telegram) const {
  if (ppo.pkw_size != 0) {
    std::ranges::copy(pkw_.response(), telegram.begin());
  }
  // Zeros are better than the last words of a drive that may since have done anything.
  if (device_.core().link().up()) {
    device_.read_inputs(telegram.subspan(ppo.pkw_size));
  }
}

}  // namespace slot51::profibus
