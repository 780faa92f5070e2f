#include "hal/storage/record_store.hpp"
#include "host-sim/board/ethernet_cable.hpp"
#include "host-sim/buses/bus_kind.hpp"
#include "host-sim/buses/ip_address.hpp"
#include "host-sim/buses/profinet/gsdml.hpp"
#include "host-sim/buses/profinet/guide.hpp"
#include "host-sim/text/escaping.hpp"
#include "profiles/core/ethernet_module.hpp"
#include "protocols/profinet/station_name.hpp"
#include "protocols/profinet/stored_records.hpp"

namespace slot51::sim {
namespace {

constexpr Assignment kSelector{.id = link::setting_parameter(ethernet_module::kProtocol),
                               .value = ethernet_module::kProfinet};

std::optional<Assignment> implied(const Drive& /*drive*/) { return kSelector; }

std::vector<std::string> advise(const link::Settings& shown, const Options& /*options*/,
                                const Cable* /*cable*/) {
  if (shown[ethernet_module::kProtocol] != ethernet_module::kProfinet) {
    return {"warning: 51.16 is 0, so the adapter speaks Modbus/TCP and not PROFINET"};
  }
  if (shown[ethernet_module::kCommRate] > static_cast<int>(hal::LinkRate::k100Full)) {
    return {"warning: PROFINET needs 100 Mbit/s and full duplex; set 51.02 to 0 or 1"};
  }
  return {};
}

Location locate(const link::Settings& /*shown*/, uint32_t ip_address) {
  if (ip_address != 0) {
    return {"on " + Endpoint{.address = ip_address}.host()};
  }
  return {"",
          {"the adapter has no IP address yet; a controller finds it by its station name, and "
           "gives it one"}};
}

/// It writes the record that the adapter would, had a tool given it the name for good.
void name_station(const std::string& name, hal::Flash& flash) {
  if (!profinet::is_station_name(name)) {
    throw UserError(quote(name) +
                    " is not a station name; use lower-case letters, digits, hyphens and dots");
  }
  RecordStore store(flash);
  RecordStore::Save save;
  store.save(save, profinet::kNameKey, profinet::kRecordVersion, as_bytes(name));
  while (store.poll()) {
  }
  if (save.error() != StoreError::kNone) {
    throw UserError("the adapter's flash in the state folder does not take the station name");
  }
}

}  // namespace

const BusKind& profinet_bus() {
  static const BusKind kBus{
      .title = "PROFINET IO",
      .strap = hal::Strap::kEthernet,
      .selector = kSelector,
      .guide = profinet_guide(),
      .port_flags = "--iface --tap",
      .open = [](const Options& options) -> std::unique_ptr<Cable> {
        return std::make_unique<EthernetCable>(options, 0);
      },
      .implied = implied,
      .advise = advise,
      .locate = locate,
      .describe = [](const Drive&, const Options&) { return profinet_gsdml(); },
      .name_station = name_station,
      .sharing = {.open = open_segment, .assign = assign_ip_address, .address_of = ip_address_of},
  };
  return kBus;
}

}  // namespace slot51::sim
