#pragma once

#include "protocols/cip/device.hpp"

namespace slot51::cip {

inline constexpr uint16_t kIdentityClass = 0x01;
inline constexpr uint16_t kAcDriveDeviceType = 2;

/// Tells what the device is and how it stands, and resets it.
class IdentityObject final : public Object {
 public:
  /// The types of the Reset service.
  enum class Reset : uint8_t {
    kPowerCycle = 0,
    kOutOfBox = 1,  ///< With the factory's settings.
  };

  IdentityObject(Device& device, uint32_t serial_number);

  Status access(Call& call) override;
  Status serve(Call& call) override;

  /// The network carries it out, once the answer has left.
  std::optional<Reset> reset_asked() const { return reset_asked_; }

 private:
  void write_name(ByteWriter& out) const;
  uint16_t status_word() const;

  Device& device_;
  uint32_t serial_number_;
  std::optional<Reset> reset_asked_;
};

}  // namespace slot51::cip
