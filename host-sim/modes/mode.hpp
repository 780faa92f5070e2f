#pragma once

// What one `run` simulates: a drive half and an adapter half with a dual-port RAM between them, or
// one of the two with a serial line to the other.

#include <memory>

#include "host-sim/drive/drive.hpp"
#include "host-sim/options.hpp"
#include "host-sim/os/poller.hpp"
#include "host-sim/pace.hpp"
#include "host-sim/panel/reply.hpp"

namespace slot51::sim {

/// The Simulator makes one call at a time. Any of them may throw a UserError.
class Mode {
 public:
  /// What a change from the panel may have to wait for.
  struct Unfinished {
    bool refreshing = false;
    bool saving = false;
    bool save_failed = false;
  };

  virtual ~Mode() = default;

  /// Opens its ports. It prints the ready line, now or in a later pass, with the panel's place
  /// unless that is empty.
  virtual void start(const std::string& panel) = 0;
  /// Time that the process was kept from running is made up for, up to this much. Beyond that, as
  /// after a suspend, the simulated world has simply paused.
  virtual Duration longest_catch_up() const = 0;

  virtual void watch(Poller& poller) = 0;
  /// One pass of the loop. Returns when the next is due.
  virtual Instant pass(const Poller& poller, Instant now, const Pace& pace) = 0;

  virtual ApiReply serve(const std::string& method, const std::string& path,
                         const std::string& body) = 0;
  virtual Unfinished unfinished() const = 0;
  /// Writes out the state folder. False if that fails.
  virtual bool flush() = 0;
};

/// The one that the flags ask for.
std::unique_ptr<Mode> make_mode(const Options& options);

std::unique_ptr<Mode> make_whole_drive(const Options& options);
/// For --adapter.
std::unique_ptr<Mode> make_drive_alone(const Options& options);
/// For --drive-link.
std::unique_ptr<Mode> make_adapter_alone(const Options& options);

struct Panel {
  std::string place;  ///< Empty if it is off.
  std::string owner = "drive";
};

/// Logs the panel's place and the advice, and prints the ready line. `obstacle` says why no master
/// can reach it yet, if none can.
void announce(const std::string& what, const Panel& panel, const std::vector<std::string>& advice,
              const std::string& obstacle = {});

}  // namespace slot51::sim
