#include "host-sim/panel/api.hpp"

#include "host-sim/panel/views.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

using namespace views;

constexpr std::string_view kParameterPath = "/api/parameters/";

ApiReply reply_with(int status, const json& body) {
  return {status, body.dump(-1, ' ', false, json::error_handler_t::replace) + "\n"};
}

/// A request's body: a flat JSON object with no fields but those that the route knows.
class Body {
 public:
  Body(const std::string& text, std::initializer_list<std::string_view> known)
      : fields_(text.empty() ? json::object() : json::parse(text, nullptr, false)) {
    if (!fields_.is_object()) {
      throw UserError("the body must be a JSON object");
    }
    for (const auto& field : fields_.items()) {
      if (std::find(known.begin(), known.end(), field.key()) == known.end()) {
        throw UserError("this route has no field " + quote(field.key()));
      }
    }
  }

  bool flag(const std::string& name, const json& otherwise) const {
    return get(name, otherwise, &json::is_boolean, "true or false").get<bool>();
  }

  std::string text(const std::string& name, const json& otherwise = nullptr) const {
    return get(name, otherwise, &json::is_string, "a string").get<std::string>();
  }

  double number(const std::string& name, const json& otherwise, int32_t lowest, int32_t highest,
                bool whole = false) const {
    const std::string wanted = std::string(whole ? "a whole" : "a") + " number from " +
                               std::to_string(lowest) + " to " + std::to_string(highest);
    const auto value =
        get(name, otherwise, whole ? &json::is_number_integer : &json::is_number, wanted)
            .get<double>();
    if (value < lowest || value > highest) {
      throw UserError(quote(name) + " must be " + wanted);
    }
    return value;
  }

 private:
  json get(const std::string& name, const json& otherwise, bool (json::*is_right)() const noexcept,
           const std::string& wanted) const {
    const json& value = fields_.contains(name) ? fields_.at(name) : otherwise;
    if (!(value.*is_right)()) {
      throw UserError(quote(name) + " must be " + wanted);
    }
    return value;
  }

  json fields_;
};

void operate(Drive& drive, const std::string& text) {
  const Body body(text, {"local", "run", "reference_rpm", "digital_inputs", "analog_input_v"});
  Controls controls = drive.controls();
  const bool local = body.flag("local", controls.local);
  if (local && !controls.local && drive.setup().local_lock) {
    throw UserError("16.06 (Local lock) keeps the drive in REMOTE");
  }
  // A change of place ends the keypad's run command, and gives the drive a cycle to notice.
  if (local != controls.local && body.flag("run", false)) {
    throw UserError("change 'local' first, and then start the motor");
  }
  controls.keypad_run = body.flag("run", controls.keypad_run && local == controls.local);
  controls.local = local;
  controls.keypad_rpm = body.number("reference_rpm", controls.keypad_rpm, -18000, 18000);
  controls.digital_inputs =
      static_cast<uint8_t>(body.number("digital_inputs", controls.digital_inputs, 0, 63, true));
  controls.analog_input_volts = body.number("analog_input_v", controls.analog_input_volts, 0, 10);
  drive.controls() = controls;
}

Duration milliseconds(double count) { return Duration{std::llround(count * 1000)}; }

void spoil_frames(Wire& wire, const std::string& text) {
  const Body body(text,
                  {"lose_percent", "lose_next", "delay_ms", "jitter_ms", "direction", "seed"});
  const std::string name = body.text("direction", "both");
  const auto* direction = std::ranges::find(kDirections, name, &Direction::name);
  if (direction == kDirections.end()) {
    throw UserError("'direction' must be both, to-drive or from-drive");
  }
  wire.set_faults(
      {.lose_percent = body.number("lose_percent", 0, 0, 100),
       .lose_next = static_cast<uint32_t>(body.number("lose_next", 0, 0, 1'000'000, true)),
       .delay = milliseconds(body.number("delay_ms", 0, 0, 10'000)),
       .jitter = milliseconds(body.number("jitter_ms", 0, 0, 10'000)),
       .ways = direction->ways,
       .seed = static_cast<uint32_t>(body.number("seed", 1, 0, INT32_MAX, true))});
}

void pull_cable(Wire& wire, const std::string& text) {
  wire.set_pulled(Body(text, {"pulled"}).flag("pulled", nullptr));
}

Outages::PowerCut read_power_cut(const std::string& text) {
  const Body body(text, {"off_ms", "adapter_only"});
  return {.time = milliseconds(body.number("off_ms", 500, 0, 60'000)),
          .adapter_only = body.flag("adapter_only", false)};
}

void cut_power(Outages& outages, const Outages::PowerCut& cut) {
  if (outages.power_cut) {
    throw UserError("the power is off already");
  }
  outages.power_cut = cut;
}

void mend(Wire& wire, Outages& outages, const std::string& text) {
  const Body none(text, {});
  wire.set_faults({});
  wire.set_pulled(false);
  outages.link_cut = false;
}

Wire& simulated_wire(const PanelTarget& target) {
  if (target.real != nullptr) {
    throw UserError("the bus cable belongs to the adapter on " + quote(target.real->port) +
                    ", so this simulator cannot disturb it");
  }
  return target.wire;
}

/// What is done around the drive. False if that is not such a route.
bool disturb(const PanelTarget& target, const std::string& path, const std::string& text) {
  if (path == "/api/load") {
    target.drive.set_extra_load(Body(text, {"percent"}).number("percent", nullptr, 0, 1000));
  } else if (path == "/api/cable") {
    pull_cable(simulated_wire(target), text);
  } else if (path == "/api/frames") {
    spoil_frames(simulated_wire(target), text);
  } else if (path == "/api/drive-link") {
    target.outages.link_cut = Body(text, {"cut"}).flag("cut", nullptr);
  } else if (path == "/api/power-cycle") {
    const Outages::PowerCut cut = read_power_cut(text);
    if (cut.adapter_only && target.real != nullptr) {
      throw UserError("the adapter on " + quote(target.real->port) +
                      " has power of its own; reset the board, or unplug it");
    }
    cut_power(target.outages, cut);
  } else if (path == "/api/mend") {
    mend(target.wire, target.outages, text);
    target.drive.set_extra_load(0);
    target.drive.end_warnings();
  } else {
    return false;
  }
  return true;
}

Drive& powered(const PanelTarget& target) {
  if (target.outages.drive_is_off()) {
    throw UserError("the drive has no power; wait for the power cycle to end");
  }
  return target.drive;
}

/// What is done to the drive itself. False if that is not such a route.
bool command(const PanelTarget& target, const std::string& path, const std::string& text) {
  if (path == "/api/fault") {
    powered(target).trip(parse_code(Body(text, {"code"}).text("code")));
  } else if (path == "/api/warning") {
    const Body body(text, {"code", "active"});
    powered(target).warn(parse_code(body.text("code")), body.flag("active", true));
  } else if (path == "/api/reset") {
    powered(target).reset_fault();
  } else if (path == "/api/controls") {
    operate(powered(target), text);
  } else {
    return false;
  }
  return true;
}

ApiReply route(const PanelTarget& target, const std::string& method, const std::string& path,
               const std::string& text) {
  const BusKind& bus = find_bus(target.bus);
  const Scene scene{target.drive,   bus.guide,   target.wire,
                    target.outages, target.real, target.cable};
  const std::string request = method + " " + path;
  if (request == "GET /api/status") {
    return reply_with(200, status_of(scene, target.bus));
  }
  if (request == "GET /api/names") {
    return reply_with(200, names_of(scene, bus));
  }
  if (request == "GET /api/parameters") {
    return reply_with(200, all_parameters(scene));
  }
  if (path.starts_with(kParameterPath) && (method == "GET" || method == "PUT")) {
    const ParameterId id = parse_parameter(path.substr(kParameterPath.size()));
    try {
      describe_or_explain(target.drive, id);
    } catch (const UserError& absent) {
      return api_error(404, absent.what());
    }
    if (method == "PUT") {
      const double value =
          Body(text, {"value"}).number("value", nullptr, INT32_MIN, INT32_MAX, true);
      write_or_explain(powered(target), id, static_cast<int32_t>(value));
    }
    return reply_with(200, parameter_json(scene, id));
  }
  if (method == "POST" && (command(target, path, text) || disturb(target, path, text))) {
    return reply_with(200, json::object());
  }
  return api_error(404, "there is no route " + quote(request));
}

bool needs_drive(const std::string& path) {
  constexpr auto kPaths = std::to_array<std::string_view>(
      {"/api/parameters", "/api/fault", "/api/warning", "/api/reset", "/api/controls", "/api/load",
       "/api/drive-link"});
  return path.starts_with(kParameterPath) || std::ranges::count(kPaths, path) != 0;
}

ApiReply route(const AdapterTarget& target, const std::string& method, const std::string& path,
               const std::string& text) {
  const std::string request = method + " " + path;
  const std::string elsewhere =
      "this is an adapter alone, and its drive is the program on " + quote(target.adapter.path);
  if (request == "GET /api/status") {
    return reply_with(200, status_of(target));
  }
  if (request == "GET /api/names") {
    return reply_with(200,
                      names_of(find_bus(target.bus), "Adapter", {kCableFaults, kAdapterPower}));
  }
  if (request == "POST /api/cable") {
    pull_cable(target.wire, text);
  } else if (request == "POST /api/frames") {
    spoil_frames(target.wire, text);
  } else if (request == "POST /api/power-cycle") {
    const Outages::PowerCut cut = read_power_cut(text);
    if (!cut.adapter_only) {
      throw UserError(elsewhere + "; ask for a power cycle of the adapter only");
    }
    cut_power(target.outages, cut);
  } else if (request == "POST /api/mend") {
    mend(target.wire, target.outages, text);
  } else if (needs_drive(path)) {
    throw UserError(elsewhere + "; ask that one");
  } else {
    return api_error(404, "there is no route " + quote(request));
  }
  return reply_with(200, json::object());
}

ApiReply serve(const auto& target, const std::string& method, const std::string& path,
               const std::string& body) {
  try {
    return route(target, method, path, body);
  } catch (const UserError& error) {
    return api_error(400, error.what());
  }
}

}  // namespace

std::string description_of(const Drive& drive, const BusKind& bus, const Cable& cable) {
  return std::string(drive.model().name) + " with " + std::string(bus.title) + " " + cable.where();
}

ApiReply api_error(int status, const std::string& message) {
  return reply_with(status, {{"error", message}});
}

ApiReply serve_api(const PanelTarget& target, const std::string& method, const std::string& path,
                   const std::string& body) {
  return serve(target, method, path, body);
}

ApiReply serve_api(const AdapterTarget& target, const std::string& method, const std::string& path,
                   const std::string& body) {
  return serve(target, method, path, body);
}

}  // namespace slot51::sim
