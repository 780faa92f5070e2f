#include "protocols/cip/preferences.hpp"

#include <cstdlib>

#include "profiles/odva/profile.hpp"

namespace slot51::cip {
namespace {

constexpr uint8_t kVersion = 1;

bool valid(size_t which, uint8_t value) {
  if (which >= kSpeedScale) {
    return std::abs(static_cast<int8_t>(value)) <= odva::kLargestScale;
  }
  return value <= (which == kAbbIdleAction ? uint8_t{kAbbIdleFreeze} : uint8_t{kOdvaIdleFault});
}

}  // namespace

Preferences::Preferences(RecordStore& store, uint8_t key) : store_(store), key_(key) {
  const auto found = store.load(key_, wanted_);
  for (size_t which = 0; found && found->version == kVersion && which < found->size; ++which) {
    values_[which] = valid(which, wanted_[which]) ? wanted_[which] : 0;
  }
  wanted_ = values_;
}

Status Preferences::access(Preference which, Call& call) {
  const auto value = static_cast<uint8_t>(call.value);
  if (call.gets()) {
    call.value = values_[which];
    return Status::kSuccess;
  }
  if (!valid(which, value)) {
    return Status::kInvalidAttributeValue;
  }
  if (call.steps == 0) {
    call.steps = 1;
    wanted_[which] = value;
    save();
    return Status::kPending;
  }
  if (save_.pending()) {
    return Status::kPending;
  }
  return values_[which] == value ? Status::kSuccess : Status::kStoreFailed;
}

void Preferences::restore_factory_values() {
  wanted_ = {};
  save();
}

void Preferences::poll() {
  if (save_.pending()) {
    return;
  }
  if (save_.error() == StoreError::kNone) {
    values_ = wanted_;
  } else {
    wanted_ = values_;
  }
}

void Preferences::save() { store_.save(save_, key_, kVersion, wanted_); }

}  // namespace slot51::cip
