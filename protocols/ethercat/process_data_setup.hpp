#pragma once

#include "protocols/ethercat/al.hpp"
#include "protocols/ethercat/communication.hpp"
#include "protocols/ethercat/sync_managers.hpp"

namespace slot51::ethercat {

/// The way from PRE-OP to SAFE-OP: it puts the assigned PDOs in force, and checks the master's sync
/// managers and distributed clock against them.
class ProcessDataSetup {
 public:
  ProcessDataSetup(hal::Esc& esc, cia301::Application& application, Communication& objects)
      : esc_(esc), core_(application.core()), objects_(objects), pdos_(application) {}

  void begin();
  bool is_mapping() const { return next_pdo_ < 2 * kPdosEachWay; }
  /// Maps one PDO, which keeps a pass short. After the last of a direction it checks its sync
  /// manager, and after the last of all the clock.
  std::optional<AlError> map_next(const SyncManagers& managers);
  /// The drive has the PDOs' parameters, so verify() can be asked.
  bool in_force() const { return pdos_.in_force(); }
  /// False if the drive cannot serve one of them.
  bool verify() { return pdos_.verify(); }
  /// The error, if the master has changed a sync manager since it was checked.
  std::optional<AlError> recheck(const SyncManagers& managers) const;
  /// For PRE-OP and INIT, in which no PDO is in force.
  void end();

  /// These are of length 0 if nothing is mapped that way.
  const SyncManager& outputs() const { return outputs_; }
  const SyncManager& inputs() const { return inputs_; }
  bool outputs_feed_watchdog() const {
    return (outputs_.control() & hal::esc::sm::kFeedsWatchdog) != 0;
  }

 private:
  std::optional<AlError> take_sync_manager(SyncManagers managers, Channel channel);
  std::optional<AlError> choose_sync();

  hal::Esc& esc_;
  core::Core& core_;
  Communication& objects_;
  uint8_t next_pdo_ = 0;  ///< The outputs' come first.
  SyncManager outputs_;
  SyncManager inputs_;
  cia301::Pdos pdos_;
};

}  // namespace slot51::ethercat
