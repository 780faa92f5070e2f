// The transitions are numbered as in CiA 402 and the manuals' command table.

#include "profiles/dsp402/profile.hpp"

#include <gtest/gtest.h>

#include "tests/support/rig.hpp"

namespace slot51::testing {
namespace {

class Dsp402 : public ::testing::Test {
 protected:
  Dsp402() {
    rig.run(50ms);
    data().use(&profile);
  }

  core::ProcessData& data() { return rig.core().process_data(); }
  uint16_t status() { return data().read_word(core::kStatusWord); }

  /// The name of the state, by the standard's masks.
  std::string state() {
    const std::map<int, std::string> exact{
        {0x21, "ready"}, {0x23, "switched on"}, {0x27, "enabled"}, {0x07, "quick stop"}};
    const std::map<int, std::string> loose{
        {0x00, "not ready"}, {0x40, "disabled"}, {0x0F, "fault reaction"}, {0x08, "fault"}};
    return exact.contains(status() & 0x6F) ? exact.at(status() & 0x6F) : loose.at(status() & 0x4F);
  }

  std::string send(uint16_t word, Duration wait = 10ms) {
    rig.core().master().command(rig.now(), [word](core::Outputs& outputs) {
      outputs.word(core::kControlWord, word);
      outputs.word(core::kReference1, 900);
    });
    rig.run(wait);
    return state();
  }

  void start() {
    send(0x06);
    ASSERT_EQ(send(0x7F, 3s), "enabled");
    ASSERT_NEAR(rig.rpm(), 900, 0.1);
  }

  Rig rig{{.strap = hal::Strap::kEtherCat}};
  dsp402::Profile profile;
};

TEST_F(Dsp402, GoesUpAndDownThroughEachState) {
  EXPECT_EQ(state(), "disabled");
  EXPECT_EQ(send(0x0F), "disabled");
  EXPECT_EQ(send(0x06), "ready");        // 2
  EXPECT_EQ(send(0x07), "switched on");  // 3
  EXPECT_EQ(send(0x0F), "enabled");      // 4
  EXPECT_EQ(send(0x07), "switched on");  // 5
  EXPECT_EQ(send(0x06), "ready");        // 6
  EXPECT_EQ(send(0x00), "disabled");     // 7
  send(0x06);
  EXPECT_EQ(send(0x02), "disabled");  // 7, by a quick stop
  send(0x06);
  send(0x07);
  EXPECT_EQ(send(0x05), "disabled");  // 10
}

TEST_F(Dsp402, AtTheTargetTheStatusSaysRemoteAndReached) {
  start();
  EXPECT_EQ(status(), 0x0737);
  EXPECT_EQ(data().read_word(core::kActual1), 900);
  rig.drive().warn(0x4310, true);
  rig.drive().controls().local = true;
  rig.run(10ms);
  EXPECT_EQ(status() & 0x0280, 0x0080);
}

TEST_F(Dsp402, ShutdownAndDisableVoltageCoast) {
  start();
  EXPECT_EQ(send(0x7E), "ready");  // 8
  EXPECT_GT(rig.rpm(), 800);
  start();
  EXPECT_EQ(send(0x7D), "disabled");  // 9
  EXPECT_FALSE(rig.running());
}

TEST_F(Dsp402, DisableOperationRampsDown) {
  start();
  EXPECT_EQ(send(0x07, 1s), "enabled");
  EXPECT_NEAR(rig.rpm(), 400, 20);
  EXPECT_EQ(send(0x07, 1s), "switched on");
}

TEST_F(Dsp402, QuickStopTakesItsOwnRampAndCannotBeTakenBack) {
  rig.set(2207, 100);
  start();
  EXPECT_EQ(send(0x02, 300ms), "quick stop");  // 11
  EXPECT_NEAR(rig.rpm(), 450, 40);
  EXPECT_EQ(send(0x7F, 100ms), "quick stop");
  EXPECT_EQ(send(0x7F, 1s), "disabled");  // 12
  EXPECT_FALSE(rig.running());
}

TEST_F(Dsp402, DisableVoltageEndsAQuickStop) {
  start();
  send(0x02);
  EXPECT_EQ(send(0x00), "disabled");  // 12
  EXPECT_FALSE(rig.running());
}

TEST_F(Dsp402, RampBitsZeroTheInputHoldAndZeroTheOutput) {
  start();
  send(0x3F, 600ms);
  EXPECT_NEAR(rig.rpm(), 600, 20);
  send(0x5F, 1s);
  EXPECT_NEAR(rig.rpm(), 600, 20);
  EXPECT_EQ(send(0x6F, 1s), "enabled");
  EXPECT_NEAR(rig.rpm(), 0, 1);
}

TEST_F(Dsp402, AFaultIsResetOnlyByARisingEdge) {
  start();
  send(0xFF);
  rig.drive().trip(0x2310);
  rig.run(10ms);
  EXPECT_EQ(send(0xFF), "fault");  // 13, 14
  EXPECT_EQ(send(0x06), "fault");
  EXPECT_EQ(send(0x86), "disabled");  // 15
  EXPECT_EQ(send(0x06), "ready");
}

TEST(Dsp402FaultReaction, LastsWhileTheDriveStillBrakes) {
  using State = dsp402::StateMachine::State;
  // The simulated drives coast at once, so this drive is a status message alone.
  Rig rig{{.strap = hal::Strap::kEtherCat}};
  rig.run(50ms);
  core::Control control(const_cast<link::AdapterEnd&>(rig.core().link()));
  auto& flags = const_cast<link::State&>(control.state()).flags;
  dsp402::StateMachine machine;
  machine.take_up(control);
  flags.set(link::StateFlag::kFault);
  flags.set(link::StateFlag::kRunning);
  machine.follow(control);
  EXPECT_EQ(machine.shown(control), State::kFaultReactionActive);
  machine.apply(0x80, control);
  EXPECT_EQ(control.order().resets, 0);
  flags.set(link::StateFlag::kRunning, false);
  machine.follow(control);
  EXPECT_EQ(machine.shown(control), State::kFault);
}

TEST(Dsp402Units, ExtremeFactorsSaturateWithoutOverflow) {
  const dsp402::DimensionFactor huge{INT32_MAX, 1};
  EXPECT_EQ(huge.to_mrpm(INT16_MIN), -INT32_MAX);
  EXPECT_EQ(huge.to_velocity(1'500'000), 0);
  EXPECT_EQ(huge.to_rpm(UINT32_MAX), INT32_MAX);
  EXPECT_EQ(huge.to_ramp_ms({UINT32_MAX, UINT16_MAX}, 18000), 0);

  const dsp402::DimensionFactor tiny{1, INT32_MIN};
  EXPECT_EQ(tiny.to_velocity(1'500'000), INT16_MIN);
  EXPECT_EQ(tiny.to_amount(1500), UINT32_MAX);
  EXPECT_EQ(tiny.to_ramp_ms({1, UINT16_MAX}, 18000), INT32_MAX);

  const dsp402::DimensionFactor one{INT32_MAX, INT32_MAX};
  EXPECT_EQ(one.to_mrpm(-1234), -1'234'000);
  EXPECT_EQ(one.to_ramp_ms({60000, 6000}, 18000), 1'800'000);
}

}  // namespace
}  // namespace slot51::testing
