// DeviceNet on the image, and what the CAN driver owes it.

#include "protocols/devicenet/conditions.hpp"
#include "tests/masters/devicenet_master.hpp"
#include "tests/stm32f767/fixture.hpp"

namespace slot51::testing::stm32 {
namespace {

struct DeviceNet : Bus {};

TEST_F(DeviceNet, TurnsTheMotor) {
  DeviceNetBench bench(nucleo.in({.switches = 128 + 2, .settings = {{5106, 21}, {5107, 71}}}));
  bench.connect();
  EXPECT_EQ(bench.can.rate, 500'000U);
  EXPECT_THAT(bench.request("0E 01 01 07"), StartsWith("8E"));  // The name comes in fragments.
  turn_motor(bench.rig, 0x60, 0x61, [&](int word, int rpm) {
    EXPECT_NE(bench.poll(le16(rpm < 0 ? word + 1 : word) + le16(std::abs(rpm))), "no answer");
  });

  bench.can.state.bus_off = true;
  bench.rig.run(30ms);
  EXPECT_TRUE(stands(bench.rig, devicenet::condition::kBusOff));
  bench.rig.refresh();
  EXPECT_TRUE(bench.rig.run_until([&] { return !bench.take().empty(); }, 1s));
}

TEST_F(DeviceNet, TurnsTheMotorOverTheSerialLink) {
  DeviceNetBench bench(
      nucleo.bare_in({.settings = {{5104, 1}, {5102, 2}, {5103, 2}, {5106, 21}, {5107, 71}}}));
  bench.connect();
  EXPECT_EQ(bench.can.rate, 500'000U);
  turn_motor(bench.rig, 0x60, 0x61, [&](int word, int rpm) {
    EXPECT_NE(bench.poll(le16(rpm < 0 ? word + 1 : word) + le16(std::abs(rpm))), "no answer");
  });
}

TEST_F(DeviceNet, NoPassWaitsForTheFrameOnTheBusToEnd) {
  hardware.can_frame_left = 1200 * kUs;
  DeviceNetBench bench(nucleo.in());
  bench.rig.run(50ms);
  ASSERT_EQ(bench.can.mode, hal::Can::Mode::kListen);
  EXPECT_LT(longest_pass_in([&] { bench.rig.run(100ms); }), 100);
  // It was sent while the controller was still leaving the bus.
  EXPECT_EQ(bench.take(), CanTexts{"417#002E0001005100"});
  EXPECT_TRUE(hardware.green);
}

TEST_F(DeviceNet, LostFramesAreCounted) {
  DeviceNetBench bench(nucleo.in({.switches = 128 + 2}));
  bench.wait_until_on_line();
  const auto send_to_another_node = [&](size_t count) {
    bench.can.to_adapter.assign(count, {.id = 0x41D});
    bench.rig.poll();
    bench.rig.run(10ms);
  };
  const auto dropped = [&] {
    bench.rig.poll();
    bench.rig.run(300ms);
    return bench.rig.drive().link().report().counters.dropped;
  };
  send_to_another_node(40);
  EXPECT_EQ(dropped(), 0U);

  nucleo.get_stuck();
  send_to_another_node(40);  // The queue has room for 32.
  nucleo.come_unstuck();
  EXPECT_EQ(dropped(), 8U);

  hardware.interrupts_held = true;
  send_to_another_node(4);  // The controller has room for 3.
  hardware.interrupts_held = false;
  EXPECT_EQ(dropped(), 9U);
}

TEST_F(DeviceNet, StaysSilentOnABusOfAnotherRate) {
  DeviceNetBench bench(nucleo.in({.switches = 64 + 2}));
  ASSERT_TRUE(bench.rig.run_until([&] { return bench.can.mode == hal::Can::Mode::kListen; }));
  EXPECT_EQ(bench.can.rate, 250'000U);
  ++bench.can.state.errors;
  bench.rig.run(200ms);
  EXPECT_TRUE(stands(bench.rig, devicenet::condition::kFramesDamaged));
  EXPECT_EQ(bench.can.mode, hal::Can::Mode::kListen);
}

TEST_F(DeviceNet, ItsCheckWaitsForAnAcknowledgement) {
  DeviceNetBench bench(nucleo.in());
  bench.can.state.unsent = true;
  bench.rig.run(1300ms);
  EXPECT_EQ(bench.can.rate, 125'000U);
  bench.can.state.unsent = false;
  bench.rig.run(20ms);
  EXPECT_EQ(bench.take(), CanTexts{"417#002E0001005100"});
}

}  // namespace
}  // namespace slot51::testing::stm32
