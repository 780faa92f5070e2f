#pragma once

#include "protocols/ethercat/coe_server.hpp"
#include "protocols/ethercat/exchange.hpp"

namespace slot51::ethercat {

/// The EtherCAT state machine. It opens and closes the mailbox and the process data as the master
/// asks, and keeps the AL status registers.
class StateMachine {
 public:
  /// How long SAFE-OP may wait for the drive, and OP for outputs and SYNC0.
  static constexpr Duration kPatience = 5s;

  struct Parts {
    hal::Esc& esc;
    core::Group51& panel;
    cia301::Dictionary& dictionary;
    Mailbox& mailbox;
    CoeServer& server;
    Exchange& exchange;
  };

  /// The parts need not have been built yet.
  explicit StateMachine(const Parts& parts) : parts_(parts) {}
  StateMachine(const StateMachine&) = delete;
  StateMachine& operator=(const StateMachine&) = delete;

  /// Begins in INIT, whatever an earlier run of the firmware has left in the chip.
  void start();
  void stop() { enter(State::kInit); }
  /// The master has written the AL control register.
  void on_request(Pass& pass);
  /// One of the sync managers has had an event.
  void on_sync_managers();
  /// Ends a transition that had to wait, if it can.
  void poll(Pass& pass);
  /// Goes down to `state` of its own accord, if it is above it or on its way there.
  void fall_back(State state, StatusCode why);

  State state() const { return state_; }
  /// It stands until the master acknowledges it.
  StatusCode error() const { return error_; }

  /// While this is set, SAFE-OP is refused.
  bool bad_settings = false;

 private:
  StatusCode judge(State wanted) const;
  void open_mailbox();
  void set_out_for(State wanted, Pass& pass);
  void refuse(StatusCode why);
  void enter(State state, StatusCode error = StatusCode::kNone);

  State state_ = State::kInit;
  State wanted_ = State::kInit;
  StatusCode error_ = StatusCode::kNone;
  Parts parts_;
  Timer patience_;
  SyncManagers managers_{};  ///< As they were last read.
};

}  // namespace slot51::ethercat
