#pragma once

#include <optional>

#include "profiles/core/core.hpp"

namespace slot51::modbus {

/// The registers named in 51.18 to 51.25, which travel with the drive link's cyclic data instead of
/// queueing for its mailbox. Modbus has no telegram, so the telegram map serves only as a list.
class FastMap {
 public:
  explicit FastMap(core::Core& core) : core_(core), map_(core.telegram_map()) {}

  /// Fills the telegram map from group 51.
  void configure();
  /// Once the drive has a new map, raises or clears the condition for an entry that it cannot
  /// serve.
  void poll();

  /// A register's place in the telegram map. Nothing if it has to go through the mailbox.
  std::optional<size_t> find(core::Direction direction, uint16_t number) const;

 private:
  core::Core& core_;
  core::TelegramMap& map_;
  bool was_in_force_ = false;
};

}  // namespace slot51::modbus
