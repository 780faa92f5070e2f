#include "profiles/core/master_session.hpp"

#include <utility>

#include "profiles/core/conditions.hpp"

namespace slot51::core {

using link::MasterState;

void MasterSession::watch_outputs(Duration timeout, Instant now) {
  if (timeout != std::exchange(outputs_timeout_, timeout) && controller_ == Controller::kCyclic &&
      state() == MasterState::kPresent && !in_grace_) {
    hear(Controller::kCyclic, now);
  }
}

void MasterSession::watch_client(ClientWatch watch, Duration timeout, Instant now) {
  client_watch_ = watch;
  if (timeout != std::exchange(client_timeout_, timeout) && controller_ == Controller::kClient) {
    hear(Controller::kClient, now);
  }
}

void MasterSession::outputs(Bytes telegram, Instant now) {
  outputs_ignored(now);
  map_.write(telegram);
  data_.commit();
}

void MasterSession::outputs_ignored(Instant now) {
  set_plc_stopped(false);
  hear(Controller::kCyclic, now);
}

void MasterSession::plc_stopped(const StopAction& action, Instant now) {
  apply(action, now);
  set_plc_stopped(true);
}

void MasterSession::outputs_invalid(const StopAction& action, Instant now) {
  apply(action, now);
  set_plc_stopped(false);
}

void MasterSession::apply(const StopAction& action, Instant now) {
  using Kind = StopAction::Kind;
  if (action.kind == Kind::kFault) {
    tell_loss();
  } else if (action.kind == Kind::kSubstitute || state() != MasterState::kNoneYet) {
    hear(Controller::kCyclic, now);
  }
  if (action.kind == Kind::kSubstitute) {
    substitute(action.telegram);
  } else if (action.kind == Kind::kStop) {
    data_.control_.stop(action.mode);
  }
  data_.disarm();
  controller_ = Controller::kCyclic;
}

void MasterSession::outputs_ended(Instant now, Duration grace) {
  data_.disarm();
  set_plc_stopped(false);
  if (grace != Duration::zero() && state() == MasterState::kPresent) {
    deadline_ = earliest(deadline_, now + grace);
    in_grace_ = true;
  }
}

void MasterSession::stage(uint16_t data_word, uint16_t value) {
  SLOT51_ASSERT(data_word != kControlWord);
  data_.write_word(data_word, value);
}

Ticket MasterSession::force_fault() {
  data_.control_.trip();
  return data_.commit();
}

void MasterSession::alive(Instant now) {
  const bool comes_back = controller_ == Controller::kNone && state() == MasterState::kLost &&
                          client_watch_ == ClientWatch::kFromCommand;
  if (controller_ == Controller::kClient || comes_back) {
    hear(Controller::kClient, now);
  }
}

void MasterSession::lost(Bytes last_telegram) {
  if (!last_telegram.empty()) {
    substitute(last_telegram);
  }
  tell_loss();
  controller_ = Controller::kNone;
  set_plc_stopped(false);
}

void MasterSession::connection_ended(Controller kind) {
  if (kind == controller_) {
    lost();
  }
}

void MasterSession::on_new_link_session() {
  // The drive has handed back its last command, in which a master may still be present.
  diagnostics_.set(condition::kAdapterRestarted, state() != MasterState::kNoneYet);
  diagnostics_.clear(condition::kMasterSilent);
  unwatched_client_ = false;
  lost();
}

void MasterSession::flush(Pass& pass) {
  // This cannot be done with the command, as ABB Drives orders the start only a cycle later, when
  // its run enable has come back from the drive.
  const bool runs_unwatched = unwatched_client_ && data_.control().run_ordered();
  // A client that only writes beside a motor whose master is lost must not put off the trip.
  const bool started_it =
      state() == MasterState::kNoneYet || data_.control().order().starts != starts_before_client_;
  if (runs_unwatched && started_it && client_watch_ == ClientWatch::kFromStart) {
    hear(Controller::kClient, pass.now());
  }
  const bool never_watched = runs_unwatched && client_watch_ == ClientWatch::kNever;
  if (never_watched != std::exchange(runs_unwatched_, never_watched)) {
    diagnostics_.set(condition::kClientUnwatched, never_watched);
    diagnostics_.clear(condition::kAdapterRestarted);
  }
  pass.wake_by(deadline_);
}

void MasterSession::reset() {
  lost();
  outputs_timeout_ = client_timeout_ = {};
  client_watch_ = ClientWatch::kNever;
  unwatched_client_ = runs_unwatched_ = false;
}

void MasterSession::expire() {
  if (!in_grace_) {
    const auto timeout_ms = std::chrono::ceil<std::chrono::milliseconds>(timeout()).count();
    diagnostics_.raise(condition::kMasterSilent, {static_cast<uint32_t>(timeout_ms)});
    diagnostics_.count(Counter::kMasterTimeouts);
  }
  lost();
}

void MasterSession::hear(Controller from, Instant now) {
  if (state() != MasterState::kPresent) {
    data_.control_.order().master = MasterState::kPresent;
    diagnostics_.clear(condition::kMasterSilent);
    diagnostics_.clear(condition::kAdapterRestarted);
  }
  controller_ = from;
  in_grace_ = unwatched_client_ = false;
  deadline_ = timeout() == Duration::zero() ? kNever : now + timeout();
}

void MasterSession::tell_loss() {
  deadline_ = kNever;
  in_grace_ = false;
  if (state() == MasterState::kPresent) {
    data_.control_.order().master = MasterState::kLost;
    data_.disarm();
  }
}

void MasterSession::set_plc_stopped(bool stopped) {
  if (stopped != std::exchange(plc_stopped_, stopped)) {
    diagnostics_.set(condition::kPlcStopped, stopped);
  }
}

void MasterSession::take_client(Instant now) {
  if (controller_ == Controller::kCyclic) {
    return;
  }
  if (controller_ == Controller::kClient || client_watch_ == ClientWatch::kFromCommand) {
    hear(Controller::kClient, now);
  } else if (!std::exchange(unwatched_client_, true)) {
    starts_before_client_ = data_.control().order().starts;
  }
}

/// Words that are not the master's fresh command may neither finish a start sequence that it began,
/// nor begin one that it could finish.
void MasterSession::substitute(Bytes telegram) {
  data_.disarm();
  map_.write(telegram);
  data_.commit();
  data_.disarm();
}

}  // namespace slot51::core
