#pragma once

#include <map>

#include "host-sim/drive/model.hpp"
#include "profiles/link/drive_end.hpp"

namespace slot51::sim {

/// Group 51 as the drive holds it.
class AdapterGroup {
 public:
  static constexpr ParameterId kModuleType = 5101;
  static constexpr ParameterId kRefresh = 5127;
  static constexpr ParameterId kLast = 5133;

  /// By module type, so that fitting another kind of adapter for a while loses nothing.
  using Stored = std::map<uint16_t, link::SettingValues>;

  explicit AdapterGroup(Stored stored) : stored_(std::move(stored)) {}

  static bool holds(ParameterId id) { return id >= kModuleType && id <= kLast; }
  static bool is_setting(ParameterId id) { return id > kModuleType && id < kRefresh; }

  void fit(const link::Hello& module) { module_ = module; }
  const link::Hello& module() const { return module_; }
  const Stored& stored() const { return stored_; }
  link::SettingValues settings() const;

  Parameter describe(ParameterId id, const link::DriveEnd& link) const;
  int32_t read(ParameterId id, const link::DriveEnd& link) const;
  /// For 51.02 to 51.26, with a value that has been checked. True if that changed it.
  bool write(ParameterId id, uint16_t value);
  /// The last write of that setting came through the drive link.
  void mark_linked_write(ParameterId id) { linked_writes_ |= 1U << id % 100; }

  /// The adapter is given the settings as they stand.
  void hand_over() { in_force_ = settings(); }
  /// As the adapter was last given them. Empty before the first hand_over().
  const link::SettingValues& in_force() const { return in_force_; }
  /// The value of 51.`index` that the adapter works with.
  uint16_t in_force(size_t index) const { return in_force_.value_at(index - link::kFirstSetting); }
  /// The settings that differ from in_force(). Bit n of `excused` leaves out 51.n if the adapter
  /// wrote it.
  std::vector<ParameterId> unrefreshed(uint32_t excused) const;

 private:
  link::Hello module_;
  Stored stored_;
  link::SettingValues in_force_;
  uint32_t linked_writes_ = 0;
};

}  // namespace slot51::sim
