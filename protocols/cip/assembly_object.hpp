#pragma once

#include "protocols/cip/device.hpp"

namespace slot51::cip {

inline constexpr uint16_t kAssemblyClass = 0x04;

/// Reaches the cyclic data by explicit requests. Its instances are the two assemblies in use.
class AssemblyObject final : public Object {
 public:
  static constexpr uint16_t kData = 3;

  explicit AssemblyObject(Device& device);

  bool has_instance(uint16_t instance) const override;
  Status access(Call& call) override;

 private:
  Device& device_;
};

}  // namespace slot51::cip
