#include "tests/fuzz/ip_session.hpp"
#include "tests/masters/profinet_controller.hpp"

namespace slot51::testing::fuzz {
namespace {

using namespace pn;

constexpr size_t kUdpData = 42;
constexpr size_t kFirstBlock = 100;
constexpr At kPort{0, 0, 0x8001};

/// PPO 6 with a running motor, and standard telegram 1 with a stopped one.
class ProfinetSession final : public IpSession {
 public:
  explicit ProfinetSession(uint8_t point, const Line& line = {})
      : bench_(addressed(point == 0, {.line = line})) {
    add_actions();
    add_record_examples();
    add_connection_examples();
    add_discovery_examples();
    plug(bench_.rig, bench_.wire, bench_.host);
    bench_.rig.run(600ms);
    plc_.start(point == 0 ? Project::ppo(
                                6, words({0x0100, 2202, 3, 0,      0,   0, 0, 0, 0, 104, 6, 0, 0, 0,
                                          0,      0,    0, 0x047F, 100, 0, 0, 0, 0, 0,   0, 0, 0}))
                          : Project::telegram(1, words({0x0200, 0x047F, 100})));
    plc_.set({0x0476, 5000});
    plc_.set({point == 0 ? 0x047F : 0x0476, 5000});
    begin(bench_.rig);
  }

 private:
  void add_actions() {
    // Blocks, behind an RPC header with the right numbers.
    on("call", [this](ByteReader& in) {
      Caller& caller = in.u8() % 2 == 0 ? plc_ : tool_;
      const uint8_t operation = in.u8() % 6;
      const Octets blocks = slice(rest_of(in), 0, 1372);
      ++caller.sequence;
      guarded([&] { caller.send(caller.packet(0, 0x20, operation, caller.arguments(blocks))); });
    });
    on("datagram", [this](ByteReader& in) { guarded([&] { plc_.send(rest_of(in)); }); });
    on("dcp", [this](ByteReader& in) {
      const uint8_t service = in.u8();
      deliver(dcp_request(service, rest_of(in)));
    });
    on("outputs", [this](ByteReader& in) {
      plc_.data_status = in.u8();
      for (int& word : plc_.outputs) {
        word = in.be16();
      }
      plc_.transmit();
    });
  }

  void note_frame(const Octets& frame) override {
    if (load_be16(&frame[12]) != 0x0800 || frame[23] != 17) {
      note("frame", frame);
    } else if (slice(frame, kUdpData, 5) == hex("04 00 20 00 10") && frame[kUdpData + 24] == 1) {
      const bool by_tool = load_be16(&frame[34]) == tool_.port;
      note("call", Octets{by_tool, frame[kUdpData + 68]} + slice(frame, kUdpData + kFirstBlock));
    } else {
      note("datagram", slice(frame, kUdpData));
    }
  }

  void add_record_examples() {
    for (const Octets& request : profidrive_requests()) {
      example([this, request] {
        plc_.write({0, 1, 1}, 0xB02E, request);
        bench_.rig.run(12ms);
        plc_.read({0, 1, 1}, 0xB02E);
      });
    }
    example([this] {
      const At last = plc_.project.submodules.back().at;
      for (const uint16_t index : {0x0001, 0x8000, 0x8028, 0x8029, 0x800C, 0xC001, 0xE002}) {
        plc_.read(last, index);
      }
    });
    example([this] {
      for (const uint16_t index :
           {0xAFF0, 0xF020, 0xF80C, 0xF821, 0xF830, 0xF840, 0xF841, 0xF842}) {
        tool_.read_implicit({}, index);
      }
    });
    example([this] {
      plc_.write({}, 0xAFF2, block(0x0022, text("2026-01-01 10:00")));
      perform("outputs", hex("25 04 7F 10 00"));
    });
    example([this] {
      const Octets place = hex("00 00 00 00 80 01");
      plc_.write(kPort, 0x802B,
                 block(0x0200, place + block(0x020A, hex("01 08") + text("port-003\x02sw"))));
      plc_.write(kPort, 0x802F,
                 block(0x0202, place + block(0x020E, words({0, 16, 0})) +
                                   block(0x0224, words({0, 0, 1, 0, 0}))));
      plc_.write({0, 0, 0x8000}, 0x8071, block(0x0250, words({0, 0, 1})));
      neighbour();
      plc_.read(kPort, 0x802A);
      plc_.read({}, 0xF842);
    });
  }

  void add_connection_examples() {
    example([this] {
      plc_.release();
      plc_.connect();
      plc_.write_records();
      plc_.end_parameters();
      plc_.confirm_ready();
    });
    example([this] {
      tool_.call(kConnect, tool_.ar_block(6, 0x111) + block(0x0107, be16(0xC002)));
      tool_.write({0, 1, 1}, 0xB02F, profidrive_requests()[0]);
      tool_.release();
    });
    example([this] {
      perform("fault", hex("23 10"));
      plc_.take_alarm();
      plc_.send_alarm(hex("11 11"), 0, 0xFFFF, block(0x0002, be16(2) + Octets(18)));
      plc_.send_alarm(hex("14 01"), 0, 0, hex("CF 81 FD 11"));
    });
    // RPC's own packets: the other byte order, fragments, a ping, acknowledgements and the mapper.
    example([this] {
      tool_.little_endian = false;
      tool_.sequence = 5;
      const Octets body = tool_.arguments(tool_.record_block(kReadImplicit, {}, 0xF840));
      tool_.send(tool_.packet(0, 0x24, kReadImplicit, slice(body, 0, 40), 0));
      tool_.send(tool_.packet(0, 0x26, kReadImplicit, slice(body, 40), 1));
      for (const uint8_t type : {1, 9, 8, 7}) {
        tool_.send(tool_.packet(type, 0, kReadImplicit, {}));
      }
      tool_.interface = hex("E1 AF 83 08 5D 1F 11 C9 91 A4 08 00 2B 14 A0 FA");
      tool_.send(tool_.packet(
          0, 0x20, 2,
          be32(0) + be32(1) + Octets(16) + be32(2) + Octets(20) + be32(1) + Octets(20) + be32(1)));
    });
  }

  void add_discovery_examples() {
    example([this] {
      plc_.release();
      perform("dcp", Octets{kDcpSet} + option(0x0202, be16(1) + text("drive-1.line")));
      perform("dcp", Octets{kDcpSet} + option(0x0102, be16(1) + address_suite()) +
                         option(0x0503, be32(256)));
      perform("wait", {20});
      perform("dcp", Octets{kDcpSet} + option(0x0506, be16(4)));
    });
    example([this] {
      neighbour();
      perform("dcp", Octets{kDcpIdentify} + option(0x0206, text("port-004.sw")));
      perform("dcp", hex("03 02 02 01 02 02 05 02 03"));
      bench_.send(identify_request(option(0xFFFF), 2, "81 00 00 00"));
    });
  }

  static Octets address_suite() { return be32(kAdapter) + be32(0xFFFFFF00) + be32(0); }

  void neighbour() {
    bench_.send(hex("01 80 C2 00 00 0E 02 00 00 00 00 77 88 CC 02 03 07") + text("sw") +
                hex("04 09 07") + text("port-004") +
                hex("06 02 00 02 FE 0A 00 0E CF 05 02 00 00 00 00 70 00 00"));
  }

  void set_cyclic(bool cyclic) override { plc_.sending = cyclic; }

  bool reconnect() override {
    if (!answers_ping()) {
      perform("dcp", Octets{kDcpSet} + option(0x0102, be16(0) + address_suite()));
      return false;
    }
    // As another controller, since a script may have used up this one's sequence numbers.
    plc_.port += 0x100;
    plc_.relation = Octets(16, plc_.port >> 8);
    plc_.outputs.assign(10, 0);
    plc_.data_status = 0x35;
    bench_.datagrams.clear();
    if (plc_.connect().status != 0) {
      return false;
    }
    plc_.release();
    plc_.start();
    return true;
  }

  Bench bench_;
  Controller& plc_ = bench_.plc;
  Caller tool_{bench_, 2};
};

}  // namespace

const Target kProfinet{"profinet", 2, start<ProfinetSession>};
const StartBus kStartProfinet = start_bus<ProfinetSession>;

}  // namespace slot51::testing::fuzz
