#pragma once

// What the API's GET routes return. Only api.cpp includes this, so that the JSON library, which is
// slow to compile, is compiled once for both.

#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "host-sim/buses/bus_kind.hpp"
#include "host-sim/diagnosis/notices.hpp"
#include "host-sim/diagnosis/path.hpp"
#include "host-sim/diagnosis/profile_state.hpp"
#include "host-sim/diagnosis/reason.hpp"
#include "host-sim/notation.hpp"
#include "host-sim/panel/api.hpp"
#include "host-sim/wording.hpp"

namespace slot51::sim::views {

using nlohmann::json;

struct Direction {
  std::string_view name;
  std::array<bool, 2> ways;
};

inline constexpr std::array kDirections{Direction{"both", {true, true}},
                                        Direction{"to-drive", {true, false}},
                                        Direction{"from-drive", {false, true}}};

// Adding zero turns -0.0 into 0.0.
inline double tenths(double value) { return std::round(value * 10) / 10 + 0.0; }

inline json history_of(const EventList& list, Instant now) {
  json entries = json::array();
  std::set<uint16_t> seen;
  for (const EventList::Entry& entry : list.history()) {
    entries.push_back({{"code", entry.code},
                       {"text", describe_code(entry.code)},
                       {"cause", entry.cause},
                       {"active", std::ranges::count(list.active(), entry.code) != 0 &&
                                      seen.insert(entry.code).second},
                       {"age_s", (now - entry.time) / 1s}});
  }
  return entries;
}

/// Adds each LED in words to "leds", and in parts to "lamps". `otherwise` stands for each of them
/// if it is not null.
inline json with_leds(json status, const link::Indications& leds, const char* otherwise) {
  for (const auto& [name, led] : {std::pair{"module", leds.module},
                                  {"network", leds.network},
                                  {"link", leds.link},
                                  {"extra", leds.extra}}) {
    const bool shown = otherwise == nullptr;
    status["leds"][name] = shown ? name_of(led) : otherwise;
    status["lamps"][name] = {{"colour", shown ? colour_of(led) : otherwise},
                             {"pattern", shown ? pattern_of(led) : ""}};
  }
  return status;
}

/// What to show in place of the LEDs that the drive last heard of, or null if those hold.
inline const char* in_place_of_leds(const Scene& scene) {
  const link::AdapterStatus status = scene.drive.link().adapter_status();
  if (scene.outages.power_cut && scene.real == nullptr) {
    return "off";
  }
  const bool unheard = scene.outages.link_cut || status == link::AdapterStatus::kTimeout ||
                       (scene.real != nullptr && status == link::AdapterStatus::kIdle);
  return unheard ? "unknown" : nullptr;
}

/// In the order of link::Counter.
inline constexpr auto kCounterNames = std::to_array<std::string_view>(
    {"cyclic_telegrams", "requests", "refused_requests", "refused_configurations", "damaged_frames",
     "malformed_frames", "unexpected_frames", "wrong_outputs", "overruns", "shed_broadcasts",
     "turned_away_clients", "master_timeouts"});
static_assert(kCounterNames.size() == link::kCounters);

/// The totals, and the counters that make them up if the adapter tells those.
inline json counters_of(const link::Counters& totals, std::span<const uint32_t> named) {
  json counters = {{"received", totals.received},
                   {"refused", totals.refused},
                   {"dropped", totals.dropped},
                   {"timeouts", totals.timeouts}};
  for (size_t place = 0; place < named.size(); ++place) {
    counters[std::string(kCounterNames.at(place))] = named[place];
  }
  return counters;
}

inline json counters_of(const Drive& drive) {
  std::vector<uint32_t> named;
  for (size_t place = 0; place < link::kCounters && drive.pages().has_pages(); ++place) {
    named.push_back(drive.pages().count(static_cast<link::Counter>(place)));
  }
  return counters_of(drive.link().report().counters, named);
}

inline json list_of(const std::vector<Findings::Entry>& entries) {
  json list = json::array();
  for (const Findings::Entry& entry : entries) {
    list.push_back({{"id", entry.id}, {"text", entry.text}});
  }
  return list;
}

inline std::string power_of(const Outages& outages) {
  if (outages.power_cut) {
    return outages.drive_is_off() ? "off" : "adapter off";
  }
  return outages.restarting ? "starting" : "on";
}

inline json injected_of(const Wire& wire, const Outages& outages, double load_percent) {
  const Wire::Faults& faults = wire.faults();
  const auto* direction = std::find_if(kDirections.begin(), kDirections.end(),
                                       [&faults](const auto& d) { return d.ways == faults.ways; });
  return {
      {"load_percent", load_percent},
      {"cable_pulled", wire.pulled()},
      {"link_cut", outages.link_cut},
      {"power", power_of(outages)},
      {"frames",
       {{"active", wire.spoils()},
        {"lose_percent", faults.lose_percent},
        {"lose_next", faults.lose_next},
        {"delay_ms", faults.delay / 1.0ms},
        {"jitter_ms", faults.jitter / 1.0ms},
        {"direction", direction->name},
        {"seed", faults.seed}}},
      {"frames_lost", wire.lost()},
      {"frames_delayed", wire.delayed()},
  };
}

inline json controls_of(const Controls& controls) {
  return {{"local", controls.local},
          {"run", controls.keypad_run},
          {"reference_rpm", controls.keypad_rpm},
          {"digital_inputs", controls.digital_inputs},
          {"analog_input_v", controls.analog_input_volts}};
}

inline json status_of(const Scene& scene, const std::string& bus) {
  const Drive& drive = scene.drive;
  const uint16_t fault = drive.faults().latest();
  const uint16_t warning = drive.warnings().latest();
  const ProfileKind profile = profile_of(drive, scene.guide);
  const Reason reason = why_not_running(scene).value_or(Reason{});
  const Findings findings = findings_of(scene);
  json waiting = json::array();
  for (const ParameterId id : unrefreshed(drive, scene.guide)) {
    waiting.push_back(parameter_text(id));
  }
  json status = {
      {"drive", drive.model().key},
      {"bus", bus},
      {"time_s", uptime(drive.now()) / 1.0s},
      {"speed_rpm", tenths(drive.motor().rpm())},
      {"reference_rpm", tenths(drive.commands().speed_rpm)},
      {"maximum_rpm", tenths(drive.setup().top_rpm())},
      {"current_a", tenths(drive.motor().current_a())},
      {"torque_percent", tenths(drive.motor().torque_percent())},
      {"running", drive.inverter().running()},
      {"motor", motor_state(drive)},
      {"reason", reason.text()},
      {"reason_id", reason.id},
      {"conditions", list_of(findings.conditions)},
      {"notices", list_of(findings.notices)},
      {"control_location",
       drive.controls().local ? "LOCAL" : (drive.commands().ext2 ? "EXT2" : "EXT1")},
      {"controls", controls_of(drive.controls())},
      {"profile", name_of(profile)},
      {"state", state_of(drive, profile)},
      {"control_word", drive.link().data().value_at(0)},
      {"reference_word", static_cast<int16_t>(drive.link().data().value_at(1))},
      {"status_word", drive.link().order().status_word},
      {"fault", fault},
      {"fault_text", fault != 0 ? describe_code(fault) : ""},
      {"warning", warning},
      {"warning_text", warning != 0 ? describe_code(warning) : ""},
      {"fault_history", history_of(drive.faults(), drive.now())},
      {"warning_history", history_of(drive.warnings(), drive.now())},
      {"adapter", name_of(drive.link().adapter_status())},
      {"adapter_note", adapter_note(drive)},
      {"unrefreshed", waiting},
      {"counters", counters_of(drive)},
      {"injected", injected_of(scene.wire, scene.outages, drive.motor().extra_load())},
  };
  if (scene.cable != nullptr) {
    status["description"] = description_of(drive, find_bus(bus), *scene.cable);
  }
  return with_leds(std::move(status), drive.link().report().leds, in_place_of_leds(scene));
}

inline json status_of(const AdapterTarget& target) {
  const LoneAdapter& adapter = target.adapter;
  const Reason reason = why_not_serving(adapter, target.wire, target.outages).value_or(Reason{});
  const Findings findings = findings_of(describe_conditions(adapter.conditions));
  json status = {
      {"drive", nullptr},
      {"bus", target.bus},
      {"time_s", uptime(target.now) / 1.0s},
      {"drive_link", name_of(adapter.link)},
      {"drive_name", adapter.drive_name},
      {"reason", reason.text()},
      {"reason_id", reason.id},
      {"conditions", list_of(findings.conditions)},
      {"notices", list_of(findings.notices)},
      {"adapter", name_of(adapter.status())},
      {"adapter_note", adapter_note(adapter.report)},
      {"counters", counters_of(adapter.report.counters, adapter.counters)},
      {"injected", injected_of(target.wire, target.outages, 0)},
  };
  return with_leds(std::move(status), adapter.report.leds,
                   target.outages.power_cut ? "off" : nullptr);
}

// What a simulator may have within its reach. The page offers no more than that.
inline constexpr std::string_view kDrive = "drive";
inline constexpr std::string_view kCableFaults = "cable";
inline constexpr std::string_view kAdapterPower = "adapter-power";

inline json names_of(const BusKind& bus, std::string_view heading,
                     const std::vector<std::string_view>& simulates) {
  json codes = json::array();
  for (const uint16_t code : named_codes()) {
    codes.push_back(describe_code(code));
  }
  const auto& leds = bus.guide.led_names;
  return {
      {"drive", heading},
      {"bus", bus.title},
      {"leds", {{"module", leds[0]}, {"network", leds[1]}, {"link", leds[2]}, {"extra", leds[3]}}},
      {"codes", codes},
      {"simulates", simulates}};
}

inline json names_of(const Scene& scene, const BusKind& bus) {
  return names_of(bus, scene.drive.model().name,
                  scene.real != nullptr ? std::vector{kDrive}
                                        : std::vector{kDrive, kCableFaults, kAdapterPower});
}

inline SettingLabel label_of(const Scene& scene, const Parameter& parameter) {
  if (AdapterGroup::is_setting(parameter.id)) {
    const SettingLabel label = scene.guide.label(parameter.id % 100U);
    return label.name.empty() ? SettingLabel{"Not used"} : label;
  }
  SettingLabel label{std::string(parameter.name), {}, parameter.unit, parameter.per_unit};
  for (const auto& [id, choices] : scene.drive.model().choices) {
    label.choices = id == parameter.id ? choices : label.choices;
  }
  return label;
}

inline json parameter_json(const Scene& scene, ParameterId id) {
  const Parameter parameter = describe_or_explain(scene.drive, id);
  const SettingLabel label = label_of(scene, parameter);
  return {{"number", parameter_text(id)}, {"name", label.name},
          {"choices", label.choices},     {"value", scene.drive.read(parameter)},
          {"minimum", parameter.minimum}, {"maximum", parameter.maximum},
          {"factory", parameter.factory}, {"unit", label.unit},
          {"per_unit", label.per_unit},   {"writable", parameter.rule != Rule::kReadOnly}};
}

inline json all_parameters(const Scene& scene) {
  json list = json::array();
  for (ParameterId id = scene.drive.next_after(0); id != 0; id = scene.drive.next_after(id)) {
    list.push_back(parameter_json(scene, id));
  }
  return list;
}

}  // namespace slot51::sim::views
