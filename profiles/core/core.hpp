#pragma once

#include <optional>

#include "hal/storage/record_store.hpp"
#include "profiles/core/group51.hpp"
#include "profiles/core/history.hpp"
#include "profiles/core/master_session.hpp"
#include "profiles/core/parameters.hpp"
#include "profiles/core/reporter.hpp"

namespace slot51::core {

/// Everything that a bus needs of the drive. One pass of the loop is supervise(), the bus's cyclic
/// data, poll(), the rest of the bus, then flush(). Nothing here may be called from an interrupt.
class Core {
 public:
  /// `module` describes the adapter and its group 51, and must outlive this, as must the others.
  Core(link::Transport& transport, hal::Flash& flash, const link::Hello& module);

  /// For a board that has found its drive on another transport, before there is a session.
  void use(link::Transport& transport) { link_.use(transport); }

  /// Gives up on a master whose time has run out, before anything that came late is looked at.
  void supervise(Instant now) { master_.supervise(now); }
  /// Takes in what the drive has sent.
  link::AdapterEnd::News poll(Instant now);
  /// Sends the drive what has changed.
  void flush(const BusStatus& status, Pass& pass);

  /// A Report for the panel, or a step of a flash save, can be long. So each gets a pass of its
  /// own, in place of poll() and flush(). False if neither is due.
  bool step_long_work(Pass& pass) { return reporter_.step(pass) || step_store(pass.now()); }

  /// Leaves the core as a new bus expects to find it: no profile, map or master, and none of the
  /// conditions that a bus has raised.
  void release();

  /// A bus's reset service. Once all settings and records are stored, the bus is destroyed and
  /// built anew from group 51 as it then stands, as after a power cycle of the adapter.
  void request_restart() { restart_requested_ = true; }
  /// For the firmware's loop: when this is true, it destroys the bus and calls restart().
  bool restart_due() const { return restart_requested_ && !store_.busy() && !group51_.storing(); }
  /// It takes effect once the drive has the last order, so restart_due() may hold for some passes.
  void restart();
  bool restarting() const { return last_order_.has_value(); }

  MasterSession& master() { return master_; }
  const MasterSession& master() const { return master_; }
  TelegramMap& telegram_map() { return telegram_map_; }
  Diagnostics& diagnostics() { return diagnostics_; }
  const Diagnostics& diagnostics() const { return diagnostics_; }
  const link::Report& report() const { return reporter_.report(); }
  ProcessData& process_data() { return process_data_; }
  Parameters& parameters() { return parameters_; }
  Group51& group51() { return group51_; }
  RecordStore& store() { return store_; }
  const History& history() const { return history_; }
  const link::AdapterEnd& link() const { return link_; }

 private:
  bool step_store(Instant now);
  void watch_store();

  link::AdapterEnd link_;
  Diagnostics diagnostics_;
  ProcessData process_data_;
  TelegramMap telegram_map_;
  MasterSession master_;
  Parameters parameters_;
  RecordStore store_;
  Group51 group51_;
  History history_;
  Reporter reporter_;
  Instant next_store_step_{};
  uint32_t damage_seen_ = 0;
  bool restart_requested_ = false;
  std::optional<Ticket> last_order_;
};

}  // namespace slot51::core
