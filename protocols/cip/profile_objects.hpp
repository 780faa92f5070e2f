#pragma once

// The three objects of ODVA's AC drive profile. Many of their attributes are the bits and words of
// its assemblies by another name.

#include "protocols/cip/device.hpp"

namespace slot51::cip {

inline constexpr uint16_t kMotorDataClass = 0x28;
inline constexpr uint16_t kControlSupervisorClass = 0x29;
inline constexpr uint16_t kAcDriveClass = 0x2A;

/// The motor's nameplate.
class MotorDataObject final : public Object {
 public:
  explicit MotorDataObject(Device& device);

  Status access(Call& call) override;

 private:
  Device& device_;
};

/// Starting, stopping and faults.
class ControlSupervisorObject final : public Object {
 public:
  static constexpr uint16_t kNetIdle = 20;

  explicit ControlSupervisorObject(Device& device);

  bool has_attribute(uint16_t attribute) const override;
  Status access(Call& call) override;
  /// Call in each pass.
  void poll();

 private:
  /// Whether the drive's fault is the one that a master has forced.
  enum class Forced : uint8_t { kNo, kOnItsWay, kYes };

  Status force_fault(Call& call);

  Device& device_;
  bool force_bit_ = false;
  Forced forced_ = Forced::kNo;
  core::Ticket trip_;
};

/// Speeds, ramps and the scales of all three objects' values.
class AcDriveObject final : public Object {
 public:
  explicit AcDriveObject(Device& device);

  bool has_attribute(uint16_t attribute) const override;
  Status access(Call& call) override;

 private:
  Device& device_;
};

}  // namespace slot51::cip
