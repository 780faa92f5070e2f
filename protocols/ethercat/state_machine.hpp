#pragma once

#include "protocols/ethercat/coe_server.hpp"
#include "protocols/ethercat/exchange.hpp"

namespace slot51::ethercat {

/// The EtherCAT state machine. It opens and closes the mailbox and the process data as the master
/// asks, and keeps the AL status registers and the conditions that go with them.
class StateMachine {
 public:
  /// How long SAFE-OP may wait for the drive, and OP for outputs and SYNC0.
  static constexpr Duration kTransitionTimeout = 5s;

  struct Parts {
    hal::Esc& esc;
    core::Diagnostics& diagnostics;
    cia301::Dictionary& dictionary;
    Mailbox& mailbox;
    CoeServer& server;
    ProcessDataSetup& setup;
    Exchange& exchange;
  };

  /// Begins in INIT, whatever an earlier run of the firmware has left in the slave controller.
  explicit StateMachine(const Parts& parts);
  ~StateMachine() { enter(State::kInit); }
  StateMachine(const StateMachine&) = delete;
  StateMachine& operator=(const StateMachine&) = delete;

  /// The master has written the AL control register.
  void on_request(Pass& pass);
  /// One of the sync managers has had an event.
  void on_sync_managers();
  /// Ends a transition that had to wait, if it can.
  void poll(Pass& pass);
  /// Goes down to `state` of its own accord, if it is above it or on its way there.
  void fall_back(State state, const AlError& why);

  State state() const { return state_; }
  /// It stands until the master acknowledges it.
  StatusCode error() const { return error_; }

 private:
  StatusCode check_request(State requested) const;
  void open_mailbox();
  void begin_transition(State requested, Pass& pass);
  std::optional<AlError> missing_for_target();
  void refuse(const AlError& why);
  void refuse(State requested, StatusCode code);
  void enter(State state, const std::optional<AlError>& error = std::nullopt);

  State state_ = State::kInit;
  State target_ = State::kInit;  ///< Another than `state_` during a transition.
  StatusCode error_ = StatusCode::kNone;
  Parts parts_;
  Timer transition_;
  SyncManagers managers_{};  ///< As they were last read.
};

}  // namespace slot51::ethercat
