#pragma once

#include "host-sim/board/adapter_host.hpp"
#include "host-sim/buses/bus_kind.hpp"
#include "host-sim/state_folder.hpp"

namespace slot51::sim {

/// The adapter's firmware on its board, with the cable to the master.
class AdapterHalf {
 public:
  /// Sets the board's strap and switches, and fills its flash. Throws a UserError.
  AdapterHalf(const Options& options, const BusKind& bus, StateFolder& state,
              std::unique_ptr<AdapterHost> host);

  /// Opens the cable and powers the board up. Call it before the methods below.
  void start(const Options& options);

  AdapterHost& host() { return *host_; }
  Cable& cable() { return *cable_; }
  Wire& wire() { return cable_->wire(); }
  /// When the cable next has work to do without a descriptor being ready.
  Instant cable_deadline() { return std::min(cable_->deadline(), wire().deadline()); }

  void power_off();
  void power_on();

 private:
  const BusKind& bus_;
  std::unique_ptr<Cable> cable_;  // Before the host, which uses it to the last.
  std::unique_ptr<AdapterHost> host_;
};

}  // namespace slot51::sim
