#include "host-sim/commission.hpp"

#include "hal/virtual/ram_flash.hpp"
#include "host-sim/notation.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"
#include "host-sim/wording.hpp"

namespace slot51::sim {

const Model& find_model(const std::string& key) {
  for (const Model* model : {&acs800(), &acs550()}) {
    if (model->key == key) {
      return *model;
    }
  }
  throw UserError("there is no drive " + quote(key) + "; there are acs800 and acs550");
}

std::vector<Assignment> parse_settings(const Options& options) {
  std::vector<Assignment> settings;
  std::ranges::transform(options.settings, std::back_inserter(settings), parse_assignment);
  return settings;
}

void write_implied(Drive& drive, const BusKind& bus, const std::vector<Assignment>& settings) {
  const std::optional<Assignment> implied =
      bus.implied != nullptr ? bus.implied(drive) : std::nullopt;
  if (implied && std::ranges::count(settings, implied->id, &Assignment::id) == 0) {
    drive.write(implied->id, implied->value);  // A drive that lacks it, or is locked, refuses.
  }
}

void write_settings(Drive& drive, const BusKind& bus, const std::vector<Assignment>& settings) {
  write_implied(drive, bus, settings);
  for (const Assignment& setting : settings) {
    // The same command line has to work again once it has saved a drive with its lock on.
    const std::optional<Parameter> parameter = drive.describe(setting.id);
    if (!parameter || parameter->rule == Rule::kReadOnly ||
        drive.read(*parameter) != setting.value) {
      write_or_explain(drive, setting.id, setting.value);
    }
    write_implied(drive, bus, settings);  // At once, as the next setting may lock the drive.
  }
}

void commission(Drive& drive, const BusKind& bus, const Options& options) {
  drive.expect(module_of(bus));
  write_settings(drive, bus, parse_settings(options));
}

uint8_t parse_switches(const BusKind& bus, const std::string& text) {
  const int32_t value = parse_value(text);
  if (value < 0 || value > bus.highest_switches) {
    throw UserError("--switches takes 0 to " + std::to_string(bus.highest_switches) + ", not " +
                    std::to_string(value));
  }
  return static_cast<uint8_t>(value);
}

void name_station(const BusKind& bus, const Options& options, MutableBytes flash) {
  if (options.station.empty()) {
    return;
  }
  if (bus.name_station == nullptr) {
    throw UserError(std::string(bus.title) + " has no station names");
  }
  hal::RamFlash chip(flash);
  bus.name_station(options.station, chip);
}

}  // namespace slot51::sim
