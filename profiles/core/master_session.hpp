#pragma once

#include <concepts>

#include "hal/support/timer.hpp"
#include "profiles/core/telegram_map.hpp"

namespace slot51::core {

/// Whom the drive has its commands from, and so depends on.
enum class Controller : uint8_t {
  kNone,
  kClient,  ///< Single requests: Modbus, an SDO, a CIP explicit message.
  kCyclic,  ///< Cyclic telegrams. They outrank a client.
};

/// From when on a client that commands the drive is missed if it goes.
enum class ClientWatch : uint8_t {
  kNever,
  kFromStart,    ///< Once it has started the motor.
  kFromCommand,  ///< From its first command. After a loss, any sign of life brings it back.
};

/// What becomes of the drive while the PLC's program is stopped.
struct StopAction {
  enum class Kind : uint8_t { kHold, kSubstitute, kStop, kFault };

  /// The last outputs stay in force.
  static constexpr StopAction hold() { return {}; }
  /// `telegram` takes the place of the outputs, as far as it reaches.
  static constexpr StopAction substitute(Bytes telegram) {
    return {.kind = Kind::kSubstitute, .telegram = telegram};
  }
  static constexpr StopAction stop(link::StopMode mode) {
    return {.kind = Kind::kStop, .mode = mode};
  }
  /// The drive is told that its master is lost.
  static constexpr StopAction fault() { return {.kind = Kind::kFault}; }

  Kind kind = Kind::kHold;
  Bytes telegram{};
  link::StopMode mode = link::StopMode::kAsConfigured;
};

/// What a client writes in one request. It all reaches the drive together.
class Outputs {
 public:
  /// Does nothing for a word that the drive lacks, or that comes from it.
  void word(uint16_t data_word, uint16_t value) { data_.write_word(data_word, value); }
  /// An output of the telegram map.
  void field(size_t place, uint32_t value) {
    map_.write(map_.side(Direction::kOutput)[place], value);
  }

 private:
  friend class MasterSession;

  Outputs(ProcessData& data, TelegramMap& map) : data_(data), map_(map) {}

  ProcessData& data_;
  TelegramMap& map_;
};

/// The only way from a master to the drive. A bus reports what its master did, and this applies the
/// safety rules, so that they are the same on every bus:
///
/// - Only a fresh command starts the motor. Whenever the master's words stop coming or are
/// replaced,
///   the start is *disarmed*: a start that the drive has not acted on is taken back, and the
///   profile wants its whole start sequence again. A motor that runs is left to the stop action, or
///   to the drive's communication fault.
/// - After that, writing a reference alone does not bring the old control word back to life.
/// - The drive hears in the same pass that its master is lost.
/// - A master is missed only once it has sent a command, so a drive that waits for its PLC does not
///   trip.
class MasterSession {
 public:
  MasterSession(ProcessData& data, TelegramMap& map, Diagnostics& diagnostics)
      : data_(data), map_(map), diagnostics_(diagnostics) {}

  // How the master is watched. A timeout of zero is for ever: for a bus that has a watchdog of its
  // own and reports its expiry, or one whose user has turned supervision off. If the master is
  // present, a changed timeout runs from `now`.

  void watch_outputs(Duration timeout, Instant now);
  void watch_client(ClientWatch watch, Duration timeout, Instant now);

  // Cyclic data.

  /// A telegram, laid out as the telegram map says.
  void outputs(Bytes telegram, Instant now);
  /// A telegram whose words must not reach the drive. The master is present all the same.
  void outputs_ignored(Instant now);
  /// The master is there, but its program is not running. It may be reported again and again, and
  /// lasts until the next outputs. No action starts the motor, nor does the return to RUN.
  void plc_stopped(const StopAction& action, Instant now);
  /// The same, for outputs that a running PLC has marked as bad. The bus tells the user so.
  void outputs_invalid(const StopAction& action, Instant now);
  /// The master's words will not reach the drive for now. With a `grace`, it is lost after that
  /// long unless it is back; without one, it is watched as before.
  void outputs_ended(Instant now, Duration grace = {});

  // Acyclic requests. `fill` takes an Outputs&.

  /// A client controls the drive, unless cyclic data does.
  Ticket command(Instant now, std::invocable<Outputs&> auto fill) {
    take_client(now);
    return write(fill);
  }
  /// A client writes values, and the drive does not come to depend on it.
  Ticket write(std::invocable<Outputs&> auto fill) {
    Outputs outputs(data_, map_);
    fill(outputs);
    return data_.commit();
  }
  /// A word other than the control word, to go with whatever is sent next.
  void stage(uint16_t data_word, uint16_t value);
  /// A master's service that trips the drive.
  Ticket force_fault();
  /// Any other request of a client. It does not count while cyclic data is in control.
  void alive(Instant now);

  // The end.

  /// The master is gone. A telegram of its that was still waiting may be passed: a stop in it
  /// counts, and a start does not.
  void lost(Bytes last_telegram = {});
  /// As lost(), if the drive depends on a connection of this kind.
  void connection_ended(Controller kind);

  link::MasterState state() const { return data_.control().order().master; }
  Controller controller() const { return controller_; }

 private:
  friend class Core;

  void supervise(Instant now) {
    if (now >= deadline_) {
      expire();
    }
  }
  void on_new_link_session();
  void flush(Pass& pass);
  void reset();

  void expire();
  void hear(Controller from, Instant now);
  void apply(const StopAction& action, Instant now);
  void tell_loss();
  void set_plc_stopped(bool stopped);
  void take_client(Instant now);
  void substitute(Bytes telegram);
  Duration timeout() const {
    return controller_ == Controller::kCyclic ? outputs_timeout_ : client_timeout_;
  }

  ProcessData& data_;
  TelegramMap& map_;
  Diagnostics& diagnostics_;
  Duration outputs_timeout_{};
  Duration client_timeout_{};
  Instant deadline_ = kNever;
  ClientWatch client_watch_ = ClientWatch::kNever;
  Controller controller_ = Controller::kNone;
  bool in_grace_ = false;  ///< The deadline is that of outputs_ended().
  bool plc_stopped_ = false;
  /// A client has commanded the drive, and is not watched so far.
  bool unwatched_client_ = false;
  uint16_t starts_before_client_ = 0;
  bool runs_unwatched_ = false;  ///< And the motor runs, which kClientUnwatched tells.
};

}  // namespace slot51::core
