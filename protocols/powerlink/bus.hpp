#pragma once

#include "hal/support/initial.hpp"
#include "profiles/core/bus.hpp"
#include "protocols/powerlink/communication.hpp"
#include "protocols/powerlink/cycle_watch.hpp"
#include "protocols/powerlink/sdo_server.hpp"

namespace slot51::powerlink {

/// An Ethernet POWERLINK controlled node with DSP 402 or ABB Drives, as the REPL-02.
class Bus final : public core::Bus {
 public:
  Bus(core::Core& core, hal::Ethernet& port, uint8_t switches, uint32_t serial_number);

  void configure(Instant now) override;
  void poll(Pass& pass) override;
  core::BusStatus status() const override;

 private:
  State state() const { return link_.state; }
  Duration cycle() const { return Duration{objects_[kCycleUs]}; }

  /// True if more may be waiting.
  bool take_frames(size_t most, Instant now);
  void take(const DataLink::Received& frame, Instant now);
  void take_asnd(const DataLink::Received& frame, Instant now);
  void take_outputs(const DataLink::Received& frame, Instant now);
  void obey(Command command, Instant now);
  void reset(Command command, Instant now);
  void enter(State next);
  void await_manager(Instant now);
  void get_ready();
  void react_to(ErrorCode error);
  void stop_consuming();

  void watch_port(Instant now);
  Instant serve_sdo(Pass& pass);
  void build_pres();
  void build_ident();

  core::Core& core_;
  hal::Ethernet& port_;
  uint8_t switches_;

  bool wants_ready_ = false;  ///< EnableReadyToOperate waits for the drive to have the mapping.
  bool consuming_ = false;    ///< Valid outputs are coming in the cycle.
  bool config_error_ = false;
  bool bus_error_ = false;  ///< Since the node was last OPERATIONAL with good data.
  ErrorCode pdo_error_ = ErrorCode::kNone;
  bool link_up_ = false;
  bool traffic_ = false;
  uint32_t frames_seen_ = 0;
  uint32_t dropped_seen_ = 0;
  uint32_t damaged_seen_;
  Instant basic_ethernet_at_ = kNever;
  Instant port_check_at_{};

  ErrorSignal errors_ = kInitial<ErrorSignal>;
  cia301::Application application_;
  DataLink link_;
  Communication objects_{application_, link_, errors_};
  CycleWatch watch_{objects_.values()};
  cia301::Dictionary dictionary_{application_, Communication::table(), objects_};
  SdoServer sdo_{link_, dictionary_, core_.group51().counters()};
};

}  // namespace slot51::powerlink
