#include <gtest/gtest.h>

#include "profiles/core/conditions.hpp"
#include "tests/support/conditions.hpp"
#include "tests/support/hex.hpp"

namespace slot51::testing {
namespace {

using core::MapError;
using link::Width;

constexpr auto kOut = core::Direction::kOutput;
constexpr auto kIn = core::Direction::kInput;

/// A board with no port, so the test stands where a bus would.
struct TelegramMap : ::testing::Test {
  explicit TelegramMap(const sim::Model& model = sim::acs800()) : rig({.model = &model}) {
    rig.run(100ms);
  }

  /// Words that follow each other from the start of the telegram.
  void add_words(core::Direction direction, std::initializer_list<uint16_t> targets) {
    for (const uint16_t target : targets) {
      const auto offset = static_cast<uint16_t>(2 * map.count(direction));
      ASSERT_TRUE(map.add(direction, {.target = target, .offset = offset})) << target;
    }
  }
  void send(const Octets& telegram) {
    rig.core().master().outputs(telegram, rig.now());
    settle();
  }
  Octets read(size_t size, core::Direction direction = kIn) {
    Octets telegram(size, 0xEE);
    map.read(direction, telegram);
    return telegram;
  }
  void settle() {
    rig.poll();
    rig.run(20ms);
  }

  Rig rig;
  core::TelegramMap& map = rig.core().telegram_map();
};

struct TelegramMapOnAcs550 : TelegramMap {
  TelegramMapOnAcs550() : TelegramMap(sim::acs550()) {}
};

/// Outputs are in tens, and inputs have the field's tag added.
struct Tens final : core::Converter {
  uint32_t to_drive(const core::Field& /*field*/, uint32_t value) const override {
    return 10 * value;
  }
  uint32_t from_drive(const core::Field& field, uint32_t value) const override {
    return value + field.tag;
  }
};

TEST_F(TelegramMap, CarriesWordsAndDoubleWordsInEitherByteOrder) {
  for (const auto& [order, telegram] :
       {std::pair{std::endian::big, hex("12 34 01 41 00 01 86 A0")},
        std::pair{std::endian::little, hex("34 12 41 01 A0 86 01 00")}}) {
    rig.set(1202, 0);
    rig.set(2207, 0);
    map.reset(order);
    for (const core::Direction direction : {kOut, kIn}) {
      add_words(direction, {3, 1202});
      ASSERT_TRUE(
          map.add(direction, {.target = 2207, .offset = 4, .size = 4, .width = Width::kFull}));
    }
    send(telegram);
    EXPECT_EQ(rig.drive().link().data()[2], 0x1234);
    EXPECT_EQ(rig.get(1202), 321);
    EXPECT_EQ(rig.get(2207), 100'000);
    EXPECT_EQ(read(8), telegram);
    EXPECT_EQ(read(8, kOut), telegram);
  }
}

TEST_F(TelegramMap, LeavesTheBytesBetweenFieldsAndZeroesAFieldWithNoTarget) {
  ASSERT_TRUE(map.add(kIn, {.target = 2001, .offset = 1}));
  ASSERT_TRUE(map.add(kIn, {.target = 0, .offset = 4}));
  settle();
  EXPECT_EQ(read(7), hex("EE 24 FA EE 00 00 EE"));
  EXPECT_EQ(map.value(kIn, 0), 0xFA24U) << "-1500, without its sign extended";
}

TEST_F(TelegramMap, FirstOfTwoOutputsToOneTargetCounts) {
  add_words(kOut, {3, 1202, 3, 1202, 0, 0});
  ASSERT_TRUE(map.add(kOut, {.target = 1202, .offset = 12, .size = 4, .width = Width::kFull}));
  send(hex("01 00 02 00 03 00 04 00 00 00 00 00 05 00 00 00"));
  EXPECT_EQ(rig.drive().link().data()[2], 1);
  EXPECT_EQ(rig.get(1202), 2);
  for (size_t place = 0; place < 7; ++place) {
    EXPECT_EQ(map.displaced(place), place == 2 || place == 3 || place == 6) << place;
  }
  rig.core().master().write([](core::Outputs& out) { out.field(3, 99); });
  settle();
  EXPECT_EQ(rig.get(1202), 2);
  EXPECT_EQ(arguments_of(rig, core::condition::kMappedTwice), link::Arguments{1202});

  map.reset(std::endian::little);
  add_words(kOut, {1202});
  add_words(kIn, {1202, 1202});
  settle();
  EXPECT_FALSE(stands(rig, core::condition::kMappedTwice));
  EXPECT_EQ(read(4), hex("02 00 02 00")) << "two inputs may have one source";
}

TEST_F(TelegramMap, InputsKeepTheirValuesDuringARemapAndNewOnesReadZero) {
  rig.set(1202, 0x11);
  rig.set(1203, 0x22);
  rig.set(1204, 0x33);
  add_words(kIn, {1202, 1203});
  EXPECT_EQ(read(4), hex("00 00 00 00"));
  settle();
  EXPECT_EQ(read(4), hex("11 00 22 00"));

  rig.drive_frozen = true;
  for (int remap = 0; remap < 2; ++remap) {
    map.reset(std::endian::little);
    add_words(kIn, {1204, 1203, 1202});
    rig.poll();
    EXPECT_FALSE(map.in_force());
    EXPECT_EQ(read(6), hex("00 00 22 00 11 00"));
  }
  rig.drive_frozen = false;
  settle();
  EXPECT_TRUE(map.in_force());
  EXPECT_EQ(read(6), hex("33 00 22 00 11 00"));
}

TEST_F(TelegramMap, PassesOverWhatLiesPastTheTelegramsEnd) {
  rig.set(1203, 7);
  add_words(kOut, {1202, 1203});
  add_words(kIn, {1202, 1203});
  send(hex("05 00 09"));
  EXPECT_EQ(rig.get(1202), 5);
  EXPECT_EQ(rig.get(1203), 7);
  EXPECT_EQ(read(3), hex("05 00 EE"));
}

TEST_F(TelegramMap, AdapterRefusesWhatNoDriveCouldMapAndTheRestWorks) {
  EXPECT_EQ(map.add(kOut, {.target = 4, .tag = 40}).error(), MapError::kReadOnly);
  EXPECT_EQ(map.add(kIn, {.target = 13, .tag = 41}).error(), MapError::kAbsent);
  EXPECT_EQ(map.add(kIn, {.target = 100}).error(), MapError::kUnsupported);
  EXPECT_EQ(map.add(kIn, {.target = 10000}).error(), MapError::kUnsupported);
  add_words(kOut, {1202, 9});
  add_words(kIn, {12});
  send(hex("FF FF 08 00 00 00"));
  EXPECT_EQ(rig.get(1202), 8);
  EXPECT_EQ(read(2), hex("00 00"));
  EXPECT_EQ(map.first_unusable(kOut)->tag, 40U);
  EXPECT_EQ(map.first_unusable(kIn)->tag, 41U);
}

TEST_F(TelegramMap, DriveJudgesEachParameterAndEachValue) {
  add_words(kOut, {2202, 104});
  add_words(kIn, {2207, 7777, 102});
  EXPECT_EQ(map.first_unusable(kOut), nullptr) << "the drive has yet to answer";
  settle();
  EXPECT_TRUE(map.usable(kOut, 0));
  EXPECT_FALSE(map.usable(kOut, 1)) << "read-only";
  EXPECT_FALSE(map.usable(kIn, 0)) << "32 bits wide";
  EXPECT_FALSE(map.usable(kIn, 1)) << "absent";
  EXPECT_TRUE(map.usable(kIn, 2));

  rig.core().master().write([](core::Outputs& out) { out.field(0, 60000); });
  EXPECT_TRUE(map.in_flight(0));
  settle();
  EXPECT_FALSE(map.in_flight(0));
  EXPECT_TRUE(map.value_refused(0));
  EXPECT_EQ(rig.get(2202), 30);
}

TEST_F(TelegramMap, WritesAParameterOnlyWhenTheMasterDoes) {
  add_words(kOut, {2202});
  settle();
  EXPECT_EQ(rig.get(2202), 30);
  send(hex("37 00"));
  EXPECT_EQ(rig.get(2202), 55);
  rig.set(2202, 66);
  send({});
  EXPECT_EQ(rig.get(2202), 66);
}

TEST_F(TelegramMap, ConvertsFieldsOfAnySize) {
  const Tens tens;
  map.reset(std::endian::little, &tens);
  ASSERT_TRUE(map.add(kOut, {.target = 1202, .size = 1, .converted = true}));
  ASSERT_TRUE(map.add(kIn, {.target = 1202, .converted = true, .tag = 1}));
  ASSERT_TRUE(map.add(kIn, {.offset = 2, .size = 1, .converted = true, .tag = 0x7A}));
  send(hex("20"));
  EXPECT_EQ(rig.get(1202), 320);
  EXPECT_EQ(read(3), hex("41 01 7A"));
}

TEST_F(TelegramMap, MutedFieldLeadsNowhereAndDisplacesNothing) {
  for (const core::Direction direction : {kOut, kIn}) {
    ASSERT_TRUE(map.add(direction, {.target = 3, .offset = 0, .groups = 1}));
    ASSERT_TRUE(map.add(direction, {.target = 3, .offset = 2, .groups = 2}));
  }
  for (const auto& [muted, inputs] :
       {std::pair{1, hex("00 00 0B 00")}, {1, hex("00 00 0B 00")}, {2, hex("0A 00 00 00")}}) {
    map.mute(muted);
    send(hex("0A 00 0B 00"));
    EXPECT_EQ(read(4), inputs);
    EXPECT_FALSE(stands(rig, core::condition::kMappedTwice));
  }
}

TEST_F(TelegramMap, HoldsThirtyTwoFieldsAndTheDrivesTwelveParametersEachWay) {
  for (uint16_t id = 1202; id < 1214; ++id) {
    add_words(kOut, {id});
    add_words(kIn, {id});
  }
  EXPECT_EQ(map.add(kOut, {.target = 1214}).error(), MapError::kTooMany);
  while (map.count(kIn) < 32) {
    add_words(kIn, {1202});
  }
  EXPECT_EQ(map.add(kIn, {.target = 1202}).error(), MapError::kTooMany);
  EXPECT_EQ(map.find(kIn, 1213), 11U);
  EXPECT_EQ(map.find(kIn, 1214), std::nullopt);
}

TEST_F(TelegramMapOnAcs550, HasOneDataSetAndFifteenParametersEachWay) {
  EXPECT_EQ(rig.core().process_data().data_words(), 6);
  for (uint16_t id = 101; id < 116; ++id) {
    add_words(kIn, {id});
  }
  EXPECT_EQ(map.add(kIn, {.target = 116}).error(), MapError::kTooMany);
}

TEST_F(TelegramMap, InputsOfOneReadComeFromOneDriveCycle) {
  add_words(kIn, {1202, 1203});
  for (int value = 0; value < 50; ++value) {
    rig.set(1202, value);
    rig.set(1203, value);
    rig.run(700us);
    rig.poll();
    EXPECT_EQ(map.value(kIn, 0), map.value(kIn, 1));
  }
  EXPECT_GE(map.value(kIn, 0), 48U);
}

}  // namespace
}  // namespace slot51::testing
