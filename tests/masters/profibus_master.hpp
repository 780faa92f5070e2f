#pragma once

// A PROFIBUS master for the rig. It shares no code with the firmware's frames.

#include <optional>
#include <set>

#include "hal/rs485.hpp"
#include "tests/support/hex.hpp"
#include "tests/support/rig.hpp"

namespace slot51::testing {

/// A line whose receive interrupt is the test's own call. At the wrong rate only errors arrive.
class FakeRs485 final : public hal::Rs485 {
 public:
  /// Puts characters on the line, one at a time, and returns what the slave sent in reply.
  Octets put(const Octets& bytes);
  void parity_error() { listener_->on_error(); }
  void idle();

  uint32_t line_rate = 1'500'000;
  std::set<uint32_t> unsupported_rates;
  int reply_delay_bits = 0;
  /// Sees all that is put on the line.
  std::function<void(const Octets&)> tap;

 private:
  void listen(Listener* listener) override { listener_ = listener; }
  Tuning set_rate(uint32_t bits_per_second) override;
  void send(Bytes frame, uint8_t delay_bits) override;
  Instant poll(Instant /*now*/) override { return kNever; }
  void mask(bool masked) override;

  Listener* listener_ = nullptr;
  uint32_t rate_ = 0;
  bool masked_ = false;
  Octets sent_;
};

/// SD1 or SD2 around destination, source, frame control and data.
Octets fdl_frame(const Octets& body);
/// The data of an SD2 reply, after its service access points. The frame must be sound.
Octets data_of(const Octets& frame);

/// What a PLC project says of the slave.
struct DpProject {
  Octets configuration = hex("F3 F1");
  /// The manual's header byte. 00 is PROFIdrive, and 10 is vendor specific.
  uint8_t header = 0x00;
  uint16_t cut_off_ms = 1;
  std::vector<int> fail_safe_words{};
  bool dpv1 = false;
  uint8_t station_status = 0xB8;
  uint8_t watchdog_10ms = 50;
  uint8_t groups = 0;

  Octets parameters() const;
};

/// One master's address and frame count bit.
struct DpStation {
  uint8_t address;
  bool counting = false;
  bool count_bit = true;
};

class DpBench {
 public:
  static constexpr Duration kCycle = 5ms;

  explicit DpBench(DpProject project = {}, Rig::Options options = {});

  /// A whole frame and the pause after it. The adapter's loop runs afterwards, unless it is frozen.
  Octets transmit(const Octets& frame);
  /// SRD to a service access point, or to the default one. These return the reply's frame.
  Octets request(DpStation& from, int sap, int own_sap, const Octets& data);
  Octets request(int sap, const Octets& data = {}) { return request(plc, sap, 62, data); }
  Octets exchange(const Octets& data) { return request(plc, -1, -1, data); }
  Octets diagnosis() { return data_of(request(60)); }
  void global_control(uint8_t command, uint8_t groups = 0);

  /// Goes through the start-up, and then sends `outputs` in each cycle.
  void connect();
  void cycle();
  void fall_silent() { cyclic_ = false; }
  /// Sets the process data from its first word on, and lets `time` pass.
  void command(const std::vector<int>& process_data, Duration time = 20ms);
  /// From the last cycle. The status word is 0.
  int input(size_t word) const;
  /// From READY TO SWITCH ON to the setpoint.
  void start(int reference);

  /// Sends a new PKW request until it is answered.
  Octets pkw(const std::string& request);
  /// A DP-V1 request, and polls until its response comes.
  Octets dpv1(DpStation& from, int sap, int own_sap, const Octets& unit);
  Octets dpv1(const Octets& unit) { return dpv1(plc, 51, 51, unit); }
  /// Writes a PROFIdrive request to the class 1 record, and reads until it has the response.
  Octets parameters(const Octets& request);
  Octets parameters(const std::string& request) { return parameters(hex(request)); }

  DpProject project;
  FakeRs485 line;
  Rig rig;
  DpStation plc{.address = 2};
  uint8_t slave = 3;
  Octets outputs;
  Octets inputs;

 private:
  size_t pkw_size() const { return project.configuration.size() == 2 ? 8 : 0; }
  Rig::Options plugged(Rig::Options options);

  bool cyclic_ = false;
  Instant next_{};
};

}  // namespace slot51::testing
