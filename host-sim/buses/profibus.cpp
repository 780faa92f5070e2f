#include "host-sim/buses/bus_kind.hpp"
#include "host-sim/buses/profibus/cable.hpp"
#include "host-sim/buses/profibus/gsd.hpp"
#include "host-sim/buses/profibus/guide.hpp"
#include "host-sim/buses/profibus/line.hpp"
#include "host-sim/notation.hpp"
#include "host-sim/os/advice.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/text/strings.hpp"
#include "host-sim/user_error.hpp"
#include "protocols/profibus/rate_search.hpp"
#include "protocols/profibus/settings.hpp"

namespace slot51::sim {
namespace {

bool dpv1(const Drive& drive) {
  return drive.read(link::setting_parameter(profibus::kDpMode)) != 0;
}

std::vector<std::string> advise(const link::Settings& shown, const Options& options,
                                const Cable* /*cable*/) {
  const std::string address = std::to_string(shown[profibus::kNodeAddress]);
  std::vector<std::string> lines{"slave " + address +
                                 (shown[profibus::kDpMode] != 0 ? ", DP-V1" : ", DP-V0")};
  if (!options.pty.empty()) {
    lines.insert(lines.end(), {"to turn the motor, in another terminal:",
                               "  " + master_command("profibus.py") + " " +
                                   shell_word(options.pty) + " --slave " + address + " run 50"});
  }
  return lines;
}

std::string slave(int32_t address) { return "slave " + std::to_string(address); }

Location locate(const link::Settings& shown, uint32_t /*ip_address*/) {
  return {"as " + slave(shown[profibus::kNodeAddress])};
}

std::string assign(Options& options, const std::string& first, uint32_t step) {
  const int32_t address = count_up(first, step, "a PROFIBUS address", 0, profibus::kHighestAddress);
  options.settings.push_back(
      setting_text(link::setting_parameter(profibus::kNodeAddress), address));
  return slave(address);
}

std::string address_of(const Drive& drive, const Options& options) {
  return slave(switches_or(drive, options, link::setting_parameter(profibus::kNodeAddress)));
}

uint32_t rate_of(const Options& options, std::optional<int32_t> baud) {
  if (!baud && options.serial.empty()) {
    return 0;
  }
  std::vector<std::string> rates;
  for (const uint32_t rate : profibus::kRates) {
    if (baud == static_cast<int32_t>(rate)) {
      return rate;
    }
    rates.push_back(std::to_string(rate));
  }
  throw UserError("give the rate of this serial line as baud, one of " + joined(rates, ", "));
}

}  // namespace

const BusKind& profibus_bus() {
  static const BusKind kBus{
      .title = "PROFIBUS DP",
      .strap = hal::Strap::kProfibus,
      .guide = profibus_guide(),
      .port_flags = "--pty --serial",
      .highest_switches = 99,
      .open = [](const Options& options) -> std::unique_ptr<Cable> {
        return std::make_unique<ProfibusCable>(options);
      },
      .advise = advise,
      .locate = locate,
      .describe = [](const Drive& drive, const Options&) { return write_gsd(dpv1(drive)); },
      .sharing = {.open = open_shared_profibus,
                  .assign = assign,
                  .address_of = address_of,
                  .rate_of = rate_of},
  };
  return kBus;
}

}  // namespace slot51::sim
