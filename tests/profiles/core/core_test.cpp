#include <gtest/gtest.h>

#include "profiles/link/quantity.hpp"
#include "tests/support/hex.hpp"
#include "tests/support/rig.hpp"

namespace slot51::testing {
namespace {

using link::Error;
using link::Operation;
using link::Quantity;
using link::Width;

/// A board with no port, so the test stands where a bus would.
struct Core : ::testing::Test {
  explicit Core(const sim::Model& model = sim::acs800()) : rig({.model = &model}) {
    rig.run(100ms);
  }

  link::Reply ask(const link::Request& request) {
    core::Access access;
    link::Reply reply;
    rig.core().parameters().submit(access, request, &reply);
    rig.poll();
    EXPECT_TRUE(rig.run_until([&] { return !access.pending(); }));
    reply.error = access.error();
    return reply;
  }
  Error write(link::ParameterId id, int32_t value, Width width = Width::kFull) {
    return ask({.operation = Operation::kWrite, .width = width, .id = id, .value = value}).error;
  }
  int32_t read(Quantity quantity) {
    return ask({.operation = Operation::kRead, .id = link::id_of(quantity)}).value;
  }
  void settle() {
    rig.poll();
    rig.run(20ms);
  }

  Rig rig;
  core::ProcessData& data = rig.core().process_data();
};

struct CoreOnAcs550 : Core {
  CoreOnAcs550() : Core(sim::acs550()) {}
};

TEST_F(Core, EachRefusalHasItsOwnError) {
  EXPECT_EQ(write(7777, 0), Error::kAbsent);
  EXPECT_EQ(write(102, 0), Error::kReadOnly);
  EXPECT_EQ(write(2202, -1), Error::kTooLow);
  EXPECT_EQ(write(2202, 18001), Error::kTooHigh);
  EXPECT_EQ(write(2501, 2), Error::kNotAChoice);
  EXPECT_EQ(write(2207, 1, Width::kWord), Error::kTooWide);
  EXPECT_EQ(ask({.operation = static_cast<Operation>(99)}).error, Error::kUnsupported);
  EXPECT_EQ(write(1602, 65535), Error::kNone);
  EXPECT_EQ(write(2202, 50), Error::kLocked);
  rig.drive_frozen = true;
  EXPECT_EQ(write(1602, 0), Error::kNoAnswer);
}

TEST_F(Core, AnOrdinaryPassFollowsEachFlashStepHoweverSlowThePassesAre) {
  core::Core& core = rig.core();
  const Octets record(200, 0x51);
  RecordStore::Save save;
  core.store().save(save, 0x7F, 1, record);
  int steps = 0;
  for (Instant now = rig.now(); save.pending(); now += 1ms, ++steps) {
    Pass first(now);
    ASSERT_TRUE(core.step_long_work(first));
    Pass second(now += 1ms);
    ASSERT_FALSE(core.step_long_work(second));
    core.flush({.status = link::AdapterStatus::kConfigError, .leds = core.report().leds}, second);
  }
  EXPECT_GT(steps, 25);
  EXPECT_EQ(save.error(), StoreError::kNone);
}

TEST_F(Core, WordTakesItsSignFromTheParameter) {
  EXPECT_EQ(write(2001, 0xFC18, Width::kWord), Error::kNone);
  EXPECT_EQ(rig.get(2001), -1000);
  EXPECT_EQ(write(2004, 0xC350, Width::kWord), Error::kNone);
  EXPECT_EQ(rig.get(2004), 50000);
  EXPECT_EQ(write(2207, 150'000), Error::kNone);
  EXPECT_EQ(rig.get(2207), 150'000);
}

TEST_F(Core, DescribesAParameterAndNamesTheNext) {
  const link::Reply reply = ask({.operation = Operation::kDescribe, .id = 2207});
  EXPECT_TRUE(reply.traits.has(link::Trait::kWide));
  EXPECT_EQ(reply.description.maximum, 200'000);
  EXPECT_EQ(reply.description.factory, 300);
  EXPECT_EQ(reply.description.name.view(), "Emergency ramp");
  EXPECT_EQ(reply.description.next, 2501);
  EXPECT_EQ(ask({.operation = Operation::kDescribe, .id = 0}).description.next, 101);
  EXPECT_EQ(ask({.operation = Operation::kDescribe, .id = 4007}).description.next, 5101);
  EXPECT_EQ(ask({.operation = Operation::kDescribe, .id = 5133}).description.next, 9001);
  EXPECT_EQ(ask({.operation = Operation::kDescribe, .id = 9910}).description.next, 0);
}

TEST_F(Core, WritesAreVolatileUntilSavedButGroup51IsKept) {
  write(2202, 50);
  write(5117, 22);
  rig.restart_drive();
  rig.run(100ms);
  EXPECT_EQ(rig.get(2202), 30);
  EXPECT_EQ(rig.get(5117), 22);

  write(2202, 50);
  EXPECT_EQ(ask({.operation = Operation::kSave}).error, Error::kNone);
  rig.restart_drive();
  rig.run(100ms);
  EXPECT_EQ(rig.get(2202), 50);
  EXPECT_EQ(ask({.operation = Operation::kRestoreDefaults}).error, Error::kNone);
  EXPECT_EQ(rig.get(2202), 30);
  EXPECT_EQ(rig.get(1001), 3);
}

TEST_F(Core, CancelledAccessIsWithdrawnAndTheNextIsServed) {
  rig.drive().set_mailbox_delay(20);
  core::Access first;
  rig.core().parameters().submit(first, {.operation = Operation::kWrite, .id = 2202, .value = 50});
  rig.poll();
  rig.run(5ms);
  rig.core().parameters().cancel(first);
  EXPECT_EQ(write(2203, 60), Error::kNone);
  EXPECT_EQ(rig.get(2202), 30);
  EXPECT_EQ(rig.get(2203), 60);
}

TEST_F(Core, QuantitiesAreInNeutralUnits) {
  EXPECT_EQ(read(Quantity::kRatedCurrentMa), 8500);
  EXPECT_EQ(read(Quantity::kRatedPowerW), 4000);
  EXPECT_EQ(read(Quantity::kPoleCount), 4);
  EXPECT_EQ(write(link::id_of(Quantity::kPoleCount), 2), Error::kReadOnly);
  EXPECT_EQ(write(link::id_of(Quantity::kEmergencyRampMs), 1500), Error::kNone);
  EXPECT_EQ(rig.get(2207), 150);
  EXPECT_EQ(write(link::id_of(Quantity::kMaximumSpeedRpm), 1200), Error::kNone);
  EXPECT_EQ(rig.get(2001), -1200);
  EXPECT_EQ(read(Quantity::kRampSpeedRpm), 1200);
}

TEST_F(CoreOnAcs550, QuantitiesFindTheModelsOwnParameters) {
  EXPECT_EQ(write(link::id_of(Quantity::kEmergencyRampMs), 1500), Error::kNone);
  EXPECT_EQ(rig.get(2208), 15);
  EXPECT_EQ(read(Quantity::kRatedFrequencyMillihertz), 50'000);
}

TEST_F(Core, DataSetsThreeAndFourFollowGroups90And92) {
  rig.set(9001, 1202);
  rig.set(9204, 1202);
  settle();
  EXPECT_EQ(data.read_word(10), 300);
  rig.core().master().write([](core::Outputs& out) { out.word(7, 450); });
  settle();
  EXPECT_EQ(data.read_word(7), 450);
  EXPECT_EQ(data.read_word(10), 450);
}

TEST_F(Core, Group51HasTheManualsDefaults) {
  for (link::ParameterId id = 5102; id <= 5126; ++id) {
    EXPECT_EQ(rig.get(id), id == 5103 ? 1 : (id == 5126 ? 2 : 0)) << id;
  }
  EXPECT_EQ(write(5101, 1), Error::kReadOnly);
  EXPECT_EQ(write(5131, 5), Error::kReadOnly);
  EXPECT_EQ(write(5102, 5), Error::kTooHigh);
  EXPECT_EQ(write(5104, 256), Error::kTooHigh);
}

TEST_F(Core, SettingTakesEffectAtRefreshWhichClearsItself) {
  rig.set(5117, 22);
  settle();
  EXPECT_EQ(rig.core().group51()[17], 0);
  rig.set(5127, 1);
  EXPECT_EQ(rig.get(5127), 1);
  EXPECT_EQ(rig.get(5131), 6);
  rig.run(30ms);
  EXPECT_EQ(rig.get(5127), 0);
  EXPECT_EQ(rig.core().group51()[17], 22);
}

TEST_F(Core, LiveValueIsReadOnlyAndHidesWhatIsStoredUntilRefresh) {
  rig.set(5104, 10);
  rig.core().group51().show(4, 99);
  settle();
  EXPECT_EQ(rig.get(5104), 99);
  EXPECT_EQ(write(5104, 1), Error::kReadOnly);
  rig.refresh();
  EXPECT_EQ(rig.get(5104), 10);
}

TEST_F(Core, RequestedRestartFindsWhatTheBusHasJustStored) {
  rig.core().group51().store(17, 33);
  rig.core().request_restart();
  rig.run(100ms);
  EXPECT_TRUE(rig.core().link().up());
  EXPECT_EQ(rig.core().group51()[17], 33);
}

TEST_F(Core, HistoryFollowsTheDriveAndOutlivesAnAdapterRestart) {
  for (uint16_t code = 0x2301; code <= 0x230A; ++code) {
    rig.drive().trip(code);
    rig.drive().reset_fault();
    rig.run(1s);
  }
  rig.drive().warn(0x4210, true);
  for (int round = 0; round < 2; ++round) {
    rig.run(100ms);
    const core::History& history = rig.core().history();
    EXPECT_EQ(history.faults().total, 10);
    ASSERT_EQ(history.faults().entries.size(), 8U);
    EXPECT_EQ(history.faults().entries[0].code, 0x230A);
    EXPECT_EQ(history.faults().entries[7].code, 0x2303);
    EXPECT_EQ((rig.now() - history.faults().entries[7].time) / 1s, 8);
    EXPECT_EQ(history.warnings().entries.value_at(0).code, 0x4210);
    rig.restart_adapter();
  }
}

}  // namespace
}  // namespace slot51::testing
