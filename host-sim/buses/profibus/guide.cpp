#include "host-sim/buses/profibus/guide.hpp"

#include "profiles/profidrive/conditions.hpp"
#include "protocols/profibus/conditions.hpp"
#include "protocols/profibus/settings.hpp"

namespace slot51::sim {
namespace {

using namespace profibus::condition;

SettingLabel label(size_t index) {
  switch (index) {
    case profibus::kNodeAddress:
      return {"Node address"};
    case profibus::kBaudRate:
      return {"Baud rate", {}, "kbit/s"};
    case profibus::kPpoType:
      return {"PPO type"};
    case profibus::kDpMode:
      return {"DP mode", "0 DP-V0, 1 DP-V1"};
    default:
      break;
  }
  if (index > profibus::kDpMode) {
    return {};
  }
  const size_t place = index - profibus::kPzd3Out;
  return {"PZD" + std::to_string(3 + place / 2) + (place % 2 == 0 ? " OUT" : " IN"),
          kMappingChoices};
}

std::string slave_name(const Drive& drive) {
  return "slave " + std::to_string(drive.read(link::setting_parameter(profibus::kNodeAddress)));
}

/// For a fault in the diagnosis. While one stands, no master exchanges data, even if the drive has
/// not been told so because the cut-off time is 0.
Remedy refusal(const core::Condition& condition, std::string_view reason_id, std::string_view lead,
               const std::string& cure) {
  return {.condition = &condition,
          .reason_id = reason_id,
          .cure = {step::ByHand{cure}},
          .lead = lead,
          .despite_control = true};
}

Steps bring_master_back(const Drive& drive, const core::Arguments& /*arguments*/) {
  return {step::RunMaster{"start the PLC, and see that its project has " + slave_name(drive)}};
}

Reason fallback(const Drive& drive) {
  return {master_is_lost(drive) ? "master_lost" : "no_master",
          "no master exchanges data with " + slave_name(drive),
          {step::RunMaster{"start the PLC, and see that its project has this address"}}};
}

BusGuide make_guide() {
  const std::string gsd = "the GSD file of 'slot51-sim describe --bus profibus'";
  constexpr std::string_view kParameters = "the master's parameters were refused";
  constexpr std::string_view kConfiguration = "the master's configuration was refused";
  constexpr std::string_view kGone = "the master is gone";
  BusGuide guide{.generic_profile = link::ProfileKind::kProfidrive,
                 .led_names = {"Host", "On-Line", "Off-Line", "Error"},
                 .label = label};
  guide.conditions = {profidrive::condition::kAll, profibus::condition::kAll};
  guide.reconnect = {step::RunMaster{"have the master set the slave up again"}};
  guide.supervise = {
      step::ByHand{"give the slave a watchdog and a cut-off time in the PLC project"}};
  // A master must pass Set_Prm before Chk_Cfg, so of those two faults the Prm_Fault is the newer.
  guide.remedies = {
      refusal(kNoBaudRate, "configuration_error", "the adapter has a configuration error",
              "use a port that takes one"),
      refusal(kWrongIdent, "wrong_ident", "the master expects another device", "use " + gsd),
      refusal(kWrongParameterLength, "wrong_parameters", kParameters, "use " + gsd),
      refusal(kWrongHeaderByte, "wrong_parameters", kParameters, "use " + gsd),
      refusal(kUnsupportedDpv1Status, "wrong_parameters", kParameters,
              "turn this slave's alarms and DP-V2 features off in the project"),
      refusal(kZeroWatchdogFactor, "wrong_parameters", kParameters,
              "give this slave a watchdog time in the project"),
      refusal(kUnknownPpo, "wrong_ppo", kConfiguration,
              "put one PPO module from " + gsd + " in the slot"),
      refusal(kWrongOutputLength, "wrong_ppo", kConfiguration,
              "have the master send as many bytes as its PPO type has"),
      refusal(kReservedStationStatus, "wrong_parameters", kParameters,
              "have the master leave those bits clear"),
      refusal(kReservedGlobalControl, "wrong_parameters", "the master's command was refused",
              "have the master leave those bits clear"),
      {&kWatchdogExpired,
       "master_lost",
       {step::RunMaster{"check the PLC, the cable and the watchdog time"}},
       kGone},
      {.condition = &kExchangeEnded,
       .reason_id = "master_lost",
       .lead = kGone,
       .cure_from = bring_master_back},
      {.condition = &profidrive::condition::kOutputsIgnored,
       .reason_id = "no_outputs",
       .cure = {step::ByHand{"have the master write 1 to 928"}},
       .despite_control = true},
      {&kExchanging,
       "no_outputs",
       {step::RunMaster{"put the PLC in RUN"}},
       "the master has set the slave up, but sends no outputs"},
  };
  guide.fallback = fallback;
  return guide;
}

}  // namespace

const BusGuide& profibus_guide() {
  static const BusGuide kGuide = make_guide();
  return kGuide;
}

}  // namespace slot51::sim
