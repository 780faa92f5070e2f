#pragma once

// A POWERLINK managing node in virtual time. It builds its frames by hand from EPSG DS 301, and
// fails the test if the controlled node ever sends out of turn.

#include <optional>

#include "tests/support/fake_ethernet.hpp"
#include "tests/support/rig.hpp"

namespace slot51::testing {

/// A port that can count damaged frames, and can deliver by interrupt.
struct PowerlinkPort final : hal::Ethernet {
  hal::MacAddress address() const override { return wire.address(); }
  void set_rate(hal::LinkRate rate) override { wire.set_rate(rate); }
  void set_groups(std::span<const hal::MacAddress> groups) override { wire.set_groups(groups); }
  bool link_up() override { return wire.link_up(); }
  size_t receive(MutableBytes out) override { return wire.receive(out); }
  bool send(Bytes frame) override { return wire.send(frame); }
  void attach(hal::FrameHandler* wanted) override { handler = wanted; }
  uint32_t damaged_frames() const override { return damaged; }

  /// For the loop to fetch. It holds as many as the simulator's port, which has the most room.
  void queue(const Octets& frame) {
    if (wire.to_adapter.size() < 256) {
      wire.to_adapter.push_back(frame);
    }
  }

  FakeEthernet wire;
  hal::FrameHandler* handler = nullptr;
  bool interrupts = false;
  uint32_t damaged = 0;
};

class PowerlinkMaster {
 public:
  enum : uint8_t { kSoc = 1, kPreq = 3, kPres = 4, kSoa = 5, kAsnd = 6 };
  enum : uint8_t { kIdent = 1, kStatus = 2, kNmtCommand = 4, kSdo = 5, kUnspecified = 255 };

  struct Answer {
    uint32_t abort = 0;
    Octets data;
  };

  static constexpr Duration kCycle = 2ms;

  /// The strap and the port are filled in.
  explicit PowerlinkMaster(Rig::Options options = {});

  /// Sends one frame, with no time passing, and returns the reply or nothing.
  Octets exchange(const Octets& frame);
  Octets send(uint8_t message, uint8_t destination, const Octets& body, uint8_t source = 240);
  void soc() { send(kSoc, 255, Octets(19)); }
  Octets preq();
  Octets soa(uint8_t service = 0, uint8_t flags = 0);
  /// A whole cycle, now. It fetches a waiting SDO frame if `fetches_sdo`.
  void cycle();
  /// From an IdentResponse, or 0 if there is none.
  uint8_t state();

  void command(uint8_t id);
  /// Resets the node's communication, and leaves it in PRE_OPERATIONAL_2 with an SDO connection.
  void join();
  void open_sdo();
  /// The ER and EC handshake.
  void start_error_signalling();
  /// Each is index << 16 | subindex << 8 | bits, and they follow one another without gaps.
  uint32_t map(uint16_t index, const std::vector<uint32_t>& objects);
  /// From the download of the cycle time to OPERATIONAL.
  void start();
  /// join(), the mapping of one profile's four words, and start().
  void boot(bool transparent = false);
  void set_words(int control_word, int reference) {
    outputs = le(control_word, 2) + le(reference, 2);
  }
  uint16_t input_word(size_t place) const { return load_le16(&pres.at(24 + 2 * place)); }

  /// A frame of the sequence layer. Each of the two is a sequence number × 4 + the connection code.
  void send_sequence(int receiving, int sending, const Octets& payload = {});
  /// A frame of the command layer, next in order.
  void send_command(uint8_t flags, uint8_t id, const Octets& data);
  /// The command layer's part of the node's next frame, which is acknowledged.
  std::optional<Octets> take_response();
  Octets await_response();
  Answer read(uint16_t index, uint8_t sub);
  uint32_t number(uint16_t index, uint8_t sub);
  /// Returns the abort code, or 0.
  uint32_t write(uint16_t index, uint8_t sub, const Octets& value);

  PowerlinkPort port;
  Rig rig;
  uint8_t node = 1;
  Duration period = kCycle;
  /// Cycles follow one another by themselves while time passes.
  bool cycling = false;
  bool fetches_sdo = true;
  Octets outputs;
  uint8_t preq_flags = 0x01;
  uint8_t pdo_version = 0;
  Octets pres;  ///< The answer to the last PReq.
  Instant last_soc{};
  /// From the sequence header on.
  std::deque<Octets> sdo_frames;

 private:
  Rig::Options plugged(Rig::Options options);
  bool may_answer(const Octets& request, const Octets& reply) const;
  Answer await_answer();

  uint8_t sent_ = 0;
  uint8_t received_ = 0;
};

}  // namespace slot51::testing
