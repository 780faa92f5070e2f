#pragma once

#include <gmock/gmock.h>

#include "host-sim/buses/bus_kind.hpp"
#include "host-sim/diagnosis/notices.hpp"
#include "host-sim/diagnosis/profile_state.hpp"
#include "host-sim/diagnosis/reason.hpp"
#include "host-sim/diagnosis/trip_recorder.hpp"
#include "tests/support/rig.hpp"

namespace slot51::testing {

/// Asks why the motor of a rig is not running.
struct Asking {
  Asking(Rig& asked, const std::string& bus) : rig(asked), guide(sim::find_bus(bus).guide) {}

  sim::Scene scene() const { return {rig.drive(), guide, wire, outages}; }

  /// Lets time pass, in which a trip gets its cause as it does in the simulator.
  void run(Duration time) const {
    rig.run_until(
        [this] {
          trips.look(scene(), rig.drive());
          return false;
        },
        time);
  }

  /// "id: sentence" for each notice, once things have settled.
  std::vector<std::string> notices(Duration settling = 30ms) const {
    run(settling);
    return lines_of(sim::findings_of(scene()).notices);
  }
  std::vector<std::string> conditions() const {
    return lines_of(sim::findings_of(scene()).conditions);
  }

  static std::vector<std::string> lines_of(const std::vector<sim::Findings::Entry>& entries) {
    std::vector<std::string> lines;
    for (const auto& [id, text] : entries) {
      lines.push_back(std::string(id) + ": " + text);
    }
    return lines;
  }

  /// "id: sentence" once things have settled, or "" if it runs.
  std::string operator()(Duration settling = 30ms) const {
    run(settling);
    const std::optional<sim::Reason> reason = sim::why_not_running(scene());
    if (!reason) {
      return "";
    }
    EXPECT_THAT(reason->text(), ::testing::HasSubstr("; ")) << "a cause, and then a cure";
    EXPECT_THAT(reason->text(), ::testing::Not(::testing::HasSubstr(". "))) << "one sentence";
    return std::string(reason->id) + ": " + reason->text();
  }

  /// "profile, state".
  std::string state() const {
    const sim::ProfileKind profile = sim::profile_of(rig.drive(), guide);
    return std::string(sim::name_of(profile)) + ", " +
           std::string(sim::state_of(rig.drive(), profile));
  }

  Rig& rig;
  const sim::BusGuide& guide;
  sim::Wire wire;
  sim::Outages outages;
  mutable sim::TripRecorder trips;
};

/// Matches a reason with that id, whose sentence has those words.
inline ::testing::Matcher<std::string> Is(const std::string& id, const std::string& words = "") {
  return ::testing::AllOf(::testing::StartsWith(id + ": "), ::testing::HasSubstr(words));
}

}  // namespace slot51::testing
