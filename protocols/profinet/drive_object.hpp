#pragma once

#include "profiles/profidrive/device.hpp"
#include "protocols/profinet/station.hpp"

namespace slot51::profinet {

/// The PROFIdrive parameters as the RETA-02 has them.
class DriveObject final : public profidrive::Device {
 public:
  DriveObject(core::Core& core, const Station& station);

  uint32_t read(uint16_t number, uint16_t element) const override;

 private:
  uint32_t read_fault(uint16_t number, uint16_t element) const;
  uint32_t read_identification(uint16_t number, uint16_t element) const;

  const Station& station_;
};

}  // namespace slot51::profinet
