#include "host-sim/board/ethernet_cable.hpp"
#include "host-sim/buses/bus_kind.hpp"
#include "host-sim/buses/ip_address.hpp"
#include "host-sim/buses/modbus/guide.hpp"
#include "profiles/core/ethernet_module.hpp"
#include "protocols/modbus/codec.hpp"

namespace slot51::sim {
namespace {

std::vector<std::string> mbpoll_lines(Endpoint place) {
  const std::string mbpoll = "  mbpoll -p " + std::to_string(place.port) + " -r ";
  return {"to turn the motor, in another terminal:",
          mbpoll + "1 " + place.host() + " 1142 10000    # 0x0476 and half speed",
          mbpoll + "1 " + place.host() + " 1151          # 0x047F starts it",
          mbpoll + "4 -c 2 -1 " + place.host() + "       # status word and speed"};
}

std::vector<std::string> advise(const link::Settings& shown, const Options& /*options*/,
                                const Cable* cable) {
  if (shown[ethernet_module::kProtocol] != ethernet_module::kModbusTcp) {
    return {"warning: 51.16 is 1, so the adapter speaks PROFINET; --set 51.16=0 gives Modbus/TCP"};
  }
  std::vector<std::string> lines;
  if (shown[ethernet_module::kModbusTimeout] == 0) {
    lines.emplace_back(
        "warning: 51.17 is 0, so the master is not supervised and the motor runs on without it");
  }
  if (const auto place = cable != nullptr ? cable->endpoint() : std::nullopt) {
    std::ranges::move(mbpoll_lines(place->for_local_client()), std::back_inserter(lines));
  }
  return lines;
}

Location locate(const link::Settings& shown, uint32_t ip_address) {
  const Endpoint place{.address = ip_address, .port = modbus::kPort};
  if (place.address != 0) {
    return {"on " + place.text(), mbpoll_lines(place)};
  }
  if (shown[ethernet_module::kDhcp] == 0) {
    return {"", {"the adapter has no IP address yet; check its cable, and 51.04 to 51.11"}};
  }
  return {
      "",
      {"the adapter has no IP address yet; it asks a DHCP server, as it does from the factory",
       "a cable straight from this PC has none, so there give it an address in the PC's subnet:",
       "  --set 51.03=0 --set 51.04=192 --set 51.05=168 --set 51.06=0 --set 51.07=10"
       " --set 51.08=255 --set 51.09=255 --set 51.10=255    # 192.168.0.10/24"}};
}

bool only_answers(const Drive& drive) {
  return drive.link().report().reachable != 0 &&
         drive.group51().in_force(ethernet_module::kProtocol) == ethernet_module::kModbusTcp;
}

}  // namespace

const BusKind& modbus_bus() {
  static const BusKind kBus{
      .title = "Modbus/TCP",
      .strap = hal::Strap::kEthernet,
      .selector = Assignment{link::setting_parameter(ethernet_module::kProtocol),
                             ethernet_module::kModbusTcp},
      .guide = modbus_guide(),
      .port_flags = "--listen --iface --tap",
      .open = [](const Options& options) -> std::unique_ptr<Cable> {
        return std::make_unique<EthernetCable>(options, modbus::kPort);
      },
      .advise = advise,
      .locate = locate,
      .only_answers = only_answers,
      .sharing = {.open = open_segment,
                  .assign = assign_ip_address,
                  .address_of = ip_address_of,
                  .default_listen = EthernetCable::kUsualPort},
  };
  return kBus;
}

}  // namespace slot51::sim
