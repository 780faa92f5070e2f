#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hal/board.hpp"
#include "host-sim/board/wire.hpp"
#include "host-sim/notation.hpp"
#include "host-sim/os/file.hpp"
#include "host-sim/os/poller.hpp"
#include "profiles/link/setup.hpp"

namespace slot51::sim {

/// What QEMU is started with, for a cable to add to.
struct EmulatorPorts {
  std::vector<std::string> arguments;
  /// Descriptors that the arguments name. QEMU inherits them.
  std::vector<File> files;
  /// The board's 16 MiB RAM, live. It begins with a hal::mps2::Carrier.
  MutableBytes ram;
};

/// The host's end of a fieldbus. It is plugged into either the built-in adapter or the emulated
/// one.
class Cable {
 public:
  virtual ~Cable() = default;

  /// Fills in the board's port for this bus.
  virtual void plug_into(hal::Board& board) = 0;
  virtual void plug_into(EmulatorPorts& emulator) = 0;

  virtual void watch(Poller& poller) = 0;
  /// Called in every pass of the loop, whether or not a descriptor is ready.
  virtual void service(const Poller& poller, Instant now) = 0;
  /// When service() next has work to do without a descriptor being ready.
  virtual Instant deadline() const { return kNever; }
  /// For the ready line: "on 127.0.0.1:5020".
  virtual std::string where() const = 0;
  /// The socket that a master connects to, if the cable ends in one.
  virtual std::optional<Endpoint> endpoint() const { return std::nullopt; }
  /// The adapter's power is coming back: its port forgets what it held. plug_into() follows.
  virtual void reset_port() {}
  /// An adapter alone learns its drive's identity only from the link. True if the cable's chip had
  /// to be set up anew for that identity, so that the adapter must restart.
  virtual bool fit_to(const link::Identity& /*drive*/) { return false; }

  /// Every frame passes through it. A capture is made at the master's end of it.
  Wire& wire() { return wire_; }

 private:
  Wire wire_;
};

}  // namespace slot51::sim
