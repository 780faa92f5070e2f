// Of all frames, 1 % are lost, 1 % doubled and 1 % damaged. No connection may be dropped, and the
// drive may see no value that the master has not sent.

#include <random>

#include "tests/endurance/buses.hpp"
#include "tests/support/effort.hpp"

namespace slot51::testing {
namespace {

class Noise : public ::testing::Test {
 protected:
  enum Fate { kLost, kDoubled, kDamaged, kSound };

  ~Noise() override { EXPECT_GE(*std::ranges::min_element(counts_), 1) << "too few frames"; }

  bool goes_on() { return cycles_++ < effort(700, 100'000) && !HasFailure(); }
  size_t draw(size_t count) { return random_() % count; }
  Fate fate() {
    const auto drawn = static_cast<Fate>(std::min<size_t>(draw(100), kSound));
    ++counts_.at(drawn);
    return drawn;
  }

  /// Calls `deliver` for each sound copy of a frame that arrives, and `damage` for a damaged one.
  void carry(
      const std::function<void()>& deliver, const std::function<void()>& damage = [] {}) {
    const Fate drawn = fate();
    if (drawn == kDamaged) {
      damage();
    }
    for (int copies = drawn == kDoubled ? 2 : drawn == kSound ? 1 : 0; copies != 0; --copies) {
      deliver();
    }
  }

 private:
  std::mt19937 random_{51};
  std::array<int, 4> counts_{};
  int cycles_ = 0;
};

/// Waits for each reply, and repeats its request every 200 ms as TCP would.
Octets ask_patiently(Rig& rig, ModbusClient& client, const Octets& request) {
  client.send(request);
  for (int tries = 0; tries < 20 && !rig.run_until([&] { return client.has_reply(); }, 200ms);
       ++tries) {
    client.tcp.repeat();
  }
  return client.reply();
}

// The damage gets past the MAC, as from a faulty switch, so it is for IP and TCP to find. Both
// directions suffer.
TEST_F(Noise, Modbus) {
  ModbusBench bench({.switches = 10, .settings = {{5117, 30}}});
  ModbusClient client = bench.connect();
  Witness witness(bench.rig, [&](int word, int reference) { client.write(1, {word, reference}); });
  bench.host.disturb = [&](const Octets& frame, bool to_adapter) {
    std::vector<Octets> arrivals;
    carry([&] { arrivals.push_back(frame); },
          [&] {
            if (to_adapter && load_be16(&frame[12]) == 0x0800) {
              arrivals.emplace_back(frame)[14 + draw(frame.size() - 14)] ^= 1U << draw(8);
            }
          });
    return arrivals;
  };
  while (goes_on()) {
    EXPECT_EQ(ask_patiently(bench.rig, client, ModbusClient::write_pdu(1, {kRun, witness.next()})),
              hex("10 00 00 00 02"));
    witness.watch(2ms);
  }
  witness.expect_arrived(1);
  EXPECT_TRUE(client.tcp.is_open());
  EXPECT_EQ(bench.rig.drive().link().report().counters.timeouts, 0U);
}

// A master that waits for each reply says nothing meanwhile, and 51.17 runs.
TEST(LostModbusReply, IsRepeatedWithinHalfASecond) {
  ModbusBench bench({.switches = 10, .settings = {{5117, 5}}});
  ModbusClient client = bench.connect();
  for (int request = 0; request < 20; ++request) {
    bool lose = request % 10 == 0;
    bench.host.disturb = [&](const Octets& frame, bool to_adapter) {
      const bool is_reply = !to_adapter && frame.size() > FakeEthernet::kMinFrameSize;
      return is_reply && std::exchange(lose, false) ? std::vector<Octets>{} : std::vector(1, frame);
    };
    const Instant asked = bench.rig.now();
    EXPECT_EQ(client.write(1, {kReady, request}), 0);
    EXPECT_LT(bench.rig.now() - asked, 500ms);
    bench.rig.run(10ms);
  }
  EXPECT_EQ(bench.rig.drive().link().report().counters.timeouts, 0U);
}

/// Loses the reply to a write `count` times in a row. Returns the time between each two copies.
std::vector<Duration> lose_replies(ModbusBench& bench, ModbusClient& client, size_t count) {
  std::vector<Duration> gaps;
  size_t copies = 0;
  Instant last{};
  bench.host.disturb = [&](const Octets& frame, bool to_adapter) {
    if (to_adapter || frame.size() <= FakeEthernet::kMinFrameSize) {
      return std::vector(1, frame);
    }
    if (copies++ != 0) {
      gaps.push_back(bench.rig.now() - last);
    }
    last = bench.rig.now();
    return std::vector(copies > count ? 1 : 0, frame);
  };
  EXPECT_EQ(client.write(1, {kReady, 0}), 0);
  bench.host.disturb = nullptr;
  return gaps;
}

TEST(LostModbusReply, IsRepeatedFourTimesAtOnePaceAndThenMoreSlowly) {
  ModbusBench bench({.switches = 10, .settings = {{5117, 10}}});
  ModbusClient client = bench.connect();
  const auto lose = [&](size_t count) {
    const std::vector<Duration> gaps = lose_replies(bench, client, count);
    ASSERT_EQ(gaps.size(), count);
    // The first wait begins between two of TCP's ticks, which are 0.1 s apart.
    EXPECT_NEAR(gaps[0] / 1ms, 300, 100);
    for (size_t repeat = 1; repeat < count; ++repeat) {
      EXPECT_TRUE(repeat < 4 ? gaps[repeat] == 300ms : gaps[repeat] > 300ms)
          << repeat << ": " << gaps[repeat].count();
    }
  };
  for (int round = 0; round < 10; ++round) {
    SCOPED_TRACE(round);
    lose(3);
    for (int request = 0; request < 10 * round; ++request) {
      EXPECT_EQ(client.write(1, {kReady, request}), 0);
      bench.rig.run(6ms);
    }
  }
  EXPECT_EQ(bench.rig.drive().link().report().counters.timeouts, 0U);
  lose(5);
}

// The MAC drops a damaged frame, and a switch that cuts through marks one in its transfer status.
// The usual hold factor of 3 would rightly end the connection at the third loss in a row.
TEST_F(Noise, Profinet) {
  Profinet bus;
  bus.plc.project.reduction = 2;
  bus.plc.project.hold_factor = 6;
  bus.connect();
  Witness witness = witness_of(bus);
  while (goes_on()) {
    bus.plc.set({kRun, witness.next()});
    Octets frame = bus.plc.output_frame();
    carry([&] { bus.send(frame); },
          [&] {
            frame[20 + draw(bus.plc.project.data_length)] ^= 1U << draw(8);
            frame.back() = 0x01;
            bus.send(frame);
          });
    witness.watch(bus.plc.cycle());
  }
  witness.expect_arrived(0.96);
}

// One to three bits of the data and parity bits are turned, which the bus's Hamming distance of 4
// covers. A master that gets no reply repeats its request with the same frame count bit.
TEST_F(Noise, Profibus) {
  Profibus bus;
  bus.connect();
  Witness witness = witness_of(bus);
  const auto send_damaged = [&](const Octets& frame) {
    std::vector<unsigned> errors(frame.size());
    const size_t first = draw(frame.size());
    for (size_t bit = 0, bits = 1 + draw(3), place = draw(7); bit < bits; ++bit) {
      errors[draw(4) != 0 ? first : draw(frame.size())] |= 1U << (place + bit);
    }
    for (size_t index = 0; index < frame.size(); ++index) {
      if (std::popcount(errors[index]) % 2 != 0) {
        bus.line.parity_error();
      } else {
        EXPECT_EQ(bus.line.put({static_cast<uint8_t>(frame[index] ^ errors[index])}), Octets{});
      }
    }
    bus.transmit({});
  };
  while (goes_on()) {
    const uint8_t control = bus.plc.count_bit ? 0x7D : 0x5D;
    bus.plc.count_bit = !bus.plc.count_bit;
    const Octets frame = fdl_frame(Octets{3, 2, control} + words({kRun, witness.next()}));
    for (bool answered = false; !answered && !HasFailure(); witness.look()) {
      carry(
          [&] {
            EXPECT_EQ(data_of(bus.transmit(frame)).size(), 4U);
            carry([&] { answered = true; });
          },
          [&] { send_damaged(frame); });
    }
    witness.watch(2ms);
  }
  witness.expect_arrived(1);
}

// CAN repeats a damaged frame by itself, and the controller counts it. The reference lies across
// two fragments, so one that is made of two polls would show.
TEST_F(Noise, DeviceNet) {
  DeviceNet bus(
      {.settings = {{5106, 102}, {5107, 103}, {5108, 1}, {5111, 2}, {5112, 4}, {5126, 5}}});
  bus.connect();
  const auto outputs = [](int word, int reference) {
    return le16(word) + Octets(4) + le16(reference) + Octets(2);
  };
  Witness witness(bus.rig, [&](int word, int reference) { bus.poll(outputs(word, reference)); });
  while (goes_on()) {
    const Octets all = outputs(kRun, witness.next());
    for (const Octets& fragment : {hex("00") + slice(all, 0, 7), hex("81") + slice(all, 7, 3)}) {
      const auto deliver = [&] { bus.put(0x415, fragment); };
      carry(deliver, [&] {
        ++bus.can.state.errors;
        deliver();
      });
      witness.look();
    }
    bus.take();
    witness.watch(2ms);
  }
  witness.expect_arrived(0.96);
}

// The slave controller keeps nothing of a frame with a bad CRC. Here such a frame is also cut
// short.
TEST_F(Noise, EtherCat) {
  EtherCat bus;
  bus.connect();
  Witness witness = witness_of(bus);
  while (goes_on()) {
    bus.set_outputs({kRun, witness.next()});
    carry([&] { EXPECT_EQ(bus.exchange(), 3); },
          [&] {
            Octets frame =
                ethercat::frame_of({{.command = ethercat::kLrw, .data = Octets(8, 0x55)}});
            frame.resize(frame.size() - 1 - draw(10));
            EXPECT_FALSE(bus.esc.process(frame, bus.rig.now()));
            bus.rig.poll();
          });
    witness.watch(2ms);
  }
  witness.expect_arrived(0.96);
  EXPECT_EQ(bus.status(), bus.kOp);
}

// The MAC drops and counts a damaged frame. The default thresholds of 15 would rightly end the
// connection at two errors in a row.
TEST_F(Noise, Powerlink) {
  Powerlink bus;
  bus.boot(true);
  for (const uint16_t index : {0x1C0B, 0x1C0D, 0x1C0F}) {
    ASSERT_EQ(bus.write(index, 3, le(80, 4)), 0U);
  }
  Witness witness = witness_of(bus);
  const auto count = [&] { ++bus.port.damaged; };
  while (goes_on()) {
    bus.set_words(kRun, witness.next());
    carry([&] { bus.soc(); }, count);
    carry([&] { EXPECT_FALSE(bus.preq().empty()); }, count);
    carry([&] { bus.soa(); }, count);
    witness.watch(bus.period);
  }
  witness.expect_arrived(0.96);
  EXPECT_EQ(bus.pres.at(17), 0xFD);
}

}  // namespace
}  // namespace slot51::testing
