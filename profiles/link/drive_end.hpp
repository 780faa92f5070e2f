#pragma once

#include <optional>

#include "profiles/link/port.hpp"

namespace slot51::link {

/// What a drive provides to its end of the link. All calls come from within DriveEnd's methods.
class DriveApplication {
 public:
  /// An adapter has started. If its module type is new, group 51 takes its factory values.
  virtual void adapter_started(const Hello& hello) = 0;
  /// 51.02 onwards, as they stand.
  virtual SettingValues settings() const = 0;
  /// Reads or writes a mapped parameter, at once. `reply` arrives cleared.
  virtual void access(const Request& request, Reply& reply) = 0;
  /// Serves a request from the mailbox. False means "ask again in the next cycle".
  virtual bool serve(const Request& request, Reply& reply) = 0;

 protected:
  ~DriveApplication() = default;
};

/// The drive's end of the link. In each control cycle: receive(), act, then send().
class DriveEnd {
 public:
  /// What has happened since the last cycle. Act on them in this order.
  struct Events {
    bool reset = false;
    bool trip = false;
    bool start = false;            ///< The only thing that may start the motor.
    uint16_t fresh_data_sets = 0;  ///< Bit n: data set 2n + 1 has been written.
    bool report = false;           ///< report() has changed, which matters to a PageReader.
  };

  /// Erases the RAM, and with it whatever the adapter asked of an earlier life.
  DriveEnd(hal::DualPortRam& ram, DriveApplication& application);
  /// The same over any transport, such as a StreamTransport. It must outlive this.
  DriveEnd(Transport& transport, DriveApplication& application);

  /// Takes the newest command, writes its mapped parameters and serves the mailbox.
  Events receive(Instant now);
  /// `data` holds data sets 2, 4 and so on. The first word is left to the adapter's profile.
  void send(const Identity& identity, const State& state, const DataWords& data);
  /// Hands group 51 to the adapter: parameter 51.27. That happens a heartbeat later, so that a
  /// master which asked for it gets its reply first.
  void refresh();

  const Order& order() const { return command_.order; }
  /// Data sets 1, 3 and so on.
  const DataWords& data() const { return command_.data; }
  const Report& report() const { return report_; }
  const Identity& identity() const { return identity_; }
  /// Parameter 51.31.
  AdapterStatus adapter_status() const;
  /// The adapter has yet to put the last refresh in force.
  bool refreshing() const { return alive_ && report_.refreshes != refreshes_; }
  /// A master has been in control, and it or the adapter is gone. The drive's communication fault
  /// time runs while this is true.
  bool control_lost() const {
    return armed_ && (!commanded_ || command_.order.master != MasterState::kPresent);
  }

 private:
  /// One of `ram` and `other` is null.
  DriveEnd(hal::DualPortRam* ram, Transport* other, DriveApplication& application);

  Transport& transport() { return ram_ ? *ram_ : *transport_; }
  /// True if an adapter has begun a session.
  bool greet(Instant now);
  void take_map();
  Events take_command(Instant now);
  void write_mapped();
  void read_mapped();
  void serve_mailbox();
  Error access(Operation operation, const MapEntry& entry, int32_t& value, Flags<Trait>& traits);
  void send_settings();

  uint8_t refreshes_ = 0;
  bool refresh_asked_ = false;
  bool identity_sent_ = false;
  bool reply_due_ = false;
  bool incompatible_ = false;
  bool alive_ = false;
  /// As alive_, but a Hello does not count: an adapter that keeps restarting controls nothing.
  bool commanded_ = false;
  bool armed_ = false;
  struct {
    Transport::Seen hello, report, map, request;
  } seen_;
  DriveApplication& application_;
  Instant now_{};  ///< Of this cycle.
  Instant last_heard_{};
  Instant last_command_{};
  Instant refresh_due_ = kNever;
  Request request_;
  Status status_;
  Command command_;
  Identity identity_;
  Report report_;
  Map map_;
  Reply reply_;
  Transport* transport_ = nullptr;  ///< Unless it was given a RAM.
  std::optional<Port> ram_;
};

}  // namespace slot51::link
