#pragma once

#include "profiles/profidrive/device.hpp"

namespace slot51::profibus {

/// The RPBA-01's PROFIdrive parameters. 915, 916 and 918 are group 51's settings by other names, so
/// the drive stores them.
class Device final : public profidrive::Device {
 public:
  /// What the bus has found out, for 918, 929 and 963.
  struct Live {
    uint8_t address = 0;
    uint8_t ppo_type = 0;
    uint8_t rate = 0;
  };

  explicit Device(core::Core& core);

  uint32_t read(uint16_t number, uint16_t element) const override;
  link::Request drive_request(uint16_t number, uint16_t element, uint16_t value) const override;

  Live live{};

 private:
  uint32_t read_fault(uint16_t number, uint16_t element) const;
};

}  // namespace slot51::profibus
