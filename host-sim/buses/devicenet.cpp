#include "host-sim/buses/bus_kind.hpp"
#include "host-sim/buses/devicenet/can_cable.hpp"
#include "host-sim/buses/devicenet/eds.hpp"
#include "host-sim/buses/devicenet/guide.hpp"
#include "host-sim/buses/devicenet/line.hpp"
#include "host-sim/notation.hpp"
#include "host-sim/os/advice.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"
#include "protocols/devicenet/settings.hpp"

namespace slot51::sim {
namespace {

using link::setting_parameter;

/// Commissioning an ACS800 includes naming the profile that goes with the output assembly.
std::optional<Assignment> implied(const Drive& drive) {
  constexpr ParameterId kProfile = 9807;
  constexpr int32_t kAbbDrives = 1;
  constexpr int32_t kGeneric = 2;
  const auto output =
      static_cast<uint16_t>(drive.read(setting_parameter(devicenet::kOutputInstance)));
  const bool generic = cip::choose_assemblies(output, 0).output->odva;
  if (!drive.setup().fieldbus || generic == (drive.read(kProfile) == kGeneric)) {
    return std::nullopt;
  }
  return Assignment{.id = kProfile, .value = generic ? kGeneric : kAbbDrives};
}

std::vector<std::string> advise(const link::Settings& shown, const Options& options,
                                const Cable* /*cable*/) {
  const std::string mac_id = std::to_string(shown[devicenet::kMacId]);
  const std::string rate =
      std::to_string(devicenet::bits_per_second(static_cast<uint8_t>(shown[devicenet::kBaudRate])));
  std::vector<std::string> lines{"adapter: MAC ID " + mac_id + " at " + rate + " bit/s"};
  if (!options.can.empty()) {
    lines.push_back("the bit rate of " + options.can + " is left as it is");
  } else if (!options.pty.empty()) {
    lines.insert(lines.end(), {"to turn the motor, in another terminal:",
                               "  " + master_command("devicenet.py") + " --node " + mac_id + " " +
                                   shell_word(options.pty) + " start 750"});
  }
  return lines;
}

/// As 51.03 and the switches have it.
uint8_t baud_rate_of(int64_t bits_per_second) {
  for (uint8_t rate = 0; rate <= devicenet::kHighestBaudRate; ++rate) {
    if (devicenet::bits_per_second(rate) == bits_per_second) {
      return rate;
    }
  }
  throw UserError("DeviceNet's baud is 125000, 250000 or 500000");
}

uint32_t rate_of(const Options& /*options*/, std::optional<int32_t> baud) {
  return devicenet::bits_per_second(baud ? baud_rate_of(*baud) : uint8_t{0});
}

std::string node(int32_t mac_id) { return "MAC ID " + std::to_string(mac_id); }

Location locate(const link::Settings& shown, uint32_t /*ip_address*/) {
  return {"as " + node(shown[devicenet::kMacId])};
}

std::string assign(Options& options, const std::string& first, uint32_t step) {
  const int32_t mac_id = count_up(first, step, "a MAC ID", 0, devicenet::kHighestMacId);
  if (options.switches == "0") {
    options.switches = std::to_string(baud_rate_of(options.attachment.baud) << 6 | mac_id);
  }
  return node(mac_id);
}

std::string address_of(const Drive& drive, const Options& options) {
  const auto setting = [&](size_t index) {
    return static_cast<uint8_t>(drive.read(setting_parameter(index)));
  };
  const devicenet::Address address =
      setting(devicenet::kSoftwareAddress) != 0
          ? devicenet::Address{setting(devicenet::kMacId), setting(devicenet::kBaudRate)}
          : devicenet::Address::from_switches(static_cast<uint8_t>(parse_value(options.switches)));
  if (const uint32_t rate = devicenet::bits_per_second(address.baud_rate);
      rate != options.attachment.baud) {
    throw UserError("the drive is set to " + std::to_string(rate) + " bit/s, but baud is " +
                    std::to_string(options.attachment.baud));
  }
  return node(address.mac_id);
}

}  // namespace

const BusKind& devicenet_bus() {
  static const BusKind kBus{
      .title = "DeviceNet",
      .strap = hal::Strap::kDeviceNet,
      .guide = devicenet_guide(),
      .port_flags = "--pty --serial --can",
      .open = [](const Options& options) -> std::unique_ptr<Cable> {
        return std::make_unique<CanCable>(options);
      },
      .implied = implied,
      .advise = advise,
      .locate = locate,
      .describe = [](const Drive& drive,
                     const Options& options) { return write_eds(drive, options.extended); },
      .sharing = {.open = open_shared_can,
                  .assign = assign,
                  .address_of = address_of,
                  .rate_of = rate_of},
  };
  return kBus;
}

}  // namespace slot51::sim
