#pragma once

#include <deque>

#include "hal/can.hpp"
#include "tests/support/hex.hpp"
#include "tests/support/rig.hpp"
#include "tests/support/standing.hpp"

namespace slot51::testing {

/// A frame as candump writes it: "413#00CB00".
using CanText = std::string;
using CanTexts = std::vector<CanText>;

/// A CAN controller and its bus, on which frames take no time.
class FakeCan final : public hal::Can {
 public:
  void set_mode(Mode new_mode, uint32_t new_rate) override;
  bool receive(hal::CanFrame& frame) override;
  bool send(const hal::CanFrame& frame) override;
  Health health() override { return state; }

  Mode mode = Mode::kOff;
  uint32_t rate = 0;
  Health state;
  std::deque<hal::CanFrame> to_adapter;
  std::deque<hal::CanFrame> from_adapter;
  /// Sees each frame that the adapter takes.
  std::function<void(const hal::CanFrame&)> tap;
};

/// The adapter at MAC ID 2, and a scanner at MAC ID 0. The identifiers are then:
///
///     413 explicit response   414 explicit request   416 unconnected request   417 duplicate check
///     415 poll command        3C2 poll response      342 change of state       412 its
///     acknowledgement
class DeviceNetBench {
 public:
  /// The switches are at 2 unless the options have others.
  explicit DeviceNetBench(Rig::Options options = {});

  /// Each is its type and count, and then up to `room` bytes of the message.
  static std::vector<Octets> fragments(const Octets& message, size_t room);

  void wait_until_on_line();
  /// Lets the adapter have a frame, with no time passing.
  void put(const CanText& frame);
  void put(uint16_t id, const Octets& data);
  /// The frames that the adapter has sent since the last look.
  CanTexts take();
  /// The frames that the adapter answers with at once.
  CanTexts exchange(const CanText& frame);

  /// Sends the body of an explicit request, in fragments if it needs them.
  void begin_request(const Octets& body);
  /// The next whole response body, if one has begun.
  std::optional<Octets> response();
  /// Both, with time passing. Bodies are written as for hex().
  std::string request(const std::string& body);
  /// Allocates explicit messaging with no watchdog, and then the I/O connections in `choice`.
  void allocate(uint8_t choice = 0);
  void set_packet_rate(uint8_t instance, uint16_t milliseconds);
  /// From power-up to an established poll connection.
  void connect(uint16_t packet_rate_ms = 0);
  /// Sends outputs, in fragments if they need them, and returns the inputs.
  std::string poll(const std::string& outputs);
  std::string poll(const Octets& outputs);
  /// The inputs after the outputs have had this long to work.
  std::string hold(const std::string& outputs, Duration time = 20ms);
  /// See standing_ids().
  std::vector<std::string> standing() { return standing_ids(rig); }

  FakeCan can;
  Rig rig;

 private:
  std::optional<Octets> take(uint16_t id);
};

/// The reverse of hex().
std::string spaced_hex(const Octets& bytes);

}  // namespace slot51::testing
