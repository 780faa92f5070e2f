#pragma once

#include "tests/safety/safety_rules.hpp"

namespace slot51::testing {

using Word = SafetyMaster::Word;

inline constexpr int kRpm = 600;
inline constexpr double kRpmTolerance = 0.1;  // A step of the coarsest scaling.

/// A connected master, whose motor stands ready.
struct SafetyBench {
  explicit SafetyBench(const SafetyCase& make, Word word = Word::kStop, Rig::Options options = {})
      : owner(make(std::move(options))) {
    master.send(word, kRpm);
    master.connect();
    rig.run(100ms);
  }

  /// For a word to reach the drive, and its effect to come back.
  void settle() { rig.run(20ms + 4 * rig.link_delay()); }

  void start() {
    master.send(Word::kStop, kRpm);
    settle();
    master.send(Word::kRun, kRpm);
    rig.run(1500ms);
    ASSERT_NEAR(rig.rpm(), kRpm, kRpmTolerance);
  }

  /// Leaves the motor stopped by a fault that the panel has reset, with the master still saying
  /// run.
  void stop_behind_the_masters_back() {
    start();
    rig.drive().trip(0x2310);
    rig.run(50ms);
    rig.drive().reset_fault();
    rig.run(50ms);
  }

  void expect_no_start_until_told() {
    const uint32_t starts = rig.drive().starts();
    rig.run(1s);
    EXPECT_FALSE(rig.running());
    EXPECT_FALSE(master.sees_running());
    EXPECT_EQ(rig.drive().starts(), starts);
    start();
  }

  bool write(link::ParameterId id, uint16_t value) {
    master.begin_write(id, value);
    return outcome();
  }

  bool outcome() {
    std::optional<bool> answer;
    EXPECT_TRUE(rig.run_until([&] { return (answer = master.write_outcome()).has_value(); }));
    return answer.value_or(false);
  }

  std::unique_ptr<SafetyMaster> owner;
  SafetyMaster& master = *owner;
  Rig& rig = master.rig();
};

}  // namespace slot51::testing
