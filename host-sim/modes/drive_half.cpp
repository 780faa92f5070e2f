#include "host-sim/modes/drive_half.hpp"

#include "host-sim/diagnosis/notices.hpp"
#include "host-sim/modes/start_up.hpp"
#include "host-sim/os/log.hpp"
#include "host-sim/text/strings.hpp"

namespace slot51::sim {

DriveHalf::DriveHalf(const Options& options, StateFolder& state,
                     std::chrono::milliseconds link_timeout, Maker make)
    : state_(state),
      make_(std::move(make)),
      drive_(make_({.commissioned = !options.factory,
                    .saved = state.saved(),
                    .link_timeout = link_timeout})) {}

Mode::Unfinished DriveHalf::unfinished() const {
  return {.refreshing = drive_->link().refreshing(),
          .saving = drive_->saving(),
          .save_failed = drive_->save_failed()};
}

void DriveHalf::step() {
  drive_->step(next_step_);
  narrator_.look(*drive_);
  next_step_ += Drive::kStep;
}

void DriveHalf::tell_reason(const Scene& scene) {
  std::ranges::for_each(reasons_.lines(scene), log);
}

void DriveHalf::cut_power() {
  state_.flush(*drive_);
  const bool saved = !drive_->save_failed();
  const link::Hello module = drive_->module();
  drive_ = make_(drive_->after_power_cut());
  drive_->finish_saving(drive_->save_number(), saved);  // So that a failed one is tried again.
  drive_->expect(module);
  narrator_ = {};
  trips_ = {};
}

void DriveHalf::await_adapter(Instant now) {
  powered_at_ = now;
  adapter_starts_ = drive_->adapter_starts();
}

bool DriveHalf::adapter_has_started(Instant now) const {
  return drive_->adapter_starts() != adapter_starts_ &&
         has_started(drive_->link().adapter_status(), drive_->link().report(), now - powered_at_);
}

bool DriveHalf::adapter_is_overdue(Instant now) const { return now - powered_at_ > kLongestBoot; }

void DriveHalf::follow_restart(Outages& outages, Instant now) const {
  if (outages.restarting && !outages.power_cut) {
    outages.restarting = !adapter_has_started(now) && !adapter_is_overdue(now) && !outages.link_cut;
  }
}

std::string DriveHalf::obstacle() const {
  if (drive_->link().report().reachable != 0) {
    return {};
  }
  std::vector<std::string> causes;
  for (const Findings::Entry& condition : findings_of(conditions_of(*drive_)).conditions) {
    causes.push_back(condition.text);
  }
  const std::string text = causes.empty() ? adapter_note(*drive_) : joined(causes, "; ");
  return text.empty() ? "it has no address" : text;
}

}  // namespace slot51::sim
