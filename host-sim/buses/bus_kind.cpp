#include "host-sim/buses/bus_kind.hpp"

#include <map>

#include "bus_kinds.hpp"
#include "firmware/bus_slot.hpp"
#include "host-sim/notation.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/text/strings.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {

std::vector<std::string> bus_names() {
  std::vector<std::string> names;
  for (const auto& [name, bus] : bus_kinds()) {
    names.push_back(name);
  }
  return names;
}

const BusKind& find_bus(const std::string& name) {
  const auto buses = bus_kinds();
  if (const auto found = buses.find(name); found != buses.end()) {
    return *found->second;
  }
  throw UserError("this build has no bus " + quote(name) + "; it has " + joined(bus_names(), ", "));
}

const link::Hello& module_of(const BusKind& bus) {
  return firmware::BusSlot::module_for(bus.strap);
}

std::string bus_name_for(const link::Hello& module, const link::SettingValues& settings) {
  constexpr size_t kFirst = link::setting_parameter(link::kFirstSetting);
  std::string found;
  for (const auto& [name, bus] : bus_kinds()) {
    if (module_of(*bus).module_type != module.module_type) {
      continue;
    }
    if (found.empty() ||
        (bus->selector && settings.value_at(bus->selector->id - kFirst) == bus->selector->value)) {
      found = name;
    }
  }
  return found;
}

link::Settings shown_settings(const link::SettingValues& stored, const link::Report& report) {
  link::Settings shown{.values = stored};
  for (size_t place = 0; place < shown.values.size(); ++place) {
    if ((report.live >> place & 1U) != 0) {
      shown.values[place] = report.live_values.value_at(place);
    }
  }
  return shown;
}

link::Settings shown_settings(const Drive& drive) {
  return shown_settings(drive.group51().settings(), drive.link().report());
}

void check_port_flags(const BusKind& bus, const Options& options) {
  std::vector<std::string> given;
  for (const PortFlag& flag : kPortFlags) {
    if (!(options.*flag.value).empty()) {
      given.push_back(std::string("--") + flag.name);
    }
  }
  std::ranges::sort(given);
  if (given.size() > 1) {
    throw UserError(given[0] + " and " + given[1] + " cannot be used together");
  }
  if (!given.empty() && bus.port_flags.find(given[0]) == std::string_view::npos) {
    throw UserError(given[0] + " is not for " + std::string(bus.title) + ", which takes one of " +
                    std::string(bus.port_flags));
  }
}

int32_t count_up(const std::string& first, uint32_t step, const std::string& what, int32_t lowest,
                 int32_t highest) {
  const int64_t number = int64_t{parse_value(first)} + step;
  if (number < lowest || number > highest) {
    throw UserError(what + " is " + std::to_string(lowest) + " to " + std::to_string(highest) +
                    ", not " + std::to_string(number) +
                    (step != 0 ? ", which the drives count up to" : ""));
  }
  return static_cast<int32_t>(number);
}

int32_t switches_or(const Drive& drive, const Options& options, size_t parameter) {
  const int32_t switches = parse_value(options.switches);
  return switches != 0 ? switches : drive.read(static_cast<ParameterId>(parameter));
}

}  // namespace slot51::sim
