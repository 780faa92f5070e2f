#pragma once

#include "tests/host-sim/panel/asking.hpp"
#include "tests/safety/safety_bench.hpp"

namespace slot51::testing {

/// A SafetyBench with a panel: it can be asked why, and given the panel's faults on demand.
struct DiagnosisBench : SafetyBench {
  /// 30.19, so that a trip comes soon, but after the conditions that explain it.
  static constexpr Duration kTripTime = 300ms;

  explicit DiagnosisBench(const SafetyCase& make, Rig::Options options = {})
      : SafetyBench(make, Word::kStop, std::move(options)) {
    const sim::Parameter time = *rig.drive().describe(3019);
    rig.set(time.id, static_cast<int32_t>(time.per_unit * (kTripTime / 1.0s)));
  }

  sim::ProfileKind profile() const { return sim::profile_of(rig.drive(), why.guide); }
  std::optional<sim::Reason> reason() const { return sim::why_not_running(why.scene()); }
  /// For a word to act, and for the conditions that follow from it to reach the drive.
  void wait() const { why.run(60ms + 4 * rig.link_delay()); }

  void send(int control_word, int speed_rpm) {
    word = control_word;
    rpm = speed_rpm;
    master.send_word(word, rpm);
    wait();
  }

  void connect() {
    master.connect();
    silent = false;
  }

  void fall_silent() {
    if (!std::exchange(silent, true)) {
      master.fall_silent();
    }
  }

  void set_pulled(bool pulled) {
    if (pulled) {
      fall_silent();
    }
    master.set_plugged(!pulled);
    why.wire.set_pulled(pulled);
  }

  /// Only a serial link can be cut here.
  void set_cut(bool cut) {
    rig.line()->set_cut(cut);
    why.outages.link_cut = cut;
  }

  void freeze_adapter() {
    fall_silent();
    rig.adapter_frozen = true;
  }

  /// A master has to set up its connection again after that.
  void cycle_adapter() {
    fall_silent();
    rig.adapter_frozen = false;
    rig.restart_adapter();
  }

  /// The settings of group 51 that leave the adapter at the address which its master knows: the
  /// mapping of words, or the choice of profile.
  std::vector<link::ParameterId> harmless_settings() const {
    std::vector<link::ParameterId> settings;
    for (size_t index = link::kFirstSetting; index < link::kFirstSetting + link::kMaxSettings;
         ++index) {
      const std::string_view choices = why.guide.label(index).choices;
      if (choices == sim::kMappingChoices || choices == sim::kCanopenProfileChoices) {
        settings.push_back(link::setting_parameter(index));
      }
    }
    return settings;
  }

  bool await_trip() const {
    for (int tries = 0; tries < 100 && !rig.drive().faults().any(); ++tries) {
      why.run(20ms);
    }
    return rig.drive().faults().latest() == sim::kCommModuleCode;
  }

  Asking why{rig, sim::bus_name_for(rig.drive().module(), rig.drive().group51().in_force())};
  int word = master.control_words()[Word::kStop];
  int rpm = kRpm;
  bool silent = false;
};

}  // namespace slot51::testing
