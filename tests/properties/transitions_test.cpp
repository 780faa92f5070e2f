// Each profile against its table, in every state and with every control word.

#include <gtest/gtest.h>

#include <deque>
#include <set>

#include "profiles/abb/profile.hpp"
#include "profiles/dsp402/profile.hpp"
#include "profiles/odva/profile.hpp"
#include "profiles/profidrive/profile.hpp"
#include "tests/properties/desk.hpp"
#include "tests/properties/tables.hpp"
#include "tests/support/effort.hpp"
#include "tests/support/property.hpp"

namespace slot51::testing::tables {
namespace {

using link::OrderFlag;
using link::StateFlag;
using link::StopMode;

/// An event is a control word, or one of these.
enum Event : uint32_t { kStops = 0x10000, kTrips, kIsReset, kLosesMaster, kTogglesEnable, kEnd };

std::string name_of(uint32_t event) {
  constexpr std::array kNames{"standstill", "trip", "panel reset", "master lost", "run enable"};
  std::ostringstream text;
  text << std::hex << event;
  return event < kStops ? text.str() : kNames.at(event - kStops);
}

/// Walks a table.
struct Model {
  void take(uint32_t event) {
    unsigned changed = 0;
    if (event < kStops) {
      if (event != 0 && (event & table->remote_bit) != table->remote_bit) {
        return;
      }
      changed = heard ? event ^ word : 0;
      const bool resets = fault && (event & ~word & table->reset_bit) != 0;
      // Rule 1: a start that comes with the reset is spent.
      changed = resets ? 0 : changed;
      fault = fault && !resets;
      word = event;
      heard = true;
      lost = false;
      may_inch = may_inch || (word & 0x0300) == 0;
    }
    turning = turning && (event != kStops || driven());
    fault = (fault || event == kTrips) && event != kIsReset;
    enabled = enabled != (event == kTogglesEnable);
    if (event == kLosesMaster) {
      lost = true;
      heard = may_inch = false;
    }
    while (take_row(changed)) {
    }
  }

  bool take_row(unsigned changed) {
    turning = (turning || driven()) && enabled && now().motor != Motor::kOff;
    const unsigned facts = (fault ? kFault : kNoFault) | (turning ? 0 : kStandstill) |
                           (enabled ? kRunEnable : kNoRunEnable) | (lost ? kMasterLost : 0);
    for (const Row& row : table->rows) {
      const Pattern& bits = row.word;
      if ((row.from & in(state)) != 0 && (facts & row.when) == row.when &&
          (heard || bits.mask == 0) && (word & bits.mask) == bits.value &&
          (changed & bits.edges) == bits.edges) {
        return std::exchange(state, row.to) != row.to;
      }
    }
    return false;
  }

  const State& now() const { return table->states[state]; }
  bool driven() const { return now().motor == Motor::kDriven || now().motor == Motor::kReversed; }
  /// All on which the future depends.
  unsigned key() const {
    return state << 16 | turning << 15 | fault << 14 | enabled << 13 | lost << 12 | heard << 11 |
           (table->has_inching && may_inch) << 10 | (word & (table->has_ramp_bits ? 0x8F : 0x07));
  }

  const Table* table;
  int state = 0;
  unsigned word = 0;
  bool heard = false;  ///< The word stands: it has come since the master was last lost.
  bool turning = false;
  bool fault = false;
  bool enabled = true;
  bool lost = false;
  bool may_inch = false;
};

/// A profile on the simplest drive that keeps the link's rules, beside its model.
template <class Profile>
class Pair {
 public:
  Pair(const Table& table, Profile profile) : model{&table}, desk_(profile) { cycle(); }

  /// Returns how the two then differ, or null.
  const char* take(uint32_t event) {
    model.take(event);
    Flags<StateFlag>& flags = desk_.status().state.flags;
    if (event < kStops) {
      desk_.send(event, model.table->remote_bit != 0 ? 0 : 600);
    } else if (event == kLosesMaster) {
      desk_.interrupt();
    } else if (event == kTogglesEnable) {
      flags.set(StateFlag::kRunEnabled, !flags.has(StateFlag::kRunEnabled));
    } else if (event != kStops) {
      flags.set(StateFlag::kFault, event == kTrips);
    } else if (motor_ != Motor::kDriven) {
      motor_ = Motor::kOff;
    }
    cycle();
    cycle();
    return difference();
  }

  std::string describe() {
    return std::string(model.now().name) + " with status " + name_of(desk_.status_word());
  }

  Model model;

 private:
  void cycle() {
    const link::Order& order = desk_.order();
    link::Status& status = desk_.status();
    Flags<StateFlag>& flags = status.state.flags;
    if (std::exchange(status.resets, order.resets) != order.resets) {
      flags.set(StateFlag::kFault, false);
    }
    const bool run = order.flags.has(OrderFlag::kRun);
    if (std::exchange(status.starts, order.starts) != order.starts && run) {
      motor_ = Motor::kDriven;
    }
    if (flags.has(StateFlag::kFault) || !flags.has(StateFlag::kRunEnabled) ||
        (!run && order.stop_mode == StopMode::kCoast)) {
      motor_ = Motor::kOff;
    } else if (!run && motor_ != Motor::kOff) {
      motor_ =
          order.stop_mode == StopMode::kEmergencyRamp ? Motor::kEmergencyStop : Motor::kRampStop;
    }
    flags.set(StateFlag::kRunning, motor_ != Motor::kOff);
    desk_.follow();
  }

  const char* difference() {
    const State& expected = model.now();
    const uint16_t status = desk_.status_word();
    const bool reversed = motor_ == Motor::kDriven && desk_.order().speed_mrpm < 0;
    if ((reversed ? Motor::kReversed : motor_) != expected.motor) {
      return "the motor";
    }
    if ((status & expected.mask) != expected.status) {
      return "the status word";
    }
    if (model.table->remote_bit != 0 && model.heard && !model.fault &&
        ((status >> 4 & 1) != (model.word >> 1 & 1) ||
         ((model.word & 4) == 0 && (status & 0x20) != 0))) {
      return "the status of OFF2 or OFF3";
    }
    return model.driven() && model.table->has_ramp_bits ? ramp_difference() : nullptr;
  }

  const char* ramp_difference() const {
    const Flags<OrderFlag> flags = desk_.order().flags;
    // The first of bits 4, 5 and 6 that is clear decides.
    const int ordered = flags.has(OrderFlag::kRampOutputZero)  ? 0
                        : flags.has(OrderFlag::kRampHold)      ? 1
                        : flags.has(OrderFlag::kRampInputZero) ? 2
                                                               : 3;
    if (ordered != std::countr_one(model.word >> 4 & 7)) {
      return "the ramp";
    }
    const unsigned inching = flags.has(OrderFlag::kInch1) | flags.has(OrderFlag::kInch2) << 1;
    const bool possible = model.table->has_inching && model.heard && (model.word & 0x70) == 0;
    const unsigned asked = possible ? model.word >> 8 & 3 : 0;
    const bool owed = model.may_inch && asked != 3;
    return (inching & ~asked) != 0 || (owed && inching != asked) ? "inching" : nullptr;
  }

  Desk<Profile> desk_;
  Motor motor_ = Motor::kOff;
};

template <class Profile>
class Subject {
 public:
  Subject(Table table, Profile profile) : table_(std::move(table)), first_(table_, profile) {}

  /// From each situation that the table can reach. The short form tries every low byte there, under
  /// a high byte of 04 and under one other that changes from one situation to the next.
  void try_every_word() {
    std::deque<std::pair<Pair<Profile>, std::string>> waiting{{first_, ""}};
    std::set<unsigned> situations{first_.model.key()};
    std::set<int> states;
    for (unsigned count = 0; !waiting.empty(); waiting.pop_front(), ++count) {
      const auto& [from, story] = waiting.front();
      states.insert(from.model.state);
      const bool all = effort(false, true);
      for (uint32_t event = 0; event < last_event(); ++event) {
        if (event < kStops && !all && event >> 8 != 4 && event >> 8 != count % 256) {
          event |= 0xFF;
          continue;
        }
        Pair next = from;
        if (const char* difference = next.take(event)) {
          FAIL() << difference << " differs in " << next.describe() << " after " << story
                 << name_of(event);
        }
        if (situations.insert(next.model.key()).second) {
          waiting.emplace_back(next, story + name_of(event) + ", ");
        }
      }
    }
    EXPECT_EQ(states.size(), table_.states.size());
    std::printf("%zu situations\n", situations.size());
  }

  /// A profile may remember more than its table does, so each situation is reached in many ways.
  void wander() {
    for_all(effort(100, 20'000), [this] {
      Pair pair = first_;
      std::string story;
      for (const uint32_t choice : pick_list(100)) {
        const uint32_t event = event_for(choice);
        story += name_of(event) + ", ";
        const char* difference = pair.take(event);
        ASSERT_EQ(difference, nullptr) << "in " << pair.describe() << " after " << story;
      }
    });
  }

 private:
  /// RDNA-01 does not say what a missing run enable does to the state.
  uint32_t last_event() const { return table_.has_ramp_bits ? kEnd : kTogglesEnable; }

  /// Most words have no OFF2 or OFF3, or the motor would seldom run.
  uint32_t event_for(uint32_t choice) const {
    const uint32_t word = choice >> 4 & 0xFFFF;
    if (choice % 16 < 3) {
      return kStops + word % (last_event() - kStops);
    }
    return choice % 16 < 6 || !table_.has_ramp_bits ? word : word | 0x0406;
  }

  Table table_;
  Pair<Profile> first_;
};

template <class Profile>
void expect_agreement(Table table, Profile profile) {
  Subject subject(std::move(table), profile);
  subject.try_every_word();
  subject.wander();
}

TEST(Transitions, AbbDrives) { expect_agreement(abb_drives_or_profidrive(false), abb::Profile{}); }

TEST(Transitions, Profidrive) {
  const profidrive::Settings settings;
  expect_agreement(abb_drives_or_profidrive(true), profidrive::Profile{settings});
}

TEST(Transitions, Dsp402) { expect_agreement(dsp402(), dsp402::Profile{}); }

TEST(Transitions, Odva) { expect_agreement(odva(), odva::Profile{}); }

}  // namespace
}  // namespace slot51::testing::tables
