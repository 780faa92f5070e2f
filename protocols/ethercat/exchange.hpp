#pragma once

#include "hal/support/timer.hpp"
#include "protocols/ethercat/al.hpp"
#include "protocols/ethercat/communication.hpp"
#include "protocols/ethercat/sync_managers.hpp"

namespace slot51::ethercat {

/// The process data: sync managers 2 and 3, their watchdog, and the event that makes a cycle.
class Exchange {
 public:
  enum class Flow : uint8_t {
    kNone,
    kAfterError,  ///< Outputs are turned away, so that the master's working counter shows it.
    kInputs,      ///< Outputs are taken and ignored.
    kBoth,
  };

  Exchange(hal::Esc& esc, cia301::Application& application, Communication& objects)
      : esc_(esc), core_(application.core()), objects_(objects), pdos_(application) {}

  /// Begins to put the assigned PDOs in force.
  void begin_mapping();
  bool is_mapping() const { return next_pdo_ < 2 * kPdosEachWay; }
  /// Maps one PDO, and after the last of a direction checks the master's settings against them.
  StatusCode map_next(SyncManagers& managers);
  /// The drive has the PDOs' parameters, so SAFE-OP can begin.
  bool is_prepared() const { return pdos_.in_force(); }
  bool verify_map() { return pdos_.verify(); }
  /// Why the sync managers no longer suit, if the master has changed them since they were checked.
  StatusCode recheck(const SyncManagers& managers) const;
  /// What OP still has to wait for.
  StatusCode missing_for_op();

  void set_flow(Flow flow);
  /// The events that it needs, beyond those of every state.
  uint16_t events() const;
  /// Deals with `events`, and returns why OP has to end, if it has.
  StatusCode serve(uint32_t events, Instant now);
  /// Writes the inputs if they run free.
  void poll(Pass& pass);
  /// Call every few milliseconds. True if SYNC0 has stopped in OP.
  bool sync_is_lost();

 private:
  StatusCode end_mapping();
  StatusCode choose_sync();
  void end_outputs();
  bool runs_free() const;
  bool follows_sync0() const;
  bool is_watched() const;
  void on_outputs(Instant now);
  void on_sync0(Instant now);
  void apply_outputs(Instant now);
  void write_inputs(bool even_if_unchanged);

  hal::Esc& esc_;
  core::Core& core_;
  Communication& objects_;
  Flow flow_ = Flow::kNone;
  uint8_t next_pdo_ = 0;       ///< The outputs' come first.
  bool outputs_wait_ = false;  ///< For SYNC0.
  bool sync0_has_come_ = false;
  bool sync0_since_check_ = false;
  /// Of length 0 if nothing is mapped that way.
  SyncManager outputs_;
  SyncManager inputs_;
  uint32_t sync0_checked_ns_ = 0;
  Timer cycle_;
  Instant last_outputs_{};
  struct {
    std::array<uint8_t, kMaxProcessData> outputs;
    std::array<uint8_t, kMaxProcessData> inputs;
    std::array<uint32_t, kMaxProcessData / 4> written;  ///< The inputs that the chip has.
  } images_{};
  cia301::Pdos pdos_;
};

}  // namespace slot51::ethercat
