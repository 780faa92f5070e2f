#pragma once

#include <deque>

#include "host-sim/buses/ethercat/controller.hpp"
#include "tests/support/hex.hpp"
#include "tests/support/rig.hpp"

namespace slot51::testing::ethercat {

enum Command : uint8_t {
  kNop,
  kAprd,
  kApwr,
  kAprw,
  kFprd,
  kFpwr,
  kFprw,
  kBrd,
  kBwr,
  kBrw,
  kLrd,
  kLwr,
  kLrw,
  kArmw,
  kFrmw,
};

/// The reverse of le().
uint64_t number_in(const Octets& bytes);

struct Datagram {
  uint8_t command = kNop;
  uint16_t slave = 0;  ///< With `offset` as the high word, also a logical address.
  uint16_t offset = 0;
  Octets data;
  uint16_t counter = 0;
  uint16_t events = 0;
};

/// A broadcast Ethernet frame, unpadded.
Octets frame_of(const std::vector<Datagram>& datagrams);
std::vector<Datagram> datagrams_in(const Octets& frame);

/// A master in virtual time, with a slave controller that keeps no backlog and the rig behind that.
/// Its numbers are the standard's, and it shares none with the firmware.
class Master {
 public:
  static constexpr uint16_t kInit = 1, kPreOp = 2, kSafeOp = 4, kOp = 8, kError = 0x10;
  static constexpr Duration kCycle = 8ms;
  static constexpr Duration kWatchdog = 100ms;

  explicit Master(Rig::Options options = {});

  /// Passes a frame through the controller, and lets the firmware answer its interrupt.
  Octets pass(Octets frame);
  Datagram send(const Datagram& datagram);
  Octets read(uint16_t address, size_t size);
  uint64_t get(uint16_t address, size_t size) { return number_in(read(address, size)); }
  /// Returns the working counter.
  int write(uint16_t address, const Octets& data);

  /// Turns it off first, as a chip wants.
  void set_sync_manager(int number, uint16_t start, size_t length, uint8_t control);
  /// Writes AL control and waits for a change. Returns AL status, with its code in the high word.
  uint32_t request(uint16_t control);
  uint32_t status() { return static_cast<uint32_t>(get(0x0130, 2) | get(0x0134, 2) << 16); }
  /// From any state, through INIT.
  void to_pre_op(size_t mailbox_size = 192);
  /// Sets up the sync managers and FMMUs for `outputs` and this many bytes of inputs.
  void set_up_process_data(size_t input_size);
  /// From PRE-OP, and then goes on sending `outputs` in each cycle.
  void to_op(size_t input_size);

  /// Writes a mailbox message as it is, and returns the working counter.
  int post_raw(Octets message);
  /// Puts a header with the next counter before a CoE message.
  void post(const Octets& coe);
  /// The message that waits, with its header.
  std::optional<Octets> fetch();
  /// The next message that is not an emergency, without its header, if it has come.
  std::optional<Octets> reply();
  Octets await_reply();
  Octets ask(const Octets& coe);

  static Octets download_request(uint16_t index, uint8_t sub, const Octets& value,
                                 bool complete = false);
  /// Returns the abort code, or 0. The value must fit one message.
  uint32_t download(uint16_t index, uint8_t sub, const Octets& value, bool complete = false);
  /// The value, over as many segments as it takes; or the abort code, if it is refused.
  Octets upload(uint16_t index, uint8_t sub, bool complete = false);
  /// Gives a mapping or an assignment these entries, by single writes.
  void set_list(uint16_t index, const std::vector<uint32_t>& entries);

  /// One LRW. Returns the working counter.
  int exchange();
  /// Sends these 16-bit outputs now and from now on.
  void set_outputs(const std::vector<int>& words);
  /// A 16-bit input of the latest exchange.
  int input(size_t word) const { return load_le16(&inputs.at(2 * word)); }

  sim::ethercat::Controller esc;
  Rig rig;
  bool cyclic = false;
  Octets outputs = Octets(2);
  Octets inputs;
  /// What reply() has passed over, without the headers.
  std::deque<Octets> emergencies;
  /// Sees each frame before the controller does.
  std::function<void(const Octets&)> tap;

 private:
  void serve_interrupt();

  size_t mailbox_size_ = 0;
  uint8_t count_ = 0;
  Instant next_cycle_{};
};

}  // namespace slot51::testing::ethercat
