#include "protocols/modbus/fast_map.hpp"

namespace slot51::modbus {

using core::Direction;

void FastMap::configure(const core::Group51& settings) {
  data_.clear_map();
  size_t index = ip::kOutputs;
  for (Entry& entry : entries_) {
    entry.number = settings[index];
    // A refusal leaves a channel unused.
    entry.output =
        data_.map(Direction::kOutput, index < ip::kInputs ? entry.number : 0).value_or({});
    entry.input = data_.map(Direction::kInput, entry.number).value_or({});
    ++index;
  }
}

bool FastMap::usable(core::Channel channel) const {
  return channel.used() && data_.verdict(channel) == link::Error::kNone;
}

core::Channel FastMap::find(Direction direction, uint32_t number) const {
  for (const Entry& entry : entries_) {
    const core::Channel channel = direction == Direction::kOutput ? entry.output : entry.input;
    if (entry.number == number && data_.map_in_force() && usable(channel)) {
      return channel;
    }
  }
  return {};
}

size_t FastMap::first_unusable() const {
  size_t index = ip::kOutputs;
  for (const Entry& entry : entries_) {
    if (entry.number != 0 && data_.map_in_force() &&
        !usable(index < ip::kInputs ? entry.output : entry.input)) {
      return index;
    }
    ++index;
  }
  return 0;
}

}  // namespace slot51::modbus
