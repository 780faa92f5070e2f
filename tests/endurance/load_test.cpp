// Cyclic data keeps its deadlines on a wire that is full of other traffic.

#include "tests/endurance/buses.hpp"
#include "tests/endurance/busy_board.hpp"
#include "tests/support/effort.hpp"

namespace slot51::testing {
namespace {

const Duration kStormTime = effort(30ms, 10'000ms);

Octets padded(Octets frame, size_t size = hal::Ethernet::kMinFrameSize) {
  frame.resize(size);
  return frame;
}

Octets to_group(const char* group, const Octets& frame) {
  return padded(hex(group) + slice(frame, 6), std::max<size_t>(frame.size(), 60));
}

struct Storm {
  const char* name;
  std::vector<Octets> frames;
  bool concerns_the_adapter = false;
};

std::vector<Storm> storms(const IpHost& host) {
  constexpr const char* kAll = "FF FF FF FF FF FF";
  const Octets source = hex("02 00 00 00 00 77");
  const auto datagram = [&](uint16_t port, size_t size) {
    return to_group(kAll, host.udp_frame(ip(192, 168, 0, 255), 1024, port, Octets(size - 42)));
  };
  const auto arp = [&](uint32_t target) { return padded(host.arp_frame(1, host.address, target)); };
  const Octets ipv6 = padded(hex("33 33 00 00 00 01") + source + hex("86 DD"), 90);
  const Octets others = arp(ip(192, 168, 0, 11));
  return {{"ARP for others", {others}},
          {"a mix", {others, datagram(137, 60), ipv6, datagram(67, 342), datagram(5000, 1514)}},
          {"the longest broadcasts", {datagram(5000, 1514)}},
          {"ARP for the adapter", {arp(pn::kDevice)}, true},
          {"DHCP replies", {datagram(68, 342)}, true},
          {"DCP Identify", {padded(pn::identify_all())}, true}};
}

class Load : public ::testing::Test {
 protected:
  Rig::Options on_a_busy_board(Rig::Options options = {}) {
    options.switches = 10;
    options.processor = [this](const hal::Board& board) {
      return std::make_unique<BusyBoard>(board, traffic);
    };
    return options;
  }

  static bool answers_arp(Rig& rig, IpHost& host) {
    bool answered = false;
    host.disturb = [&](const Octets& frame, bool to_adapter) {
      answered = answered || (!to_adapter && load_be16(&frame[12]) == 0x0806 && frame[21] == 2);
      return std::vector(1, frame);
    };
    host.send_frame(padded(host.arp_frame(1, host.address, pn::kDevice)));
    rig.poll();
    rig.run(900us);
    host.disturb = nullptr;
    return answered;
  }

  /// Runs `cycle` through each storm, and through a calm after it.
  void weather(Rig& rig, IpHost& host, const std::function<void()>& cycle) {
    traffic.timed = true;
    for (const Storm& storm : storms(host)) {
      SCOPED_TRACE(storm.name);
      rig.poll();  // The storm begins where the board has last looked.
      traffic.storm = storm.frames;
      const size_t crowded_out = traffic.crowded_out;
      for (const Instant end = rig.now() + kStormTime; rig.now() < end && !HasFailure();) {
        cycle();
        host.seen.clear();
      }
      // A storm that has to be read is known only once it has filled the port.
      EXPECT_LE(traffic.crowded_out - crowded_out, storm.concerns_the_adapter ? 1U : 0U);
      EXPECT_TRUE(storm.concerns_the_adapter || answers_arp(rig, host));
      traffic.storm.clear();
      for (int count = 0; count < 20 && !HasFailure(); ++count) {
        cycle();
      }
      EXPECT_TRUE(answers_arp(rig, host));
    }
    std::printf("%zu frames of storm, and %zu of the master's crowded out\n", traffic.storm_frames,
                traffic.crowded_out);
  }

  Traffic traffic;
};

TEST_F(Load, ProfinetKeepsACycleOfOneMillisecond) {
  Profinet bus(on_a_busy_board());
  bus.connect();
  bus.plc.sending = true;
  Witness witness = witness_of(bus);
  bus.plc.sending = false;
  const Instant began = bus.rig.now();
  const size_t inputs_before = bus.plc.input_count;
  Instant last_input = began;
  Duration longest_gap{};
  bus.rig.master = [&, inputs = inputs_before](Instant now) mutable {
    bus.exchange();
    longest_gap = std::max(longest_gap, now - last_input);
    if (std::exchange(inputs, bus.plc.input_count) != bus.plc.input_count) {
      last_input = now;
      EXPECT_EQ(bus.plc.input_data_status(), 0x35);  // Primary, valid, running, no problem.
    }
    return kNever;
  };
  weather(bus.rig, bus.host, [&] {
    bus.put(kRun, witness.next());
    bus.rig.run(1ms);
    witness.look();
    bus.dcp.clear();
  });
  witness.expect_arrived(0.98);
  EXPECT_LT(longest_gap, 1500us);
  EXPECT_NEAR(bus.plc.input_count - inputs_before, (bus.rig.now() - began) / 1ms, 1);
  std::printf("at most %ld us between two input frames\n", longest_gap.count());
}

// Beside the master, three clients ask for a parameter as fast as they are answered, two have
// stopped acknowledging, two have stopped reading with their windows full, and one more has been
// turned away.
TEST_F(Load, ModbusAnswersItsMasterWithinTwoMilliseconds) {
  ModbusBench bench(on_a_busy_board({.settings = {{5117, 3}}}));
  std::vector<ModbusClient> clients;
  while (clients.size() < 9) {
    clients.push_back(bench.connect());
  }
  EXPECT_TRUE(clients[7].tcp.is_open() && clients[8].tcp.reset);
  constexpr size_t kBacklog = 100;
  clients[4].tcp.stalled = clients[5].tcp.stalled = true;
  clients[6].tcp.buffer_size = clients[7].tcp.buffer_size = 100;
  for (size_t stalled = 4; stalled < 8; ++stalled) {
    for (size_t request = 0; request < kBacklog; ++request) {
      clients[stalled].send(ModbusClient::read_pdu(1, 12));
    }
  }
  ASSERT_TRUE(
      bench.rig.run_until([&] { return clients[6].tcp.probes > 0 && clients[7].tcp.probes > 0; }));
  ModbusClient& master = clients[0];
  Witness witness(bench.rig, [&](int word, int reference) { master.write(1, {word, reference}); });

  std::array<int, 4> answers{};
  const auto keep_busy = [&] {
    for (size_t number = 1; number < 4; ++number) {
      if (answers[number] == 0 || clients[number].has_reply()) {
        EXPECT_TRUE(answers[number]++ == 0 || clients[number].reply() == hex("03 02 00 1E"));
        clients[number].send(ModbusClient::read_pdu(2202));
      }
    }
    return master.has_reply();
  };
  Duration longest_wait{};
  size_t crowded_out = 0;
  weather(bench.rig, bench.host, [&] {
    if (std::exchange(crowded_out, traffic.crowded_out) != traffic.crowded_out) {
      std::for_each(&clients[1], &clients[4], [](ModbusClient& client) { client.tcp.repeat(); });
    }
    const Instant asked = bench.rig.now();
    master.send(ModbusClient::write_pdu(1, {kRun, witness.next()}));
    ASSERT_TRUE(bench.rig.run_until(keep_busy, 2ms));
    longest_wait = std::max(longest_wait, bench.rig.now() - asked);
    EXPECT_EQ(master.reply(), hex("10 00 00 00 02"));
    bench.rig.run_until(keep_busy, 2ms);
    witness.look();
  });
  witness.expect_arrived(1);
  EXPECT_GT(std::min({answers[1], answers[2], answers[3]}), 20);
  std::printf("at most %ld us for a reply\n", longest_wait.count());

  // Each has all its replies once it wakes. Only a minute's silence costs a client its connection.
  for (size_t stalled = 4; stalled < 8; ++stalled) {
    TcpClient& tcp = clients[stalled].tcp;
    const bool dropped = tcp.stalled && uptime(bench.rig.now()) > 1min;
    tcp.stalled = false;
    tcp.buffer_size = SIZE_MAX;
    tcp.acknowledge();
    bench.rig.run_until([&] { return tcp.reset || tcp.received.size() >= kBacklog * 33; });
    EXPECT_EQ(tcp.reset, dropped) << stalled;
    EXPECT_TRUE(dropped || tcp.received.size() == kBacklog * 33) << stalled;
  }
}

// On the other buses foreign traffic ends in the interrupt or the slave controller, or comes a
// hundred times slower. Their work takes no time here.

/// Sends `foreign` frames that take `each` for all of the time between two cycles.
void fill_the_line(Witness& witness, Rig& rig, Duration each, const std::function<void(int)>& cycle,
                   const std::function<void(int)>& foreign) {
  int count = 0;
  for (const Instant end = rig.now() + kStormTime; rig.now() < end && !Load::HasFailure();) {
    cycle(witness.next());
    for (Duration left = 2ms; left > 0us; left -= each) {
      foreign(count++);
      rig.run(std::min(each, left));
    }
    witness.look();
  }
  witness.expect_arrived(1);
}

/// The motor never stops changing its speed, so inputs that have stood still for long are found
/// out.
void expect_fresh_inputs(const Rig& rig, int status_word, int actual) {
  EXPECT_NE(status_word & 4, 0);                       // RDY_REF.
  EXPECT_NEAR(actual * 1500.0 / 20000, rig.rpm(), 2);  // 4 ms of the ramp.
}

TEST_F(Load, PowerlinkAnswersEachPreqAndNothingElse) {
  Powerlink bus;
  bus.boot(true);
  Witness witness = witness_of(bus);
  const std::array foreign{padded(hex("FF FF FF FF FF FF 02 00 00 00 00 77 08 06")),
                           padded(hex("02 00 00 00 00 02 02 00 00 00 00 F0 88 AB 03 02 F0")),
                           padded(hex("01 11 1E 00 00 02 02 00 00 00 00 02 88 AB 04 FF 02 FD"))};
  fill_the_line(
      witness, bus.rig, 6us,
      [&](int reference) {
        bus.put(kRun, reference);
        EXPECT_EQ(bus.pres.at(17), 0xFD);
      },
      [&](int count) { EXPECT_EQ(bus.exchange(foreign.at(count % 3)), Octets{}); });
}

TEST_F(Load, EtherCatsProcessorNeverHearsOfOtherFrames) {
  EtherCat bus;
  bus.connect();
  Witness witness = witness_of(bus);
  const std::array foreign{
      padded(hex("FF FF FF FF FF FF 02 00 00 00 00 77 08 06")),
      padded(ethercat::frame_of({{.command = ethercat::kLrw, .slave = 0x100, .data = Octets(8)}}))};
  fill_the_line(
      witness, bus.rig, 6us,
      [&](int reference) {
        bus.put(kRun, reference);
        expect_fresh_inputs(bus.rig, bus.input(0), bus.input(1));
      },
      [&](int count) {
        Octets frame = foreign.at(count % 2);
        bus.esc.process(frame, bus.rig.now());
        EXPECT_FALSE(bus.esc.interrupting());
      });
}

TEST_F(Load, ProfibusAnswersOnlyItsOwnFramesAt12Megabits) {
  Profibus bus;
  bus.line.line_rate = 12'000'000;
  bus.connect();
  Witness witness = witness_of(bus);
  // The last holds a whole frame for the adapter as its data.
  const std::array foreign{hex("DC 02 02"), hex("E5"), fdl_frame(hex("04 02 49")),
                           fdl_frame(hex("04 02 7D") + fdl_frame(hex("03 02 6D 00 00 00 00")))};
  fill_the_line(
      witness, bus.rig, 10us,
      [&](int reference) {
        bus.put(kRun, reference);
        expect_fresh_inputs(bus.rig, bus.input(0), bus.input(1));
      },
      [&](int count) { EXPECT_EQ(bus.transmit(foreign.at(count % 4)), Octets{}); });
}

TEST_F(Load, DeviceNetAnswersOnlyItsOwnFramesAt500Kilobits) {
  DeviceNet bus;
  bus.connect();
  const auto poll = [&](int word, int reference) {
    EXPECT_NE(bus.poll(le16(word) + le16(reference)), "no answer");
  };
  Witness witness(bus.rig, poll);
  fill_the_line(
      witness, bus.rig, 94us, [&](int reference) { poll(kRun, reference); },
      [&](int count) {
        const unsigned id = count * 7 % 0x7F0;
        bus.put(id >> 3 == 0x410 >> 3 ? id + 8 : id, Octets(count % 9, 0x4B));
        EXPECT_EQ(bus.take(), CanTexts{});
      });
}

}  // namespace
}  // namespace slot51::testing
