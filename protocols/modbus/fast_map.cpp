#include "protocols/modbus/fast_map.hpp"

#include <utility>

#include "profiles/core/ethernet_module.hpp"

namespace slot51::modbus {
namespace {

using core::Direction;

/// Entry n is 51.(18 + n), and has place n in the map. The outputs come first.
constexpr size_t kEntries = 2 * ethernet_module::kMappedWords;

constexpr Direction direction_of(size_t entry) {
  return entry < ethernet_module::kMappedWords ? Direction::kOutput : Direction::kInput;
}

}  // namespace

void FastMap::configure() {
  map_.reset(std::endian::big);
  was_in_force_ = false;
  for (size_t entry = 0; entry < kEntries; ++entry) {
    const core::Field field{.target = core_.group51()[ethernet_module::kOutputs + entry]};
    // A refused field keeps its place, where poll() finds it.
    if (direction_of(entry) == Direction::kOutput) {
      static_cast<void>(map_.add(Direction::kOutput, field));
    }
    // Outputs are inputs too, so that reading them back is fast as well.
    static_cast<void>(map_.add(Direction::kInput, field));
  }
}

void FastMap::poll() {
  if (std::exchange(was_in_force_, map_.in_force()) || !was_in_force_) {
    return;
  }
  for (size_t entry = 0; entry < kEntries; ++entry) {
    if (!map_.usable(direction_of(entry), entry)) {
      const size_t setting = ethernet_module::kOutputs + entry;
      core_.diagnostics().raise(core::condition::kUnmappableSetting,
                                {link::setting_parameter(setting), core_.group51()[setting]});
      return;
    }
  }
  core_.diagnostics().clear(core::condition::kUnmappableSetting);
}

std::optional<size_t> FastMap::find(Direction direction, uint16_t number) const {
  const std::optional<size_t> place = map_.find(direction, number);
  return place && map_.in_force() && map_.usable(direction, *place) ? place : std::nullopt;
}

}  // namespace slot51::modbus
