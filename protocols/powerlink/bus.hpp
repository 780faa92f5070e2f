#pragma once

#include "profiles/core/bus.hpp"
#include "protocols/powerlink/cycle_watch.hpp"
#include "protocols/powerlink/pdo_consumer.hpp"
#include "protocols/powerlink/port_watch.hpp"
#include "protocols/powerlink/sdo_server.hpp"

namespace slot51::powerlink {

/// An Ethernet POWERLINK controlled node with DSP 402 or ABB Drives, as the REPL-02.
///
/// DataLink answers the managing node from the port's interrupt. This is the loop's half: it takes
/// the frames that DataLink has queued, runs the NMT state machine, and builds the next replies.
class Bus final : public core::Bus {
 public:
  Bus(core::Core& core, hal::Ethernet& port, uint8_t switches, uint32_t serial_number);

  void configure(Instant now) override;
  void poll(Pass& pass) override;
  core::BusStatus status() const override;

 private:
  State state() const { return link_.state; }

  void take_frames(size_t most, Pass& pass);
  void take_cycle_frame(const DataLink::Received& frame, const Header& header, Pass& pass);
  void take_asnd(const DataLink::Received& frame, const Header& header, Pass& pass);
  void serve_sdo(Pass& pass);

  void obey(Command command, Pass& pass);
  void reset(Command command, Pass& pass);
  void enter(State next);
  void await_managing_node(Pass& pass);
  void try_ready_to_operate();
  void fall_back_if(CycleWatch::Reached reached);

  void build_pres();
  void build_ident();

  core::Core& core_;
  uint8_t switches_;
  bool wants_ready_ = false;  ///< EnableReadyToOperate waits for the drive to have the mapping.
  Timer basic_ethernet_;      ///< Runs in NOT_ACTIVE.

  ErrorSignal errors_;
  cia301::Application application_;
  DataLink link_;
  PortWatch port_watch_;
  Communication objects_{application_, link_, errors_};
  CycleWatch cycle_watch_{objects_.values()};
  PdoConsumer consumer_{application_, objects_, errors_};
  cia301::Dictionary dictionary_{application_, Communication::table(), objects_};
  SdoServer sdo_{link_, dictionary_, core_.diagnostics()};
};

}  // namespace slot51::powerlink
