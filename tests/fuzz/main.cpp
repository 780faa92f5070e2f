// All the fuzz targets in one program. docs/reliability.md says how to use it.

#include <gtest/gtest.h>
#include <sys/time.h>

#include <csignal>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <random>

#include "tests/fuzz/snapshot.hpp"

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t most);
extern "C" int LLVMFuzzerRunDriver(int* argc, char*** argv, int (*run)(const uint8_t*, size_t));

namespace slot51::testing::fuzz {
namespace {

namespace fs = std::filesystem;

constexpr std::array kTargets{&kModbus,    &kProfinet, &kProfibus,  &kDeviceNet, &kEtherCat,
                              &kPowerlink, &kLink,     &kStream,    &kStore,     &kEsc,
                              &kSdo,       &kSerial,   &kStateFile, &kPlant,     &kPanel,
                              &kHttp,      &kConsole,  &kCipPath};
constexpr std::string_view kVerify = "verify";
constexpr size_t kMostSteps = 64;
constexpr size_t kMostBytes = 1600;  // Of a step: more than an Ethernet frame.

struct Prepared {
  const Target* target;
  std::vector<Snapshot> snapshots;
  std::vector<std::string> actions;
  /// The steps of all its seeds, to be put into other scripts.
  Script known_steps;
};

std::vector<Prepared> prepared;
fs::path seed_folder;
bool replays_finding = false;

/// What the masters expect of the adapter holds here too.
struct FailAtOnce : ::testing::EmptyTestEventListener {
  void OnTestPartResult(const ::testing::TestPartResult& result) override {
    if (result.failed()) {
      fail(::testing::PrintToString(result));
    }
  }
};

Script script_in(const uint8_t* data, size_t size) {
  return parse_script({reinterpret_cast<const char*>(data), size});
}

Prepared& prepare(const std::string& name) {
  for (Prepared& known : prepared) {
    if (known.target->name == name) {
      return known;
    }
  }
  for (const Target* target : kTargets) {
    if (target->name == name) {
      Prepared& fresh = prepared.emplace_back(Prepared{.target = target});
      for (uint8_t point = 0; point < target->starting_points; ++point) {
        fresh.snapshots.emplace_back(*target, point);
      }
      fresh.actions = fresh.snapshots[0].restore()->actions();
      return fresh;
    }
  }
  std::cerr << "slot51-fuzz: there is no target '" << name << "'\n";
  std::exit(2);
}

/// libFuzzer's own limit is in wall time, which a busy machine would pass.
void limit_cpu_time(time_t seconds) {
  std::signal(SIGPROF, [](int) { fail("the input does not come to an end"); });
  const itimerval limit{.it_value = {.tv_sec = seconds}};
  setitimer(ITIMER_PROF, &limit, nullptr);
}

int run_input(const uint8_t* data, size_t size) {
  const Script script = script_in(data, size);
  if (script.empty()) {
    return 0;
  }
  const std::vector<Snapshot>& snapshots = prepare(script[0].action).snapshots;
  limit_cpu_time(20);
  const auto session = snapshots[ByteReader(script[0].data).u8() % snapshots.size()].restore();
  for (const Step& step : std::span(script).subspan(1)) {
    if (step.action == kVerify) {
      session->verify();
      break;
    }
    // Not every starting point has every action, but a finding must not go stale unnoticed.
    require(session->play(step) || !replays_finding, "a finding takes only actions that exist");
  }
  session->settle();
  limit_cpu_time(0);
  return 0;
}

/// Returns the files, as libFuzzer's -seed_inputs takes them.
std::string write_seeds(Prepared& target) {
  std::string files;
  for (size_t point = 0; point < target.snapshots.size(); ++point) {
    const Snapshot& snapshot = target.snapshots[point];
    for (size_t example = 0, count = snapshot.restore()->examples(); example < count; ++example) {
      Script seed = snapshot.restore()->record(example);
      target.known_steps.insert(target.known_steps.end(), seed.begin(), seed.end());
      seed.insert(seed.begin(), {std::string(target.target->name), {static_cast<uint8_t>(point)}});
      if (example == point) {
        seed.push_back({std::string(kVerify), {}});
      }
      const fs::path file = seed_folder / (std::to_string(point) + "-" + std::to_string(example));
      std::ofstream(file) << write_script(seed);
      files += (files.empty() ? "" : ",") + file.native();
    }
  }
  return files;
}

void mutate_bytes(Octets& data, size_t most) {
  const size_t size = data.size();
  data.resize(std::max<size_t>(most, 1));
  data.resize(LLVMFuzzerMutate(data.data(), size, data.size()));
}

/// Changes one step or the order of the steps. The first step, which names the target, stays.
void mutate(Script& script, std::minstd_rand& random) {
  const Prepared& target = prepare(script[0].action);
  const auto any = [&](const auto& list) { return list[random() % list.size()]; };
  const auto gap = [&] { return script.begin() + 1 + random() % script.size(); };
  const auto chosen =
      script.size() > 1 ? script.begin() + 1 + random() % (script.size() - 1) : script.end();
  const unsigned choice = random() % (chosen == script.end() ? 5 : 32);
  if (choice < 4 && !target.known_steps.empty()) {
    script.insert(gap(), any(target.known_steps));
  } else if (choice < 5) {
    Step step{any(target.actions), Octets(random() % 5)};
    std::generate(step.data.begin(), step.data.end(), std::ref(random));
    script.insert(gap(), step);
  } else if (choice < 8) {
    script.erase(chosen, choice == 5 ? script.end() : chosen + 1);
  } else if (choice == 8) {
    const Step copy = *chosen;
    script.insert(gap(), 1 + random() % 2 * (random() % 9), copy);
  } else if (choice == 9) {
    chosen->action = any(target.actions);
  } else if (choice == 10) {
    script[0].data = {static_cast<uint8_t>(random() % target.snapshots.size())};
  } else {
    // Half the time it may not grow, as most growth only breaks a length field.
    const size_t size = chosen->data.size();
    mutate_bytes(chosen->data, choice % 2 == 0 ? size : std::max(size, kMostBytes));
  }
}

Script without_verify(Script script) {
  std::erase_if(script, [](const Step& step) { return step.action == kVerify; });
  return script;
}

size_t put_back(Script script, uint8_t* out, size_t most, std::minstd_rand& random) {
  script.resize(std::min(script.size(), kMostSteps));
  if (random() % 32 == 0) {
    script.push_back({std::string(kVerify), {}});
  }
  const std::string text = write_script(script);
  const size_t size = text.rfind('\n', most - 1) + 1;
  std::copy_n(text.begin(), size, out);
  return size;
}

}  // namespace

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t most, unsigned seed) {
  std::minstd_rand random(seed);
  Script script = without_verify(script_in(data, size));
  if (!script.empty()) {
    mutate(script, random);
  }
  return put_back(script, data, most, random);
}

/// The beginning of one script, and the end of another.
extern "C" size_t LLVMFuzzerCustomCrossOver(const uint8_t* head, size_t head_size,
                                            const uint8_t* tail, size_t tail_size, uint8_t* out,
                                            size_t most, unsigned seed) {
  std::minstd_rand random(seed);
  Script script = without_verify(script_in(head, head_size));
  const Script other = without_verify(script_in(tail, tail_size));
  // libFuzzer would make half of its inputs this way.
  if (script.empty() || other.empty() || random() % 8 != 0) {
    return 0;
  }
  script.resize(1 + random() % script.size());
  script.insert(script.end(), other.begin() + 1 + random() % other.size(), other.end());
  return put_back(script, out, most, random);
}

// The snapshots live for ever. A small quarantine keeps the heap within the processor's cache.
extern "C" const char* __asan_default_options() {
  return "detect_leaks=0:quarantine_size_mb=8:malloc_context_size=4";
}

}  // namespace slot51::testing::fuzz

int main(int argc, char** argv) {
  using namespace slot51::testing::fuzz;
  if (argc == 1) {
    for (const Target* target : kTargets) {
      std::cout << target->name << '\n';
    }
    return 0;
  }
  ::testing::UnitTest::GetInstance()->listeners().Append(new FailAtOnce);

  std::vector<std::string> words{argv[0],          "-max_len=16384", "-reload=0",
                                 "-print_funcs=0", "-timeout=0",     "-report_slow_units=100000"};
  const bool has_target = argv[1][0] != '-' && std::strpbrk(argv[1], "/.") == nullptr;
  replays_finding = !has_target && fs::path(argv[1]).parent_path().filename() == "findings";
  if (has_target) {
    std::string folder = fs::temp_directory_path() / "slot51-seeds-XXXXXX";
    require(mkdtemp(folder.data()) != nullptr, "there is a folder for the seeds");
    seed_folder = folder;
    std::atexit([] { fs::remove_all(seed_folder); });
    words.push_back("-seed_inputs=" + write_seeds(prepare(argv[1])));
  }
  words.insert(words.end(), argv + (has_target ? 2 : 1), argv + argc);

  std::vector<char*> pointers;
  for (std::string& word : words) {
    pointers.push_back(word.data());
  }
  argc = static_cast<int>(pointers.size());
  pointers.push_back(nullptr);
  argv = pointers.data();
  return LLVMFuzzerRunDriver(&argc, &argv, run_input);
}
