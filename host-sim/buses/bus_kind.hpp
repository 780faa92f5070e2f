#pragma once

#include <memory>

#include "host-sim/board/cable.hpp"
#include "host-sim/diagnosis/bus_guide.hpp"
#include "host-sim/drive/drive.hpp"
#include "host-sim/net/shared_line.hpp"
#include "host-sim/notation.hpp"
#include "host-sim/options.hpp"

namespace slot51::sim {

/// How the drives of a plant live together on a bus. Each function may throw a UserError.
struct Sharing {
  std::unique_ptr<SharedLine> (*open)(const Options& options);
  /// Gives the options the address that is `step` after `first`, and returns it as address_of()
  /// would.
  std::string (*assign)(Options& options, const std::string& first, uint32_t step);
  /// The address that a drive so set up will take, like "slave 3". Empty if it has none yet.
  std::string (*address_of)(const Drive& drive, const Options& options);
  /// The line's bits per second, or 0, from the `baud` that the file may give. May be null.
  uint32_t (*rate_of)(const Options& options, std::optional<int32_t> baud) = nullptr;
  /// The port of --listen unless told; 0 for a bus that has none.
  uint16_t default_listen = 0;
  /// Whether that port leads to a line of drives, and not to one.
  bool shares_listen = false;
};

/// Where a master finds an adapter whose cable is not the simulator's.
struct Location {
  std::string where;  ///< "on 10.0.0.5:502" or "as slave 3". Empty if it has no address.
  std::vector<std::string> advice{};
};

/// What the simulator has to know of a bus. buses/<name>.cpp gives it through <name>_bus().
struct BusKind {
  std::string_view title;
  hal::Strap strap;
  /// The setting that picks it, if another bus has the same strap.
  std::optional<Assignment> selector{};
  const BusGuide& guide;
  /// Which of --listen, --iface, --tap, --pty, --serial and --can it takes, with spaces between.
  std::string_view port_flags;
  uint8_t highest_switches = 255;
  std::unique_ptr<Cable> (*open)(const Options& options);
  /// What selecting this bus implies for a drive that is set up so. May be null.
  std::optional<Assignment> (*implied)(const Drive& drive) = nullptr;
  /// Lines for the log at start: warnings, and how to go on. `shown` is group 51 with its live
  /// values, and `cable` is null for a real adapter. May be null.
  std::vector<std::string> (*advise)(const link::Settings& shown, const Options& options,
                                     const Cable* cable) = nullptr;
  /// Null if the adapter does not tell.
  Location (*locate)(const link::Settings& shown, uint32_t ip_address) = nullptr;
  /// The device description file of a drive that is set up as given. Null if the bus has none.
  std::string (*describe)(const Drive& drive, const Options& options) = nullptr;
  /// Whether the adapter, as it is now, sends nothing on a timer that a master depends on. May be
  /// null.
  bool (*only_answers)(const Drive& drive) = nullptr;
  /// Stores --station in the adapter's flash. Null if the bus has no such names.
  void (*name_station)(const std::string& name, hal::Flash& flash) = nullptr;
  Sharing sharing;
};

/// The buses of this build, as --bus takes them.
std::vector<std::string> bus_names();

/// Throws a UserError if there is no such bus in this build.
const BusKind& find_bus(const std::string& name);

/// The adapter that has this bus.
const link::Hello& module_of(const BusKind& bus);

/// The name of the bus that such an adapter runs with those settings. Empty if this build has no
/// bus of that module's.
std::string bus_name_for(const link::Hello& module, const link::SettingValues& settings);

/// Group 51 as the drive's panel shows it: with the adapter's live values in place.
link::Settings shown_settings(const link::SettingValues& stored, const link::Report& report);
link::Settings shown_settings(const Drive& drive);

/// Throws a UserError if the options name a port that the bus cannot use, or more than one.
void check_port_flags(const BusKind& bus, const Options& options);

/// The number that is `step` after `first`. Throws a UserError if `what` cannot be that.
int32_t count_up(const std::string& first, uint32_t step, const std::string& what, int32_t lowest,
                 int32_t highest);

/// The switches unless they are 0, or else that parameter.
int32_t switches_or(const Drive& drive, const Options& options, size_t parameter);

}  // namespace slot51::sim
