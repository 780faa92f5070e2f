#pragma once

#include "profiles/abb/profile.hpp"
#include "profiles/core/core.hpp"
#include "profiles/dsp402/profile.hpp"
#include "protocols/cia301/device.hpp"
#include "protocols/cia301/row.hpp"
#include "protocols/cia301/slopes.hpp"

namespace slot51::cia301 {

/// 51.02 on each of these buses: 0 is DSP 402, and 1 is ABB Drives, or "transparent mode".
inline constexpr size_t kModeSetting = 2;

/// The state behind the shared objects: the two profiles, which of them is in use, and the errors.
/// SDOs and PDOs both come here, so an object means the same in either.
class Application {
 public:
  Application(core::Core& core, const Device& device) : core_(core), device_(device) {}
  ~Application() { core_.store().cancel(save_); }
  Application(const Application&) = delete;
  Application& operator=(const Application&) = delete;

  /// For Bus::configure(): puts 51.02 and the stored dimension factor in force.
  void configure();
  /// Back to the values that were last stored, as after power-up.
  void reset();
  /// A dimension factor of 1, and the profile of 51.02.
  void restore_defaults();

  bool transparent() const { return unserved_ == kDsp402Only; }
  /// The master's choice of profile, which 51.02 does not have until it is stored.
  void choose_profile(bool transparent);
  bool profile_is_unstored() const { return profile_is_unstored_; }
  /// The drive has taken this as 51.02.
  void on_profile_stored(bool transparent);
  /// The attribute that marks the words of the profile that is not in use.
  Attribute unserved() const { return unserved_; }

  /// Object 0x603F: the drive's active fault, or 0.
  uint16_t error_code() const;
  /// Object 0x1001.
  uint8_t error_register() const;
  /// The bus has an error of its own to show in the error register.
  void set_communication_error(bool present) { communication_error_ = present; }

  dsp402::DimensionFactor& factor() { return dsp402_.factor; }
  const dsp402::DimensionFactor& factor() const { return dsp402_.factor; }
  /// Queues the dimension factor for flash. factor_save() tells how that goes.
  void save_factor();
  const RecordStore::Save& factor_save() const { return save_; }

  WrittenSlopes& slopes() { return slopes_; }
  const link::State& drive_state() const { return core_.link().status().state; }
  core::Core& core() const { return core_; }
  const Device& device() const { return device_; }

 private:
  void use_profile(bool transparent);

  core::Core& core_;
  Attribute unserved_ = kTransparentOnly;
  bool stored_transparent_ = false;  ///< 51.02 as the drive has it, even before a refresh.
  bool profile_is_unstored_ = false;
  bool communication_error_ = false;
  Device device_;
  abb::Profile abb_;
  dsp402::Profile dsp402_;
  WrittenSlopes slopes_;
  RecordStore::Save save_;
  std::array<uint8_t, 8> record_{};
};

}  // namespace slot51::cia301
