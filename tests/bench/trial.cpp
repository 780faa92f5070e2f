#include "tests/bench/trial.hpp"

#include <cstdio>
#include <fstream>
#include <numeric>
#include <stdexcept>

namespace slot51::bench {

void require(bool true_by_now, const char* what) {
  if (!true_by_now) {
    throw std::runtime_error(std::string("this did not come true: ") + what);
  }
}

void await_turning(testing::Rig& rig) {
  require(rig.run_until([&] { return rig.rpm() > 10; }), "the motor turns");
}

void Window::see(const Run& run, Mark from, Mark to) {
  if (from) {
    open_.emplace();
  }
  if (!open_) {
    return;
  }
  require(from.value_or(0) <= to.value_or(run.count), "a window opens before it closes");
  open_->insert(open_->end(), run.steps.data() + from.value_or(0),
                run.steps.data() + to.value_or(run.count));
  if (to) {
    ++times;
    if (open_->size() > worst.size()) {
      worst = std::move(*open_);
    }
    open_.reset();
  }
}

testing::Rig::Options Trial::on_the_board(testing::Rig::Options options) {
  options.processor = [this](const hal::Board& board) {
    auto processor = std::make_unique<EmulatedProcessor>(options_.machine, board,
                                                         [this](const Run& run) { see(run); });
    processor_ = processor.get();
    ram_ = &board.drive;
    return processor;
  };
  return options;
}

void Trial::see(const Run& run) {
  cycle_count_ += run.count;
  if (options_.endurance) {
    return;
  }
  if (work_ != nullptr && !run.interrupt) {
    passes_[work_].see(run, 0, run.count);
  }
  if (always_) {
    always_(run);
  }
  if (watcher_) {
    const Mark from = words_handed_over(run);
    window("command_insns").see(run, from, run.command_complete(from.value_or(0)));
    watcher_(run);
  }
}

Mark Trial::words_handed_over(const Run& run) const {
  for (size_t index = 0; index < run.steps.size(); ++index) {
    const std::string& name = functions_.name_at(run.steps[index].pc);
    if (name.starts_with("core::MasterSession::outputs") ||
        name == "core::MasterSession::take_client") {
      return index;
    }
  }
  return std::nullopt;
}

Mark Trial::entry(const Run& run) const {
  for (size_t index = 0; run.interrupt && index < run.steps.size(); ++index) {
    if (functions_.name_at(run.steps[index].pc) == "hal::mps2::take_interrupt") {
      return index;
    }
  }
  return std::nullopt;
}

void Trial::measure(const std::function<void()>& traffic, std::function<void(const Run&)> watcher) {
  watcher_ = std::move(watcher);
  processor_->take_time(options_.endurance);
  while (cycle_counts_.size() <= options_.cycles) {
    traffic();
  }
  watcher_ = nullptr;
  processor_->take_time(false);

  // The first began before the measuring did.
  cycle_counts_.erase(cycle_counts_.begin());
  if (options_.endurance) {
    note("endurance_cycles", cycle_counts_.size());
    note("missed_cycles", missed_);
    return;
  }
  require(missed_ == 0, "every cycle is answered, and its outputs reach the drive");
  std::sort(cycle_counts_.begin(), cycle_counts_.end());
  note("cycles", cycle_counts_.size());
  note("whole_cycle_median_insns", cycle_counts_[cycle_counts_.size() / 2]);
  note("whole_cycle_mean_insns",
       std::accumulate(cycle_counts_.begin(), cycle_counts_.end(), size_t{0}) /
           cycle_counts_.size());
}

uint16_t Trial::next_cycle(bool last_was_held) {
  if (watcher_) {
    missed_ += last_was_held ? 0 : 1;
    cycle_counts_.push_back(cycle_count_);
  }
  cycle_count_ = 0;
  ++number_;
  return cycle_number();
}

link::Command Trial::command() const {
  link::Command command;
  link::Port(*ram_).read(link::kCommand, command);
  return command;
}

bool Trial::compacted() const {
  const Bytes flash = processor_->flash();
  return flash[0] != 0xFF && flash[flash.size() / 2] != 0xFF;
}

void Trial::note(const char* figure, size_t value) {
  figures_[figure] = std::max(figures_[figure], value);
}

void Trial::trip_and_refresh(testing::Rig& rig) {
  work("a fault");
  rig.drive().trip(0x2310);
  rig.run(50ms);
  work("a refresh");
  rig.refresh();
  rig.run(50ms);
}

void Trial::report() {
  const auto profile = [this](const std::string& title, const Window& window) {
    return title + ": " + std::to_string(window.worst.size()) + ", the worst of " +
           std::to_string(window.times) + "\n" + functions_.profile(window.worst) + "\n";
  };
  if (!options_.endurance) {
    std::ofstream text(options_.profiles + "/" + options_.bus + ".txt");
    for (const auto& [figure, parts] : windows_) {
      for (const auto& [part, window] : parts) {
        require(window.times >= options_.cycles, "each window is seen in each cycle");
        figures_[figure] += window.worst.size();
        text << profile(options_.bus + "." + figure + " " + part, window);
      }
    }
    for (const auto& [name, window] : passes_) {
      note("worst_pass_insns", window.worst.size());
      text << profile("longest pass of " + name, window);
    }
    note("painted_stack_bytes", processor_->painted_stack_bytes());
  }
  for (const auto& [name, value] : figures_) {
    std::printf("%s.%s %zu\n", options_.bus.c_str(), name.c_str(), value);
  }
}

}  // namespace slot51::bench
