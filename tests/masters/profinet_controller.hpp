#pragma once

// A PROFINET controller in virtual time, in its own bytes. It uses none of the firmware's codecs.

#include <optional>

#include "tests/masters/ip_host.hpp"

namespace slot51::testing::pn {

inline constexpr uint32_t kDevice = ip(192, 168, 0, 10);
inline constexpr uint32_t kProfidrive = 0x3A00;

enum Operation : uint8_t { kConnect, kRelease, kRead, kWrite, kControl, kReadImplicit };

Octets block(uint16_t type, const Octets& body, uint8_t minor_version = 0);
/// The first block of that type in `blocks`, header and all, or nothing.
Octets find_block(const Octets& blocks, uint16_t type);

enum DcpService : uint8_t { kDcpGet = 3, kDcpSet, kDcpIdentify };

/// A DCP block, padded. `number` is its option and suboption.
Octets option(uint16_t number, const Octets& value = {});
/// A frame to the device's own address.
Octets dcp_request(uint8_t service, const Octets& blocks);
/// A frame to DCP's multicast address. `tag` is a VLAN tag, written as for hex().
Octets identify_request(const Octets& filter, uint16_t delay_factor = 1, const char* tag = "");
inline Octets identify_all() { return identify_request(option(0xFFFF)); }

struct At {
  uint32_t api = 0;
  uint16_t slot = 0;
  uint16_t subslot = 1;
};

struct Submodule {
  At at;
  uint32_t module;
  uint32_t ident;
  uint16_t input = 0;  ///< Bytes.
  uint16_t output = 0;
  Octets record{};  ///< Index 1, if there is one to write.
};

/// As ABB's GSDML has them.
struct Project {
  static Project ppo(int type, const Octets& record = {});
  static Project telegram(int extra_words = 0, const Octets& record = {});

  std::vector<Submodule> submodules;
  bool advanced = true;
  uint8_t rt_class = 2;
  uint16_t send_clock = 32;
  uint16_t reduction = 8;
  uint16_t hold_factor = 3;
  uint16_t data_length = 100;
};

struct Reply {
  uint32_t status = UINT32_MAX;
  Octets blocks;

  /// What follows a record's header.
  Octets record() const { return slice(blocks, 64); }
};

class Bench;

/// One RPC activity, with a connection's UUID of its own.
class Caller {
 public:
  Caller(Bench& bench, uint8_t id);

  Octets number(uint32_t value, size_t size = 4) const;
  Octets packet(uint8_t type, uint8_t flags, uint16_t operation, const Octets& body,
                uint16_t fragment = 0) const;
  Octets arguments(const Octets& blocks) const;
  void send(const Octets& datagram);
  /// The next datagram for this caller, or nothing within two seconds.
  Octets receive();
  Reply parse(const Octets& body) const;
  /// In fragments if need be, both ways.
  Reply call(Operation operation, const Octets& blocks);

  Octets record_block(Operation operation, At at, uint16_t index, const Octets& data = {}) const;
  Reply read(At at, uint16_t index);
  Reply read_implicit(At at, uint16_t index);
  uint32_t write(At at, uint16_t index, const Octets& data);
  /// A PROFIdrive request on 0xB02E, and its response.
  Octets ask(const char* request);

  Octets ar_block(uint16_t type, uint32_t properties) const;
  Octets control_block(uint16_t type, uint16_t command) const;
  Reply connect_as_supervisor() { return call(kConnect, ar_block(6, 0x111)); }
  uint32_t release() { return call(kRelease, control_block(0x0114, 4)).status; }

  bool little_endian = true;
  uint32_t sequence = 0;
  uint32_t capacity = 4096;
  uint32_t record_capacity = 1024;
  uint16_t session_key = 1;
  uint16_t port;
  Octets interface = hex("DE A0 00 01 6C 97 11 D1 82 71 00 A0 24 42 DF 7D");
  Octets relation;

 protected:
  Bench& bench_;
};

class Controller : public Caller {
 public:
  Controller(Bench& bench, uint8_t id) : Caller(bench, id) {}

  /// The AR, the two IOCRs, a block for each submodule and the alarm CR.
  std::vector<Octets> connect_blocks() const;
  Reply connect();
  /// Writes the start-up records in one MultipleWrite.
  Reply write_records();
  Reply end_parameters() { return call(kControl, control_block(0x0110, 1)); }
  /// Waits for ApplicationReady, answers it, and returns its blocks.
  Octets confirm_ready(uint32_t status = 0);
  /// All four, and a first cycle. The test fails if the device refuses.
  void start(const Project& wanted);
  void start() { start(project); }

  /// Makes these the first output words, and sends them at once.
  void set(const std::vector<int>& values);
  Octets output_frame();
  void transmit();
  Instant poll();

  /// Of the newest input frame.
  std::vector<int> inputs() const;
  /// In the order of the submodules.
  Octets input_statuses() const;
  uint8_t input_data_status() const { return input_frame.at(20 + project.data_length + 2); }

  /// A frame of the low-priority alarm channel.
  void send_alarm(const Octets& type_and_flags, uint16_t number, uint16_t acknowledged,
                  const Octets& data = {});
  /// Waits for an alarm, acknowledges it twice over, and returns its block.
  Octets take_alarm();

  Duration cycle() const { return project.send_clock * project.reduction * 125us / 4; }

  Project project = Project::ppo(3);
  std::vector<int> outputs = std::vector<int>(10);
  uint8_t data_status = 0x35;
  std::optional<uint16_t> bad_subslot;
  bool tagged = true;
  bool sending = false;
  uint16_t counter = 0;
  uint16_t output_id = 0;
  Octets input_frame;
  size_t input_count = 0;

 private:
  /// The offset of each submodule's data or consumer status in one direction's frame.
  struct Layout {
    std::vector<int> data;
    std::vector<int> status;
  };

  Layout layout(bool input) const;
  Octets iocr_block(bool input) const;

  Instant next_{};
  uint16_t alarm_number_ = 0xFFFE;
};

/// An adapter set to PROFINET, at 192.168.0.10 by its DIP switch unless the options say otherwise.
class Bench {
 public:
  explicit Bench(Rig::Options options = {.switches = 10});

  /// Hands frames both ways, and sorts what has come.
  void exchange();
  void send(const Octets& frame);
  static Octets to_device(const Octets& rest);
  /// Gives the device a station name by DCP, as an engineering tool would, or erases it.
  void name_station(const std::string& name, bool permanent = true);
  uint32_t count(link::Counter counter) {
    return rig.core().diagnostics().counters()[static_cast<size_t>(counter)];
  }

  FakeEthernet wire;
  Rig rig;
  IpHost host{rig, wire, ip(192, 168, 0, 200)};
  uint32_t device = kDevice;
  Controller plc{*this, 1};

  /// Whole frames from the device.
  std::deque<Octets> datagrams;
  std::deque<Octets> alarms;
  std::deque<Octets> dcp;
  std::deque<Octets> lldp;

 private:
  Rig::Options plugged(Rig::Options options);
};

}  // namespace slot51::testing::pn
