// The property that the panel's advice is right: from any state, doing as it says turns the motor.

#include <random>

#include "host-sim/diagnosis/path.hpp"
#include "tests/safety/diagnosis_bench.hpp"
#include "tests/support/effort.hpp"

namespace slot51::testing {
namespace {

namespace step = sim::step;

/// Does what a cure says, and knows nothing else of drives or buses.
class Operator {
 public:
  explicit Operator(DiagnosisBench& bench) : bench_(bench) {}

  /// The masters here have no REF2, and nobody is there to change a PLC's project.
  static bool can_follow(const sim::Steps& cure) {
    return !cure.empty() && std::ranges::none_of(cure, [](const sim::Step& one) {
      const auto* reference = std::get_if<step::WriteReference>(&one);
      return std::holds_alternative<step::ByHand>(one) ||
             (reference != nullptr && reference->number == 2);
    });
  }

  void follow(const sim::Steps& cure) {
    for (const sim::Step& one : cure) {
      std::visit([this](const auto& what) { take(what); }, one);
      bench_.wait();
    }
  }

 private:
  void take(const step::Set& set) { rig_.set(set.id, set.value); }
  void take(step::Refresh /*refresh*/) { rig_.refresh(); }
  void take(const step::Write& write) { bench_.send(write.control_word, bench_.rpm); }
  void take(const step::WriteReset& reset) { bench_.send(reset.control_word, bench_.rpm); }
  void take(const step::WriteReference& /*reference*/) { bench_.send(bench_.word, kRpm); }
  void take(const step::ByHand& task) { ADD_FAILURE() << task.what; }

  // An earlier step may have brought out a new obstacle. A real master would go on trying, but
  // those here fail the test if they are refused, so they wait for the next advice.
  void take(const step::RunMaster& /*run*/) {
    const std::optional<sim::Reason> obstacle = sim::find_obstacle(bench_.why.scene());
    if (!obstacle || std::holds_alternative<step::RunMaster>(obstacle->cure.at(0))) {
      bench_.connect();
    }
  }

  void take(const step::SwitchInput& input) {
    const unsigned bit = 1U << (input.number - 1);
    controls().digital_inputs = static_cast<uint8_t>(input.on ? controls().digital_inputs | bit
                                                              : controls().digital_inputs & ~bit);
  }

  void take(step::Wait wait) {
    if (wait == step::Wait::kStandstill) {
      EXPECT_TRUE(rig_.run_until([this] { return !rig_.running(); }, 100s));
    } else {
      bench_.why.run(2500ms);  // The longest moment is DeviceNet's check of its MAC ID.
    }
  }

  void take(step::Panel action) {
    using enum step::Panel;
    switch (action) {
      case kSelectRemote:
      case kSelectLocal:
        controls().local = action == kSelectLocal;
        controls().keypad_run = false;
        return;
      case kStartInLocal:
        take(kSelectLocal);
        [[fallthrough]];
      case kStartKey:
        take(kStopKey);
        bench_.wait();
        controls().keypad_run = true;
        return;
      case kStopKey:
        controls().keypad_run = false;
        return;
      case kGiveKeypadSpeed:
        controls().keypad_rpm = kRpm;
        return;
      case kResetFault:
        return rig_.drive().reset_fault();
      case kRemoveLoad:
        return rig_.drive().set_extra_load(0);
      case kPlugCable:
        bench_.set_pulled(false);
        return bench_.why.run(200ms);  // An adapter looks at its PHY only a few times a second.
      case kRestoreLink:
        return bench_.set_cut(false);
      case kMendFrames:
        return bench_.why.wire.set_faults({});
      case kCycleAdapter:
        return bench_.cycle_adapter();
    }
  }

  sim::Controls& controls() { return rig_.drive().controls(); }

  DiagnosisBench& bench_;
  Rig& rig_ = bench_.rig;
};

/// Brings a drive into a random state, and keeps the story for a failure's message.
class Disturber {
 public:
  Disturber(DiagnosisBench& bench, std::mt19937& random, std::ostream& story)
      : bench_(bench), random_(random), story_(story) {}

  void disturb() {
    constexpr std::array kWays{
        &Disturber::choose_source, &Disturber::choose_source, &Disturber::choose_source,
        &Disturber::narrow_limit,  &Disturber::narrow_limit,  &Disturber::write_word,
        &Disturber::write_word,    &Disturber::start_or_stop, &Disturber::use_panel,
        &Disturber::edit_group51,  &Disturber::break_path};
    (this->*kWays.at(below(kWays.size())))();
    bench_.why.run(below(150) * 1ms);
  }

 private:
  uint32_t below(size_t count) { return static_cast<uint32_t>(random_() % count); }
  template <class Value>
  Value one_of(std::initializer_list<Value> values) {
    return values.begin()[below(values.size())];
  }

  /// The drive may refuse it, or lack the parameter.
  void set(int id, int32_t value) {
    if (drive_.write(static_cast<link::ParameterId>(id), value) == link::Error::kNone) {
      story_ << "set " << id << " = " << value << "\n";
    }
  }

  void choose_source() {
    const auto id = one_of<link::ParameterId>(
        {1001, 1002, 1003, 1102, 1103, 1106, 1201, 1601, 1602, 1604, 2103, 3018, 9802, 9902, 9904});
    if (const auto parameter = drive_.describe(id)) {
      const auto span = static_cast<size_t>(std::min(parameter->maximum - parameter->minimum, 20));
      set(id,
          one_of({parameter->minimum + static_cast<int32_t>(below(span + 1)),
                  parameter->minimum + static_cast<int32_t>(below(span + 1)), parameter->maximum}));
    }
  }

  void narrow_limit() {
    if (below(8) == 0) {
      set(2503, 1000);
      set(2501, drive_.describe(2501)->maximum);
      return;
    }
    set(one_of({1104, 1105, 1108, 1202, 1203, 2001, 2002, 2003, 2004, 2007, 2008, 2017}),
        one_of({0, 0, 0, 100}));
  }

  void send(int word, int rpm) {
    story_ << "write " << std::hex << word << std::dec << ", " << rpm << " rpm\n";
    bench_.master.send_word(bench_.word = word, bench_.rpm = rpm);
  }

  void write_word() {
    const int flipped = 1 << below(12) | (below(3) == 0 ? 1 << below(12) : 0);
    const int near_run = bench_.master.control_words()[Word::kRun] ^ flipped;
    send(one_of({near_run, near_run, near_run, 0, static_cast<int>(below(0x1000))}),
         one_of({0, kRpm, kRpm, -kRpm}));
  }

  /// A stop follows at once, so that its ramp is under way when the advice is asked for.
  void start_or_stop() {
    const SafetyMaster::ControlWords words = bench_.master.control_words();
    send(words[Word::kStop], bench_.rpm);
    bench_.wait();
    send(words[Word::kRun], bench_.rpm);
    bench_.why.run(400ms);
    if (below(2) == 0) {
      send(words[Word::kRun] ^ 1 << one_of({0, 2, 3}), bench_.rpm);
    }
  }

  void use_panel() {
    sim::Controls& controls = drive_.controls();
    const uint32_t what = below(5);
    story_ << "panel: ";
    if (what == 0) {
      controls.local = !controls.local;
      controls.keypad_run = false;
      story_ << "LOCAL " << controls.local << "\n";
    } else if (what == 1) {
      drive_.trip(0x2310);
      story_ << "trip\n";
    } else if (what == 2) {
      drive_.set_extra_load(400);
      story_ << "load\n";
    } else {
      controls.digital_inputs = static_cast<uint8_t>(below(64));
      story_ << "inputs " << int{controls.digital_inputs} << "\n";
    }
  }

  void edit_group51() {
    constexpr int32_t kNoSuchChoice = 9999;  // No parameter has that number, nor any profile.
    const std::vector<link::ParameterId> settings = bench_.harmless_settings();
    const link::ParameterId id = settings.at(below(settings.size()));
    const bool is_profile =
        bench_.why.guide.label(id % 100U).choices == sim::kCanopenProfileChoices;
    set(id, is_profile && below(3) != 0 ? drive_.read(id) ^ 1 : kNoSuchChoice);
    if (below(2) == 0) {
      set(5127, 1);
    }
  }

  void break_path() {
    if (bench_.rig.adapter_frozen || bench_.why.outages.link_cut) {
      return;
    }
    const uint32_t what = below(bench_.rig.line() != nullptr ? 8 : 4);
    if (what == 0) {
      story_ << "the master falls silent\n";
      bench_.fall_silent();
    } else if (what == 1) {
      story_ << "pull the cable\n";
      bench_.set_pulled(true);
    } else if (what == 2) {
      story_ << "the adapter hangs\n";
      bench_.freeze_adapter();
    } else if (what == 3) {
      story_ << "cycle the adapter\n";
      bench_.cycle_adapter();
    } else {
      story_ << "cut the link\n";
      bench_.set_cut(true);
    }
    // The advice cannot know of a loss before the supervision does.
    bench_.why.run(one_of({600ms, 1000ms}));
  }

  DiagnosisBench& bench_;
  sim::Drive& drive_ = bench_.rig.drive();
  std::mt19937& random_;
  std::ostream& story_;
};

/// Nothing, once no reason has come up for longer than a trip takes.
std::optional<sim::Reason> next_reason(const DiagnosisBench& bench) {
  bench.wait();
  if (!bench.reason()) {
    bench.why.run(DiagnosisBench::kTripTime + 100ms);
  }
  return bench.reason();
}

void run_episode(const SafetyCase& make, uint32_t seed) {
  constexpr int kMostCures = 16;
  std::mt19937 random(seed);
  DiagnosisBench bench(make, {.model = random() % 3 == 0 ? &sim::acs550() : &sim::acs800(),
                              .commissioned = random() % 6 != 0});
  std::ostringstream story;
  story << "seed " << seed << ", " << bench.rig.drive().model().name << "\n";
  Disturber disturber(bench, random, story);
  for (auto count = 1 + random() % 10; count > 0; --count) {
    disturber.disturb();
  }

  std::string last;
  for (int cures = 0; const std::optional<sim::Reason> reason = next_reason(bench); ++cures) {
    story << reason->id << ": " << reason->text() << "\n";
    ASSERT_LT(cures, kMostCures) << story.str();
    ASSERT_NE(std::exchange(last, reason->text()), reason->text()) << "it did not help\n"
                                                                   << story.str();
    const bool take_other = Operator::can_follow(reason->other_cure) &&
                            (!Operator::can_follow(reason->cure) || random() % 4 == 0);
    const sim::Steps& cure = take_other ? reason->other_cure : reason->cure;
    ASSERT_TRUE(Operator::can_follow(cure)) << story.str();
    story << (take_other ? "(the other way)\n" : "");
    Operator(bench).follow(cure);
    ASSERT_FALSE(::testing::Test::HasFailure()) << story.str();
  }
  EXPECT_TRUE(bench.rig.running()) << story.str();
  EXPECT_GE(std::abs(bench.rig.rpm()), 1) << story.str();
}

TEST_P(SafetyRules, FollowingTheAdviceTurnsTheMotorFromAnyState) {
  // A serial link takes far longer to simulate. It is here since only it can be cut.
  const uint32_t episodes = GetParam().link.line ? effort(2U, 40U) : effort(40U, 600U);
  for (uint32_t seed = 1; seed <= episodes && !HasFailure(); ++seed) {
    run_episode(GetParam(), seed);
  }
}

}  // namespace
}  // namespace slot51::testing
