#include "host-sim/describe.hpp"

#include "hal/chips/mapped_ram.hpp"
#include "host-sim/commission.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {

std::string describe_device(const Options& options) {
  const BusKind& bus = find_bus(options.bus);
  std::array<uint8_t, hal::DualPortRam::kSize> memory{};
  hal::MappedRam ram(memory.data());
  Drive drive(find_model(options.drive), ram, {});
  if (bus.describe == nullptr) {
    throw UserError(std::string(bus.title) + " has no description file");
  }
  if (options.extended && bus.strap != hal::Strap::kDeviceNet) {
    throw UserError("--extended is for DeviceNet alone");
  }
  commission(drive, bus, options);
  return bus.describe(drive, options);
}

}  // namespace slot51::sim
