#pragma once

#include "hal/support/timer.hpp"
#include "protocols/ethercat/process_data_setup.hpp"

namespace slot51::ethercat {

/// The cyclic exchange of process data: sync managers 2 and 3, their watchdog, and the event that
/// makes a cycle. Each access to the slave controller may cross an SPI, so it makes as few as it
/// can.
class Exchange {
 public:
  enum class Flow : uint8_t {
    kNone,        ///< INIT and PRE-OP.
    kAfterError,  ///< SAFE-OP. Outputs are turned away, which the master's working counter shows.
    kInputs,      ///< SAFE-OP. Outputs are taken and ignored.
    kBoth,        ///< OP.
  };

  Exchange(hal::Esc& esc, core::Core& core, const ProcessDataSetup& setup, Synchronisation& sync)
      : esc_(esc), core_(core), setup_(setup), sync_(sync) {}

  /// What OP still has to wait for, as the error that it becomes if it never comes.
  std::optional<AlError> missing_for_op();
  void set_flow(Flow flow);
  /// The AL events that it needs, beyond those of every state.
  uint16_t events() const;
  /// Deals with `events`. False if OP has to end, as the process data watchdog has expired.
  bool serve(uint32_t events, Instant now);
  /// Writes the inputs if they run free.
  void poll(Pass& pass);
  /// Call every few milliseconds. True if SYNC0 has stopped in OP.
  bool sync_is_lost();

 private:
  /// In words, so that two are compared quickly.
  using InputImage = std::array<uint32_t, kMaxProcessData / sizeof(uint32_t)>;

  bool takes_outputs() const { return flow_ == Flow::kInputs || flow_ == Flow::kBoth; }
  bool follows_sync0() const { return takes_outputs() && sync_.in_force == SyncType::kSync0; }
  bool runs_free() const;
  void on_outputs(Instant now);
  void on_sync0(Instant now);
  void apply_outputs(Instant now);
  void write_inputs(bool even_if_unchanged);

  hal::Esc& esc_;
  core::Core& core_;
  const ProcessDataSetup& setup_;
  Synchronisation& sync_;
  Flow flow_ = Flow::kNone;
  bool outputs_wait_ = false;  ///< `outputs_` has yet to go to the drive, at the next SYNC0.
  bool sync0_has_come_ = false;
  bool sync0_since_check_ = false;
  uint32_t sync0_checked_ns_ = 0;
  Timer cycle_;
  Instant last_outputs_{};
  std::array<uint8_t, kMaxProcessData> outputs_{};
  InputImage inputs_{};
  InputImage written_inputs_{};  ///< As the slave controller has them.
};

}  // namespace slot51::ethercat
