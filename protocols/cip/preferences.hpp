#pragma once

#include "hal/storage/record_store.hpp"
#include "protocols/cip/object.hpp"

namespace slot51::cip {

/// In the order of the stored record, so new ones go at the end. Each is one byte, and 0 from the
/// factory.
enum Preference : uint8_t {
  kAbbIdleAction,
  kOdvaIdleAction,
  kSpeedScale,
  kCurrentScale,
  kTorqueScale,
  kPowerScale,
  kVoltageScale,
  kTimeScale,
  kPreferenceCount,
};

/// What becomes of the drive while the scanner is idle, in each profile.
enum AbbIdleAction : uint8_t { kAbbIdleFault, kAbbIdleFreeze };
enum OdvaIdleAction : uint8_t { kOdvaIdleStop, kOdvaIdleFreeze, kOdvaIdleFault };

/// The attributes that have no place in group 51, and live in the adapter's flash. A new value is
/// in force once it is stored.
class Preferences {
 public:
  Preferences(RecordStore& store, uint8_t key);
  Preferences(const Preferences&) = delete;
  ~Preferences() { store_.cancel(save_); }

  int8_t operator[](Preference which) const { return static_cast<int8_t>(values_[which]); }
  bool all_factory() const { return values_ == Values{}; }

  /// Gets or sets one.
  Status access(Preference which, Call& call);
  void restore_factory_values();
  /// Call in each pass, before anything else here.
  void poll();

 private:
  using Values = std::array<uint8_t, kPreferenceCount>;

  void save();

  RecordStore& store_;
  uint8_t key_;
  Values values_{};
  Values wanted_{};  ///< As they are being saved.
  RecordStore::Save save_;
};

}  // namespace slot51::cip
