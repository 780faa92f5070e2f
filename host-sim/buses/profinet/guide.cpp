#include "host-sim/buses/profinet/guide.hpp"

#include "host-sim/diagnosis/ethernet_guide.hpp"
#include "profiles/profidrive/conditions.hpp"
#include "protocols/ip/conditions.hpp"
#include "protocols/profinet/conditions.hpp"

namespace slot51::sim {
namespace {

using namespace profinet::condition;

constexpr std::string_view kGone = "the controller is gone";
constexpr std::string_view kMisconfigured = "the adapter has a configuration error";

Steps run_plc(const std::string& what) { return {step::RunMaster{what}}; }
Steps by_hand(const std::string& what) { return {step::ByHand{what}}; }

Remedy no_address(const core::Condition& condition) {
  return {&condition, "no_address",
          run_plc("start the PLC, and see that its project has the same name"),
          "no controller has given this station name an IP address"};
}

Remedy unmappable(const core::Condition& condition) {
  return {&condition, "configuration_error",
          by_hand("correct that word's number in the PLC project, or in 51.18-25 if those map it"),
          kMisconfigured};
}

std::vector<Remedy> remedies() {
  return {
      {&kWrongModule, "wrong_module",
       by_hand("use the GSDML of 'slot51-sim describe --bus profinet'"),
       "the PLC project has another module"},
      unmappable(kUnmappableOutput),
      unmappable(kUnmappableInput),

      // A controller is connected. Once it has had control, the drive counts it as present while
      // the stop action's words stand in for its own.
      {&kStartingUp, "no_outputs",
       run_plc("wait for it, and if it stalls, see the PLC's diagnosis")},
      {.condition = &core::condition::kPlcStopped,
       .reason_id = "plc_stopped",
       .cure = run_plc("put the PLC in RUN"),
       .despite_control = true},
      {.condition = &kBadOutputs,
       .reason_id = "no_outputs",
       .cure = run_plc("see that the PLC marks the telegram's outputs as good"),
       .despite_control = true},

      // A controller has found the device, so its name and address are not the trouble. A refusal
      // is always newer than the end of a connection.
      {&kConnectionRefused, "connection_refused", by_hand("compare the PLC project with the GSDML"),
       "the controller was turned away"},
      {&kWatchdogExpired, "master_lost", run_plc("check the PLC, the cable and the watchdog time"),
       kGone},
      {&kEndedByController, "master_lost", run_plc("have it connect again"), kGone},
      {&kStartUpTimedOut, "master_lost", run_plc("see the PLC's diagnosis, and start it again"),
       kGone},
      {&kReadyRefused, "master_lost", run_plc("see the PLC's diagnosis, and start it again"),
       kGone},
      {&kAlarmUnacknowledged, "master_lost",
       run_plc("see that it acknowledges alarms, and have it connect again"), kGone},
      {&kAborted, "master_lost", run_plc("check the network, and have it connect again"), kGone},
      {&kAddressChanged, "master_lost",
       by_hand("give the adapter and the PLC project the same address"), kGone},

      // None has found it. It looks for the name first, and then gives the address.
      {&kNoStationName, "no_station_name",
       by_hand(
           "give it the name in the PLC project, with the engineering tool or another DCP tool")},
      no_address(ip::condition::kNoAddress),
      no_address(ip::condition::kAwaitingDhcp),

      // Last, because only a master that can reach the device can mend it.
      {.condition = &profidrive::condition::kOutputsIgnored,
       .reason_id = "no_outputs",
       .cure = by_hand("have the controller write 1 to 928"),
       .despite_control = true},
  };
}

Reason fallback(const Drive& drive) {
  const Steps cure =
      run_plc("start the PLC, and see that its project has this station name and IP address");
  if (master_is_lost(drive)) {
    return {"master_lost", "no controller has connected since the last one went", cure};
  }
  return {"no_master", "no controller has connected", cure};
}

BusGuide make_guide() {
  BusGuide guide = ethernet_guide(ethernet_module::kProfinet);
  guide.conditions.emplace_back(profidrive::condition::kAll);
  guide.conditions.emplace_back(profinet::condition::kAll);
  std::ranges::move(remedies(), std::back_inserter(guide.remedies));
  guide.fallback = fallback;
  guide.reconnect = run_plc("have the PLC connect again");
  return guide;
}

}  // namespace

const BusGuide& profinet_guide() {
  static const BusGuide kGuide = make_guide();
  return kGuide;
}

}  // namespace slot51::sim
