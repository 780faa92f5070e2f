#include "host-sim/diagnosis/lone_adapter.hpp"

#include "host-sim/diagnosis/path.hpp"
#include "host-sim/text/escaping.hpp"

namespace slot51::sim {

using link::LinkState;

std::string name_of(LinkState state) {
  switch (state) {
    case LinkState::kUp:
      return "up";
    case LinkState::kIncompatible:
      return "another version";
    case LinkState::kTemporarilyLost:
      return "lost";
    default:
      return "no drive";
  }
}

std::optional<Reason> why_not_serving(const LoneAdapter& adapter, const Wire& wire,
                                      const Outages& outages) {
  if (outages.power_cut) {
    return adapter_off();
  }
  if (adapter.link == LinkState::kIncompatible) {
    return Reason{"other_version",
                  "the drive has another version of the drive link",
                  {step::ByHand{"give it version " + std::to_string(link::kVersion)}}};
  }
  if (adapter.link != LinkState::kUp) {
    return Reason{"no_drive",
                  "no drive answers on " + quote(adapter.path),
                  {step::ByHand{"start one there"}}};
  }
  if (wire.pulled()) {
    return cable_pulled();
  }
  if (adapter.report.status == link::AdapterStatus::kConfigError) {
    return configuration_error(describe_conditions(adapter.conditions), adapter.report);
  }
  return std::nullopt;
}

}  // namespace slot51::sim
