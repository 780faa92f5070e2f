#include "protocols/ethercat/process_data_setup.hpp"

#include "protocols/cia301/conditions.hpp"
#include "protocols/ethercat/conditions.hpp"

namespace slot51::ethercat {
namespace {

using namespace hal::esc;

/// What the last attempt may have left standing.
constexpr std::array kFaults{&condition::kBadSyncManager, &condition::kPdosTooLong,
                             &condition::kBadSyncSetup, &condition::kBadSync0Cycle,
                             &cia301::condition::kUnusableObject};

// The conditions' sentences have these figures.
static_assert(kMaxProcessData == 96 && kMinAcceptedCycleNs == 125'000 &&
              kMaxCycleNs == 1'000'000'000);

StatusCode bad_channel(Channel channel) {
  return channel == kOutputs ? StatusCode::kBadOutputChannel : StatusCode::kBadInputChannel;
}

}  // namespace

void ProcessDataSetup::begin() {
  next_pdo_ = 0;
  outputs_ = inputs_ = {};
  pdos_.clear();
  core_.diagnostics().clear(kFaults);
}

void ProcessDataSetup::end() {
  objects_.sync.in_force = objects_.sync.chosen;
  pdos_.clear();
  core_.diagnostics().clear(condition::kUnwatched);
}

std::optional<AlError> ProcessDataSetup::map_next(const SyncManagers& managers) {
  const Channel channel = next_pdo_ < kPdosEachWay ? kOutputs : kInputs;
  const size_t place = next_pdo_++ % kPdosEachWay;
  if (!objects_.map(direction_of(channel), place, pdos_)) {
    return AlError(
        channel == kOutputs ? StatusCode::kBadOutputMapping : StatusCode::kBadInputMapping,
        condition::kPdosTooLong, {channel, core_.link().identity().mapped_parameters});
  }
  if (place + 1 < kPdosEachWay) {
    return std::nullopt;
  }
  const std::optional<AlError> error = take_sync_manager(managers, channel);
  if (error || is_mapping()) {
    return error;
  }
  core_.diagnostics().set(condition::kUnwatched,
                          !outputs_feed_watchdog() || esc_.get(kProcessWatchdogTime, 2) == 0);
  return choose_sync();
}

std::optional<AlError> ProcessDataSetup::take_sync_manager(SyncManagers managers, Channel channel) {
  // One that no PDO needs stays locked, and counts as empty whatever the master has left in it.
  const auto size = static_cast<uint32_t>(pdos_.size(direction_of(channel)));
  if (size == 0) {
    return std::nullopt;
  }
  if (channel == kInputs) {
    managers[kOutputs] = outputs_;
  }
  if (!is_usable(managers, channel, size, size)) {
    return AlError(bad_channel(channel), condition::kBadSyncManager, {channel, size});
  }
  SyncManager& taken = channel == kOutputs ? outputs_ : inputs_;
  taken = managers[channel];
  return std::nullopt;
}

std::optional<AlError> ProcessDataSetup::choose_sync() {
  Synchronisation& sync = objects_.sync;
  sync = {.chosen = sync.chosen, .in_force = sync.chosen, .cycle_ns = kFreeRunCycleNs};
  const uint32_t activation = esc_.get(kSyncActivation, 1);
  const bool clock_is_on = (activation & (kSyncUnitOn | kSyncUnitAutomatic)) != 0;
  if (!clock_is_on && sync.chosen != SyncType::kSync0) {
    return std::nullopt;
  }
  if (!clock_is_on || (activation & (kSync0On | kSync1On)) != kSync0On) {
    return AlError(StatusCode::kBadSyncSetup, condition::kBadSyncSetup);
  }
  sync.in_force = SyncType::kSync0;
  sync.cycle_ns = esc_.get(kSync0CycleNs, 4);
  if (sync.cycle_ns < kMinAcceptedCycleNs || sync.cycle_ns > kMaxCycleNs) {
    return AlError(StatusCode::kBadSync0Cycle, condition::kBadSync0Cycle, {sync.cycle_ns});
  }
  return std::nullopt;
}

std::optional<AlError> ProcessDataSetup::recheck(const SyncManagers& managers) const {
  for (const Channel channel : {kOutputs, kInputs}) {
    const SyncManager& checked = channel == kOutputs ? outputs_ : inputs_;
    if (checked.length() != 0 && !checked.is_set_up_as(managers[channel])) {
      return AlError(bad_channel(channel), condition::kSyncManagerChanged, {channel});
    }
  }
  return std::nullopt;
}

}  // namespace slot51::ethercat
