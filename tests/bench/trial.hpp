#pragma once

#include <map>

#include "tests/bench/functions.hpp"
#include "tests/bench/processor.hpp"

namespace slot51::bench {

/// The control word bit that holds the ramp, in ABB Drives, PROFIdrive and DSP 402 alike.
inline constexpr int kRampBit = 0x20;

/// The worst case of a stretch of instructions, which may go on over several runs.
class Window {
 public:
  /// It opens at `from` and closes at `to`, if these are in the run.
  void see(const Run& run, Mark from, Mark to);

  std::vector<Step> worst;
  size_t times = 0;

 private:
  std::optional<std::vector<Step>> open_;
};

/// One bus on the bench. Its script, in buses/, brings the adapter up with a real master, names the
/// work that it asks for, and says where the windows of its figures lie.
class Trial {
 public:
  struct Options {
    Machine::Options machine;
    std::string symbols;
    std::string profiles;  ///< A folder.
    std::string bus;
    size_t cycles = 0;
    /// The cycles run in virtual time, and nothing is counted but those that are missed.
    bool endurance = false;
  };

  explicit Trial(Options options) : options_(std::move(options)), functions_(options_.symbols) {}

  /// The same options, with the emulated board in place of the built-in adapter.
  testing::Rig::Options on_the_board(testing::Rig::Options options);

  /// Names the work that follows, whose longest pass is kept. Power-up, before any, has no cyclic
  /// data to keep waiting.
  void work(const char* name) { work_ = name; }
  /// `watcher` sees every run that is traced.
  void always_watch(std::function<void(const Run&)> watcher) { always_ = std::move(watcher); }
  /// Repeats `traffic` until there have been enough cycles, with `watcher` seeing every run.
  void measure(const std::function<void()>& traffic, std::function<void(const Run&)> watcher);
  /// The master begins a cycle, and says whether the last went as it should. Returns a number for
  /// the new one, to be sent in its outputs.
  uint16_t next_cycle(bool last_was_held);
  uint16_t cycle_number() const { return static_cast<uint16_t>(number_ % 1000); }
  /// A speed that never settles, so that the drive's status never stands still.
  int speed_rpm() const { return 300 + cycle_number(); }
  /// A control word in which `bit` changes now and then, so that no profile can skip its work.
  int control_word(int usual, int bit) const { return number_ % 7 == 0 ? usual ^ bit : usual; }
  /// The newest command in the dual-port RAM.
  link::Command command() const;
  /// Both sectors have been written, so the record store has been compacted.
  bool compacted() const;

  EmulatedProcessor& processor() { return *processor_; }

  /// A figure is the sum of the worst cases of its parts.
  Window& window(const char* figure, const char* part = "") { return windows_[figure][part]; }
  /// Keeps the highest value.
  void note(const char* figure, size_t value);
  /// The first instruction of an interrupt's handler.
  Mark entry(const Run& run) const;

  /// Two more kinds of work. The fault comes first, as a refresh ends most connections.
  void trip_and_refresh(testing::Rig& rig);

  /// Prints the figures as lines of name and value, and writes their profiles. The script
  /// calls it last.
  void report();

 private:
  void see(const Run& run);
  Mark words_handed_over(const Run& run) const;

  Options options_;
  Functions functions_;
  EmulatedProcessor* processor_ = nullptr;
  hal::DualPortRam* ram_ = nullptr;

  const char* work_ = nullptr;
  std::function<void(const Run&)> always_;
  std::function<void(const Run&)> watcher_;  ///< Set while measuring.
  std::map<std::string, std::map<std::string, Window>> windows_;
  std::map<std::string, Window> passes_;
  std::map<std::string, size_t> figures_;

  size_t number_ = 0;
  size_t missed_ = 0;
  size_t cycle_count_ = 0;
  std::vector<size_t> cycle_counts_;
};

/// Ends the trial, naming `what`, unless it has come true.
void require(bool true_by_now, const char* what);
void await_turning(testing::Rig& rig);

void try_modbus(Trial& trial);
void try_profinet(Trial& trial);
void try_profibus(Trial& trial);
void try_devicenet(Trial& trial);
void try_ethercat(Trial& trial);
void try_powerlink(Trial& trial);

}  // namespace slot51::bench
