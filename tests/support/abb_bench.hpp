#pragma once

#include "profiles/abb/profile.hpp"
#include "tests/support/rig.hpp"

namespace slot51::testing {

/// A drive under the ABB Drives profile, with the test in place of a bus.
struct AbbBench {
  explicit AbbBench(Rig::Options options = {}) : rig(std::move(options)) {
    rig.run(100ms);
    data().use(&profile);
  }

  core::ProcessData& data() { return rig.core().process_data(); }

  /// One telegram, from data word 1 on, with no time passing.
  void send(std::initializer_list<int> words) {
    core::MasterSession& master = rig.core().master();
    master.watch_client(core::ClientWatch::kFromCommand, {}, rig.now());
    master.command(rig.now(), [&](core::Outputs& out) {
      uint16_t number = 1;
      for (const int word : words) {
        out.word(number++, static_cast<uint16_t>(word));
      }
    });
    rig.poll();
  }

  /// Sends, lets time pass, and returns the status word.
  int after(std::initializer_list<int> words, Duration time = 20ms) {
    send(words);
    return wait(time);
  }

  int wait(Duration time) {
    rig.run(time);
    rig.poll();
    return data().read_word(core::kStatusWord);
  }

  int start(int reference = 10000, Duration time = 3100ms) {
    after({0x0476, reference});
    return after({0x047F}, time);
  }

  int16_t word(uint16_t number) { return static_cast<int16_t>(data().read_word(number)); }

  abb::Profile profile;
  Rig rig;
};

}  // namespace slot51::testing
