#pragma once

#include "hal/support/timer.hpp"
#include "profiles/core/diagnostics.hpp"
#include "protocols/devicenet/codec.hpp"
#include "protocols/devicenet/settings.hpp"

namespace slot51::devicenet {

/// The network access state machine: the adapter's place on the CAN bus. Everything is sent through
/// it, and nothing but its own check until it knows that its MAC ID is free.
class Node {
 public:
  enum class State : uint8_t {
    kOff,
    kListening,  ///< For damaged frames, which would mean that the bus has another baud rate.
    kChecking,
    kOnLine,
    kFaulted,  ///< A duplicate MAC ID or bus-off. It is silent until it joins again.
  };

  Node(hal::Can& port, core::Diagnostics& diagnostics, uint32_t serial_number)
      : port_(port),
        diagnostics_(diagnostics),
        serial_number_(serial_number),
        lost_(port.health().lost) {}
  Node(const Node&) = delete;
  ~Node() { leave(); }

  /// With a baud rate that does not exist it stays off.
  void join(Address address, Instant now);
  void leave() { enter(State::kOff); }
  void poll(Pass& pass);
  /// Deals with what concerns network access. True if the frame is for the layers above.
  bool admit(const hal::CanFrame& frame, Instant now);

  /// An empty frame.
  hal::CanFrame frame_for(Message message) const { return {identifier(message, address_.mac_id)}; }
  void send(const hal::CanFrame& frame);
  /// An I/O message, in fragments if it needs them. Those are not acknowledged, so all go at once.
  void send_io(Message message, Bytes data);

  State state() const { return state_; }
  bool on_line() const { return state_ == State::kOnLine; }
  Address address() const { return address_; }

 private:
  void enter(State state);
  void send_check(bool response);

  hal::Can& port_;
  core::Diagnostics& diagnostics_;
  uint32_t serial_number_;
  // The port's counts, as they were last seen.
  uint16_t lost_;
  uint8_t errors_ = 0;
  Address address_;
  State state_ = State::kOff;
  uint8_t checks_ = 0;    ///< How many have been sent.
  Instant due_ = kNever;  ///< The next check, or the end of the wait after the last.
};

}  // namespace slot51::devicenet
