// A DP-V1 master exchanges PPO 5, with all ten words mapped, and uses PKW and the record meanwhile.

#include "tests/bench/trial.hpp"
#include "tests/masters/profibus_master.hpp"

namespace slot51::bench {
namespace {

using namespace testing;

constexpr Duration kCycle = 1100us;
/// PKW and ten words, in an SD2 frame.
constexpr size_t kExchangeSize = 8 + 20 + 9;

Rig::Options mapped() {
  Rig::Options options;
  link::ParameterId setting = 5105;
  for (const int target : {3, 6, 7, 10, 8, 11, 9, 12, 1202, 102, 1203, 104, 1204, 105, 1205, 106}) {
    options.settings.emplace_back(setting++, target);
  }
  return options;
}

/// The master's own pkw() would put cycles of its own in between.
Octets pkw(DpBench& bench, const Octets& request) {
  std::fill_n(bench.outputs.begin(), 8, 0);
  bench.rig.run_until([&] { return bench.inputs.at(0) == 0; });
  std::copy(request.begin(), request.end(), bench.outputs.begin());
  bench.rig.run_until([&] { return bench.inputs.at(0) != 0; });
  return {bench.inputs.begin(), bench.inputs.begin() + 8};
}

void use_parameters(Trial& trial, DpBench& bench) {
  trial.work("PKW");
  require(pkw(bench, hex("70 08 9A 00 00 00 00 1E")).at(0) == 0x40, "a parameter is written");
  require(pkw(bench, hex("60 00 68 00 00 00 00 00")).at(0) == 0x40, "a parameter is read");

  trial.work("flash saves, with compaction");
  for (int save = 0; save < 16; ++save) {
    require(pkw(bench, hex("23 A5 00 00 00 00") + be16(1 + save % 2)).at(0) == 0x13, "933 is kept");
  }

  trial.work("DP-V1 reads");
  Octets request{1, 1, 1, 37};
  for (int block = 0; block < 37; ++block) {
    request = request + words({0x1001, block % 2 == 0 ? 0x08 : 964, block % 2 == 0 ? 0x9A : 0});
  }
  require(bench.parameters(request).size() > 140, "37 parameters are read");
  require(bench.parameters("01 01 01 01 20 01 00 08 00 9A").size() > 46, "one is described");
  require(!bench.diagnosis().empty(), "the diagnosis is read");
}

}  // namespace

void try_profibus(Trial& trial) {
  DpBench bench({.configuration = hex("F3 F9"), .header = 0x10, .dpv1 = true},
                trial.on_the_board(mapped()));
  const auto see_reply = [&](const Run& run) {
    if (!run.interrupt) {
      trial.note("masked_insns", run.longest_mask());
    } else if (!run.characters.empty()) {
      const Mark begun = run.character_sent(hal::mps2::UartNumber::kRs485, 1);
      trial.note("any_reply_insns", begun.value() - trial.entry(run).value());
    }
  };
  trial.always_watch(see_reply);
  trial.work("start-up");
  bench.connect();
  bench.command({0x0476, 0, 0, 0, 0, 0, 100, 200, 300, 400});

  bench.fall_silent();
  Instant next{};
  bool exchanging = false;
  bench.rig.master = [&](Instant now) {
    if (now >= next) {
      next = now + kCycle;
      const int number = trial.next_cycle(bench.inputs.size() + 9 == kExchangeSize &&
                                          trial.command().data[2] == trial.cycle_number());
      bench.command({trial.control_word(0x047F, kRampBit), trial.speed_rpm() * 10, number}, {});
      exchanging = true;
      bench.cycle();
      exchanging = false;
    }
    return next;
  };
  await_turning(bench.rig);

  trial.measure(
      [&] {
        do {
          use_parameters(trial, bench);
        } while (!trial.compacted());
      },
      [&](const Run& run) {
        if (exchanging && run.characters.size() == kExchangeSize) {
          trial.window("reply_insns")
              .see(run, trial.entry(run), run.character_sent(hal::mps2::UartNumber::kRs485, 1));
        }
      });

  // The longest that there is: a DP-V1 write of 240 bytes.
  const Run whole =
      trial.processor().hear_whole(fdl_frame(hex("83 82 4D 33 33 5F 01 2F F0") + Octets(240, 1)));
  require(whole.characters == hex("E5"), "the longest request is acknowledged");
  trial.note("longest_request_insns",
             whole.character_sent(hal::mps2::UartNumber::kRs485, 1).value());

  trial.trip_and_refresh(bench.rig);
  trial.report();
}

}  // namespace slot51::bench
