// The counters that one long connection does not wrap. A wide one is set near its end.

#include "tests/endurance/buses.hpp"
#include "tests/support/abb_bench.hpp"
#include "tests/support/effort.hpp"

namespace slot51::testing {
namespace {

/// Enough to wrap eight bits.
constexpr int kRounds = 260;

TEST(Counters, StartsResetsAndTripsAreEachObeyedOnce) {
  AbbBench bench;
  auto& order = const_cast<link::Order&>(bench.data().control().order());
  order.starts = order.resets = UINT16_MAX - 100;
  bench.after({kReady, 0});
  for (int round = 1; round <= kRounds && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    bench.send({kReady});
    EXPECT_EQ(bench.after({kRun}, 2ms) & 0x4F, 0x07);
    EXPECT_EQ(bench.rig.drive().starts(), static_cast<uint32_t>(round));
    bench.rig.core().master().force_fault();
    EXPECT_EQ(bench.after({kRun}, 2ms) & 0x0F, 0x08);
    EXPECT_EQ(bench.after({0x04FF}, 2ms) & 0x4F, 0x40);
  }
  // The history's count of changes has wrapped too.
  bench.wait(50ms);
  EXPECT_EQ(bench.rig.core().history().faults().total, kRounds);
}

TEST(Counters, EachCommandIsTakenAcrossTheWrapOfItsSequenceNumber) {
  AbbBench bench;
  bench.start(1000, 5ms);
  const link::Command& command = bench.rig.core().link().command();
  // In strides, as far as the adapter may run ahead of the drive.
  for (const uint16_t goal : {0x7000, 0x7FF0, 0xE000, 0xFFF0}) {
    while (command.sequence < goal) {
      bench.rig.core().master().write([](core::Outputs& /*nothing*/) {});
    }
    for (int reference = 0; reference < 32; ++reference) {
      const core::Ticket ticket = bench.rig.core().master().write(
          [&](core::Outputs& out) { out.word(core::kReference1, reference); });
      EXPECT_FALSE(bench.data().taken(ticket));
      bench.wait(1ms);
      EXPECT_TRUE(bench.data().taken(ticket));
      EXPECT_EQ(bench.rig.drive().link().data()[1], reference);
    }
  }
  EXPECT_LT(command.sequence, 0x100);
  EXPECT_TRUE(bench.rig.running());
}

TEST(Counters, EachSessionTakesUpTheTurningMotor) {
  Profibus bus;
  bus.connect();
  witness_of(bus);
  for (uint32_t round = 1; round <= kRounds && !HasFailure(); ++round) {
    bus.rig.restart_adapter();
    bus.rig.run(11ms);
    EXPECT_EQ(bus.rig.drive().adapter_starts(), round + 1);
    EXPECT_TRUE(bus.rig.core().link().up() && bus.rig.running()) << round;
  }
  bus.connect();
  bus.put(0x047D, 0);
  bus.rig.run(2ms);
  EXPECT_FALSE(bus.rig.running());
  EXPECT_EQ(bus.rig.drive().starts(), 1U);
}

TEST(Counters, EachRefreshPutsItsNewMapInForce) {
  DeviceNet bus({.settings = {{5106, 102}, {5107, 103}, {5126, 1}}});
  bus.wait_until_on_line();
  bus.allocate();
  for (int round = 0; round < kRounds && !HasFailure(); ++round) {
    const auto id = static_cast<link::ParameterId>(1202 + round % 3);
    bus.rig.set(id, round);
    bus.rig.set(5112, id);
    bus.rig.refresh();
    EXPECT_EQ(bus.request("4B 03 01 02 00"), "CB 00");
    bus.set_packet_rate(2, 0);
    EXPECT_EQ(bus.hold("00 00", 3ms), spaced_hex(le16(round)));
  }
}

TEST(Counters, TcpSequenceNumbersAndTheCountOfTelegrams) {
  ModbusBench bench;
  bench.rig.core().diagnostics().count(core::Counter::kRequests, UINT32_MAX - 9);
  bench.host.first_sequence = UINT32_MAX - 100;
  ModbusClient client = bench.connect();
  for (int value = 0; value < 10; ++value) {
    EXPECT_EQ(client.write(2205, {value}), 0);
    EXPECT_EQ(client.read(2205), value);
  }
  EXPECT_TRUE(bench.rig.run_until(
      [&] { return bench.rig.drive().link().report().counters.received == 10; }));
}

TEST(Counters, ProfinetCallsAndSessionKeys) {
  pn::Bench bench;
  bench.plc.sequence = UINT32_MAX - 6;
  bench.plc.session_key = UINT16_MAX - 2;
  for (int round = 0; round < 4; ++round) {
    bench.plc.start();
    EXPECT_EQ(bench.plc.ask("01 01 01 01 10 01 00 08 00 9A"), hex("01 01 01 01 42 01 00 1E"));
    EXPECT_EQ(bench.plc.release(), 0U);
  }
}

// An alarm has an 11-bit number, and its frame one of 15 bits. Only the long form wraps them.
TEST(Counters, ProfinetAlarms) {
  pn::Bench bench;
  bench.plc.start(pn::Project::telegram());
  for (int count = 0; count < effort(20, 33'000) && !HasFailure(); ++count) {
    count % 2 == 0 ? bench.rig.drive().trip(0x2310) : bench.rig.drive().reset_fault();
    const Octets alarm = bench.plc.take_alarm();
    ASSERT_GE(alarm.size(), 26U) << count;
    EXPECT_EQ(load_be16(&alarm[24]) & 0x07FF, count % 2048);
  }
}

TEST(Counters, PowerlinkTakesAWrapOfThePortsErrorsForOneError) {
  Powerlink bus;
  bus.port.damaged = UINT32_MAX;
  bus.rig.restart_adapter();
  bus.rig.run(200ms);
  bus.boot(true);
  const uint32_t before = bus.number(0x1C0F, 1);
  ++bus.port.damaged;
  bus.rig.run(200ms);
  EXPECT_EQ(bus.number(0x1C0F, 1), before + 1);
  EXPECT_EQ(bus.state(), 0xFD);
}

}  // namespace
}  // namespace slot51::testing
