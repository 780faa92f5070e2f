#include "host-sim/buses/bus_kind.hpp"
#include "host-sim/buses/ethercat/cable.hpp"
#include "host-sim/buses/ethercat/description.hpp"
#include "host-sim/buses/ethercat/frame.hpp"
#include "host-sim/buses/ethercat/guide.hpp"
#include "host-sim/notation.hpp"
#include "host-sim/os/advice.hpp"

namespace slot51::sim {
namespace {

std::unique_ptr<Cable> open(const Options& options) {
  return std::make_unique<ethercat::ControllerCable>(options);
}

std::vector<std::string> advise(const link::Settings& /*shown*/, const Options& /*options*/,
                                const Cable* cable) {
  const std::optional<Endpoint> place = cable != nullptr ? cable->endpoint() : std::nullopt;
  if (!place) {
    return {};
  }
  return {"to turn the motor, in another terminal:",
          "  " + master_command("ethercat.py") + " --udp " + place->text() + " run 750"};
}

std::string alias(int32_t number) { return number != 0 ? "alias " + std::to_string(number) : ""; }

std::string assign(Options& options, const std::string& first, uint32_t step) {
  const int32_t number = count_up(first, step, "a station alias", 1, UINT8_MAX);
  if (options.switches == "0") {
    options.switches = std::to_string(number);
  }
  return alias(number);
}

std::string address_of(const Drive& /*drive*/, const Options& options) {
  return alias(parse_value(options.switches));
}

}  // namespace

const BusKind& ethercat_bus() {
  static const BusKind kBus{
      .title = "EtherCAT",
      .strap = hal::Strap::kEtherCat,
      .guide = ethercat_guide(),
      .port_flags = "--listen --iface --tap",
      .open = open,
      .advise = advise,
      .describe = [](const Drive& drive,
                     const Options& /*options*/) { return ethercat::write_esi(drive); },
      .sharing = {.open = ethercat::open_chain,
                  .assign = assign,
                  .address_of = address_of,
                  .default_listen = ethercat::kUdpPort,
                  .shares_listen = true},
  };
  return kBus;
}

}  // namespace slot51::sim
