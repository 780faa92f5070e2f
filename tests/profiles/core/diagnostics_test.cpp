// Conditions and counters, from the firmware to the drive.

#include <gmock/gmock.h>

#include <deque>

#include "profiles/core/conditions.hpp"
#include "tests/support/conditions.hpp"
#include "tests/support/links.hpp"

namespace slot51::testing {
namespace {

using core::Condition;
using core::Family;
using core::Severity;
using link::Counter;
using ::testing::ElementsAre;

constexpr Condition kNotice{Family::kModbus, 201, Severity::kNotice, "notice", "notice"};
constexpr Condition kState{Family::kIp, 202, Severity::kState, "state", "at %a"};
constexpr Condition kOneObstacle{Family::kModbus, 203, Severity::kObstacle, "one", "one %d"};
constexpr Condition kOtherObstacle{Family::kProfinet, 204, Severity::kObstacle, "other", "other"};
constexpr Condition kTrouble{Family::kBoard, 205, Severity::kTrouble, "trouble", "trouble"};

std::vector<std::string> ids_in(const core::Diagnostics& diagnostics) {
  std::vector<std::string> ids;
  for (const core::Finding& finding : diagnostics.standing()) {
    ids.emplace_back(finding.condition->id);
  }
  return ids;
}

TEST(Diagnostics, KeepsTheGravestFirstAndOfEqualOnesTheNewest) {
  core::Diagnostics diagnostics;
  for (const Condition* raised : {&kState, &kOneObstacle, &kNotice, &kTrouble, &kOtherObstacle}) {
    diagnostics.raise(*raised);
  }
  EXPECT_THAT(ids_in(diagnostics), ElementsAre("trouble", "other", "one", "state", "notice"));
  EXPECT_TRUE(diagnostics.has(Severity::kObstacle));
  EXPECT_FALSE(diagnostics.has(Severity::kConfigError));

  const uint32_t changes = diagnostics.changes();
  diagnostics.raise(kOneObstacle);
  diagnostics.clear(core::condition::kBusAbsent);
  EXPECT_EQ(diagnostics.changes(), changes);
  diagnostics.raise({&kOneObstacle, {7}});
  diagnostics.set(kTrouble, false);
  EXPECT_THAT(ids_in(diagnostics), ElementsAre("one", "other", "state", "notice"));

  diagnostics.clear(Family::kModbus, Family::kModbus);
  EXPECT_THAT(ids_in(diagnostics), ElementsAre("other", "state"));
  diagnostics.clear(std::array{&kState, &kNotice});
  EXPECT_THAT(ids_in(diagnostics), ElementsAre("other"));
}

TEST(Diagnostics, ForgetsTheLeastGraveWhenItIsFull) {
  core::Diagnostics diagnostics;
  std::deque<Condition> many;
  diagnostics.raise(kState);
  for (uint8_t code = 0; code < core::Diagnostics::kCapacity; ++code) {
    diagnostics.raise(many.emplace_back(Family::kIp, code, Severity::kObstacle, "many", ""));
  }
  diagnostics.raise(kNotice);
  EXPECT_FALSE(diagnostics.has(kState));
  EXPECT_FALSE(diagnostics.has(kNotice));
  EXPECT_TRUE(diagnostics.has(many.front()));
}

/// A board with no port, so the test stands where a bus would.
struct Reports : ::testing::TestWithParam<LinkKind> {
  Reports() {
    rig.run(300ms);
    diagnostics.clear(Family::kAdapter, Family::kLast);
  }
  void settle(Duration time = 200ms) {
    rig.poll();
    rig.run(time);
  }
  const link::PageReader& pages() { return rig.drive().pages(); }

  Rig rig{{.line = GetParam().line}};
  core::Diagnostics& diagnostics = rig.core().diagnostics();
};

TEST_P(Reports, SeveralConditionsStandAtOnceAndEachEndsByItself) {
  diagnostics.raise(kState, {0xC0A80001});
  diagnostics.raise(kOneObstacle, {5});
  diagnostics.raise(kNotice);
  settle();
  EXPECT_EQ(rig.note(), "one 5; at 192.168.0.1; notice");
  EXPECT_EQ(arguments_of(rig, kOneObstacle), link::Arguments{5});
  EXPECT_TRUE(stands(rig, kNotice));

  diagnostics.clear(kOneObstacle);
  settle();
  EXPECT_EQ(rig.note(), "at 192.168.0.1; notice");
  EXPECT_FALSE(stands(rig, kOneObstacle));
  EXPECT_EQ(arguments_of(rig, kState), link::Arguments{0xC0A80001});
}

TEST_P(Reports, NameIsInTheNoteAsText) {
  constexpr Condition kNamed{Family::kProfinet, 206, Severity::kState, "named", "name %s, %d"};
  diagnostics.raise(kNamed, {7});
  diagnostics.set_name("pump%d");
  settle();
  EXPECT_EQ(rig.note(), "name pump%d, 7");
  diagnostics.clear(kNamed);
}

TEST_P(Reports, PagesTakeTurnsWhenTheReportIsAtItsLongest) {
  const std::string sentence(112, 'x');
  std::deque<Condition> many;
  rig.core().group51().show(26, 1);
  for (uint8_t code = 1; code <= 9; ++code) {
    const Condition& raised =
        many.emplace_back(Family::kIp, code, Severity::kObstacle, "many", sentence.c_str());
    diagnostics.raise(raised, {code, 0, 0xFFFFFFFF, 100U + code});
  }
  diagnostics.count(Counter::kMasterTimeouts, 3);
  settle(2s);
  EXPECT_EQ(rig.note(), sentence);
  EXPECT_FALSE(stands(rig, many.front())) << "only the foremost eight cross the link";
  for (uint32_t code = 2; code <= 9; ++code) {
    EXPECT_EQ(arguments_of(rig, many[code - 1]),
              (link::Arguments{code, 0, 0xFFFFFFFF, 100 + code}));
  }
  EXPECT_EQ(pages().count(Counter::kMasterTimeouts), 3U);
}

TEST_P(Reports, EachCounterHasItsNameAndItsPartInOneTotal) {
  for (size_t counter = 0; counter < link::kCounters; ++counter) {
    diagnostics.count(static_cast<Counter>(counter), 1U << counter);
  }
  settle(400ms);
  for (size_t counter = 0; counter < link::kCounters; ++counter) {
    EXPECT_EQ(pages().count(static_cast<Counter>(counter)), 1U << counter);
  }
  EXPECT_EQ(
      rig.drive().link().report().counters,
      (link::Counters{.received = 0x003, .refused = 0x00C, .dropped = 0x7F0, .timeouts = 0x800}));
}

TEST_P(Reports, DriveForgetsTheConditionsOfAnAdapterThatHasRestarted) {
  diagnostics.raise(kTrouble);
  diagnostics.set_ip_address(0x0A000002);
  settle();
  ASSERT_TRUE(stands(rig, kTrouble));
  EXPECT_EQ(pages().ip_address(), 0x0A000002U);
  rig.restart_adapter();
  settle(400ms);
  EXPECT_FALSE(stands(rig, kTrouble));
  EXPECT_EQ(pages().ip_address(), 0U);
}

TEST_P(Reports, BusesConditionsEndWithItAndTheOthersStay) {
  for (const Condition* raised : {&kState, &kOneObstacle, &kTrouble}) {
    diagnostics.raise(*raised);
  }
  rig.core().release();
  EXPECT_THAT(ids_in(diagnostics), ElementsAre("trouble", "state"));
}

INSTANTIATE_TEST_SUITE_P(Links, Reports, ::testing::Values(kRam, kUart, kPoorLine),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace slot51::testing
