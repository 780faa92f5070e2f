#include "host-sim/board/ethernet_cable.hpp"
#include "host-sim/buses/bus_kind.hpp"
#include "host-sim/buses/powerlink/guide.hpp"
#include "host-sim/buses/powerlink/xdd.hpp"
#include "host-sim/notation.hpp"
#include "protocols/powerlink/settings.hpp"

namespace slot51::sim {
namespace {

constexpr size_t kNodeId = link::setting_parameter(powerlink::kNodeIdSetting);

std::string node(int32_t id) { return "node " + std::to_string(id); }

Location locate(const link::Settings& shown, uint32_t /*ip_address*/) {
  return {"as " + node(shown[powerlink::kNodeIdSetting])};
}

std::string assign(Options& options, const std::string& first, uint32_t step) {
  const int32_t id = count_up(first, step, "a node id", 1, powerlink::kLastControlledNode);
  options.settings.push_back(setting_text(kNodeId, id));
  return node(id);
}

std::string address_of(const Drive& drive, const Options& options) {
  return node(switches_or(drive, options, kNodeId));
}

}  // namespace

const BusKind& powerlink_bus() {
  static const BusKind kBus{
      .title = "Ethernet POWERLINK",
      .strap = hal::Strap::kPowerlink,
      .guide = powerlink_guide(),
      .port_flags = "--iface --tap",
      .highest_switches = powerlink::kLastControlledNode,
      .open = [](const Options& options) -> std::unique_ptr<Cable> {
        return std::make_unique<EthernetCable>(options, 0);
      },
      .locate = locate,
      .describe = [](const Drive& drive, const Options& /*options*/) { return write_xdd(drive); },
      .sharing = {.open = open_segment, .assign = assign, .address_of = address_of},
  };
  return kBus;
}

}  // namespace slot51::sim
