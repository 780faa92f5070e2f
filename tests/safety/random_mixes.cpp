// The six rules over random mixes of commands, parameter writes, faults, refreshes, cable pulls and
// restarts. What may happen is worked out here from what the master has sent, and the drive is held
// to it in every one of its cycles.

#include <utility>

#include "tests/safety/safety_bench.hpp"
#include "tests/support/effort.hpp"
#include "tests/support/property.hpp"

namespace slot51::testing {
namespace {

constexpr link::ParameterId kWritten = 2205;  // A ramp that is not in use.
constexpr int kHighestValue = 18000;
/// Each word that says run has a reference above this, and each that says stop has one below.
constexpr int kDividingRpm = 100;

constexpr int kMostWords = 4;

bool says_run(Word word) { return word == Word::kRun || word == Word::kRunAndReset; }

class Mix {
 public:
  /// Stops are short and so is 30.19, so that both come to their ends within a mix.
  Mix(const SafetyCase& make, int comm_fault_function)
      : master_(make({.settings = {{2203, 2}, {3018, comm_fault_function}, {3019, 20}}})) {
    rig_.master = [this, inner = rig_.master](Instant now) {
      watch();
      return inner(now);
    };
    master_->send(word_, rpm_);
    connect();
  }

  /// `choice` picks the step, and all its details.
  void take_step(uint32_t choice) {
    choice_ = choice;
    using Step = void (Mix::*)();
    static constexpr std::array<Step, 20> kSteps{
        &Mix::wait,    &Mix::wait,         &Mix::start,         &Mix::start,
        &Mix::start,   &Mix::start,        &Mix::burst,         &Mix::burst,
        &Mix::burst,   &Mix::burst,        &Mix::write,         &Mix::write,
        &Mix::trip,    &Mix::reset,        &Mix::visit_local,   &Mix::fall_silent,
        &Mix::refresh, &Mix::kill_adapter, &Mix::restart_drive, &Mix::hang_drive};
    (this->*kSteps.at(choose(kSteps.size())))();
  }

  /// Whatever came before, the master can stop the motor and start it.
  void finish() {
    reset();
    send_all({Word::kStop});
    EXPECT_TRUE(rig_.run_until([this] { return !rig_.running(); })) << story_;
    rig_.run(20ms + 2 * rig_.link_delay());
    start();
    EXPECT_TRUE(rig_.running()) << story_;
  }

 private:
  int choose(size_t count) {
    const auto chosen = static_cast<int>(choice_ % count);
    choice_ /= count;
    return chosen;
  }

  /// Often none, or about a drive cycle; sometimes longer than 30.19.
  Duration some_time() {
    constexpr std::array<Duration, 8> kTimes{0us, 300us, 700us, 1ms, 3ms, 20ms, 70ms, 250ms};
    const Duration time = kTimes.at(choose(kTimes.size()));
    tell(std::to_string(time.count()) + " us");
    return time;
  }

  /// Modbus takes a connection's next request only when it knows that the drive has had the last.
  Duration take_up() const { return 2ms + 2 * rig_.link_delay(); }

  void tell(const std::string& event) { story_ += event + "; "; }
  const link::Order& order() const { return rig_.drive().link().order(); }
  bool ordered_to_run() const { return order().flags.has(link::OrderFlag::kRun); }
  bool faulted() const { return rig_.drive().faults().any(); }
  double ordered_rpm() const { return order().speed_mrpm / 1000.0; }

  void watch() {
    if (const uint32_t starts = rig_.drive().starts(); starts != starts_) {
      EXPECT_TRUE(starts == starts_ + 1 && starts_allowed() > 0)
          << "rule 1: a start without a fresh command, after " << story_;
      starts_ = starts;
      --fresh_commands_;
    }
    const std::array state{faulted(), rig_.running(), rig_.drive().controls().local};
    if (std::exchange(state_, state) != state) {
      changed_at_ = rig_.now();
    }
    if (faulted()) {
      spend_held_run();
    }
    if (connected_) {
      EXPECT_FALSE(rig_.drive().link().control_lost()) << "a false alarm, after " << story_;
      EXPECT_TRUE(!ordered_to_run() || ordered_rpm() > kDividingRpm)
          << "rule 4: run with the reference of a stop, after " << story_;
    }
  }

  int starts_allowed() const { return rig_.now() <= start_allowed_until_ ? fresh_commands_ : 0; }

  void spend_held_run() { ready_ = ready_ && !says_run(word_); }

  void send(Word word) {
    constexpr std::array kNames{"stop", "run", "run and reset", "coast"};
    tell(kNames.at(static_cast<size_t>(word)));
    if (connected_ && ready_ && says_run(word) && word != word_) {
      // A burst can hold two, with a stop between them. Modbus hands them to the drive in turn.
      fresh_commands_ = says_run(word_) ? std::max(starts_allowed(), 1) : starts_allowed() + 1;
      start_allowed_until_ = rig_.now() + kMostWords * take_up();
    }
    // DSP 402 waits for the reset bit to fall, so there the start may come with the next word.
    ready_ = !says_run(word) || (ready_ && connected_ && word == Word::kRunAndReset);
    word_ = word;
    rpm_ = (says_run(word) ? 150 : 30) + 3 * (++telegrams_ % 16);
    master_->send(word, rpm_);
  }

  /// Within one drive cycle.
  void send_all(const std::vector<Word>& words) {
    watch();
    const bool was_faulted = faulted();
    const bool was_running = rig_.running();
    const bool known = rig_.now() >= changed_at_ + link::kHeartbeat + 2ms + rig_.link_delay();
    const uint32_t starts = rig_.drive().starts();
    bool reset_edge = false;
    for (const Word word : words) {
      reset_edge = reset_edge || (word == Word::kRunAndReset && word_ != word);
      send(word);
    }
    rig_.run(take_up() * words.size());

    EXPECT_NEAR(ordered_rpm(), rpm_, kRpmTolerance) << "rule 5: late, after " << story_;
    if (was_faulted && reset_edge && known) {
      EXPECT_FALSE(faulted()) << "rule 3: a lost reset, after " << story_;
    }
    if (was_running && !std::ranges::all_of(words, says_run)) {
      EXPECT_TRUE(!ordered_to_run() || rig_.drive().starts() != starts)
          << "rule 3: a lost stop, after " << story_;
    }
    if (!was_running && !was_faulted && known && words == std::vector{Word::kStop, Word::kRun}) {
      EXPECT_TRUE(rig_.running()) << "rule 3: a lost start, after " << story_;
    }
  }

  void connect() {
    tell("connect");
    spend_held_run();
    master_->connect();
    rig_.run(20ms + 2 * rig_.link_delay());
    connected_ = true;
  }

  /// Sometimes the master says something new while it is not heard, or just before.
  void lose_touch() {
    if (choose(3) == 0) {
      send(Word::kStop);
      send(Word::kRun);
    }
    connected_ = false;
  }

  void change_word_unheard() {
    if (choose(2) == 0) {
      send(static_cast<Word>(choose(4)));
    }
  }

  // The steps.

  void wait() { rig_.run(some_time()); }
  void start() { send_all({Word::kStop, Word::kRun}); }

  void burst() {
    std::vector<Word> words(1 + choose(kMostWords));
    std::ranges::generate(words, [this] { return static_cast<Word>(choose(4)); });
    send_all(words);
  }

  void write() {
    const int32_t before = rig_.get(kWritten);
    const auto value = static_cast<uint16_t>(choose(24) * 1000 + ++telegrams_ % 1000);
    const int delay_ms = std::array{0, 5, 40, 600}.at(choose(4));
    tell("write " + std::to_string(value) + " in " + std::to_string(delay_ms) + " ms");
    rig_.drive().set_mailbox_delay(delay_ms);
    master_->begin_write(kWritten, value);
    const std::vector<uint8_t> record(RecordStore::kMaxRecordSize, static_cast<uint8_t>(value));
    RecordStore::Save save;
    rig_.core().store().save(save, 0xFF, 1, record);
    burst();

    std::optional<bool> taken;
    EXPECT_TRUE(rig_.run_until([&] { return (taken = master_->write_outcome()).has_value(); }))
        << story_;
    const bool acceptable = value <= kHighestValue && delay_ms < 500;
    EXPECT_EQ(taken, acceptable) << "rule 6, after " << story_;
    EXPECT_EQ(rig_.get(kWritten), acceptable ? value : before) << "rule 6, after " << story_;
    rig_.drive().set_mailbox_delay(0);
    EXPECT_TRUE(rig_.run_until([&] { return !save.pending(); }));
    rig_.run(3ms + 2 * rig_.link_delay());
    EXPECT_EQ(rig_.get(kWritten), acceptable ? value : before) << "rule 6, after " << story_;
  }

  void trip() {
    tell("trip");
    rig_.drive().trip(0x2310);
    wait();
  }

  void reset() {
    tell("reset at the panel");
    rig_.drive().reset_fault();
    wait();
  }

  void visit_local() {
    tell("local");
    rig_.drive().controls().local = true;
    rig_.run(3ms + 2 * rig_.link_delay());
    send(static_cast<Word>(choose(4)));
    rig_.run(3ms + 2 * rig_.link_delay() + some_time());
    rig_.drive().controls().local = false;
    wait();
  }

  void fall_silent() {
    const bool pull = choose(2) == 0;
    lose_touch();
    tell(pull ? "pull the cable" : "fall silent");
    const Instant expiry = master_->fall_silent();
    master_->set_plugged(!pull);
    EXPECT_TRUE(rig_.run_until([this] { return rig_.drive().link().control_lost(); }));
    EXPECT_LE(rig_.drive().now(), expiry + 2ms + rig_.link_delay()) << "rule 2, after " << story_;
    EXPECT_TRUE(pull || rig_.drive().now() >= expiry) << "a false alarm, after " << story_;
    change_word_unheard();
    wait();
    master_->set_plugged(true);
    connect();
  }

  void refresh() {
    lose_touch();
    tell("refresh");
    rig_.refresh();
    connect();
  }

  void kill_adapter() {
    lose_touch();
    tell("the adapter dies");
    master_->fall_silent();
    rig_.adapter_frozen = true;
    const Duration dead = some_time();
    rig_.run(dead);
    EXPECT_TRUE(dead < 53ms + rig_.link_delay() || rig_.drive().link().control_lost())
        << "rule 2, after " << story_;
    change_word_unheard();
    rig_.adapter_frozen = false;
    rig_.restart_adapter();
    connect();
  }

  void restart_drive() {
    lose_touch();
    tell("restart the drive");
    rig_.restart_drive();
    starts_ = 0;
    start_allowed_until_ = kLongAgo;
    hold_drive(some_time());
  }

  /// For longer than the link's time-out.
  void hang_drive() {
    lose_touch();
    tell("the drive hangs");
    hold_drive(70ms + some_time());
  }

  void hold_drive(Duration time) {
    rig_.drive_frozen = true;
    rig_.run(time);
    rig_.drive_frozen = false;
    rig_.run(100ms);
    connect();
  }

  std::unique_ptr<SafetyMaster> master_;
  Rig& rig_ = master_->rig();
  uint32_t choice_ = 0;
  std::string story_;

  Word word_ = Word::kStop;
  int rpm_ = 30;
  int telegrams_ = 0;
  bool connected_ = false;
  /// The master has said stop, so that its next run is a fresh start.
  bool ready_ = true;
  Instant start_allowed_until_ = kLongAgo;
  int fresh_commands_ = 0;  ///< Those that have not yet led to a start.
  uint32_t starts_ = 0;
  /// The adapter knows the drive's state a heartbeat after it has changed, at the latest.
  std::array<bool, 3> state_{};
  Instant changed_at_{};
};

TEST_P(SafetyRules, HoldOverRandomMixes) {
  for_all(effort(6, 1000), [] {
    Mix mix(GetParam(), pick(1, 4));
    for (const uint32_t choice : pick_list(40)) {
      mix.take_step(choice);
    }
    mix.finish();
  });
}

}  // namespace
}  // namespace slot51::testing
