#include "host-sim/cli/remote.hpp"

#include <charconv>
#include <cmath>
#include <iomanip>
#include <nlohmann/json.hpp>
#include <sstream>
#include <thread>

#include "host-sim/panel/http.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

using nlohmann::json;

std::string ask(const RemoteCall& call, const std::string& method, const std::string& path,
                const json& body = nullptr) {
  return ask_panel(parse_endpoint(call.panel), method, call.prefix + path,
                   body.is_null() ? "" : body.dump(-1, ' ', false, json::error_handler_t::replace),
                   call.token);
}

bool has(const RemoteCall& call, const std::string& name) { return !call.given.at(name).empty(); }

std::string word(const RemoteCall& call, const std::string& name) {
  return call.given.at(name).back();
}

std::string path_of(uint16_t id) { return "/api/parameters/" + parameter_text(id); }

std::string get_parameter(const RemoteCall& call) {
  const std::string path = path_of(parse_parameter(word(call, "parameter")));
  return json::parse(ask(call, "GET", path)).at("value").dump() + "\n";
}

/// Sets them in order, and stops at the first that the drive refuses.
std::string set_parameters(const RemoteCall& call) {
  const std::vector<std::string>& assignments = call.given.at("setting");
  std::vector<Assignment> parsed(assignments.size());
  std::transform(assignments.begin(), assignments.end(), parsed.begin(), parse_assignment);
  for (const Assignment& setting : parsed) {
    ask(call, "PUT", path_of(setting.id), {{"value", setting.value}});
  }
  return {};
}

std::string post(const RemoteCall& call, const std::string& route, const json& body = nullptr) {
  ask(call, "POST", "/api/" + route, body);
  return {};
}

std::string code_of(const RemoteCall& call) { return hex4(parse_code(word(call, "code"))); }

/// A whole number stays one, as some fields take no other.
json number_of(const RemoteCall& call, const std::string& name) {
  const std::string text = word(call, name);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size() || !(std::abs(value) < 1e15)) {
    throw UserError(name + " takes a number, like 20 or 0.5, not " + quote(text));
  }
  return value == std::trunc(value) ? json(std::llround(value)) : json(value);
}

/// The flags that were given, each as the field of the same name: --delay-ms is "delay_ms".
json numbers_of(const RemoteCall& call, std::initializer_list<std::string> flags) {
  json body = json::object();
  for (const std::string& flag : flags) {
    std::string field = flag.substr(2);
    std::replace(field.begin(), field.end(), '-', '_');
    if (has(call, flag)) {
      body[field] = number_of(call, flag);
    }
  }
  return body;
}

/// True for the first of the two words that the action may be.
bool chooses(const RemoteCall& call, const std::string& first, const std::string& second) {
  const std::string action = word(call, "action");
  if (action != first && action != second) {
    throw UserError("say " + first + " or " + second + ", not " + quote(action));
  }
  return action == first;
}

std::string use_keypad(const RemoteCall& call) {
  const std::string action = word(call, "action");
  json body = numbers_of(call, {"--reference-rpm"});
  if (action == "local" || action == "remote") {
    body["local"] = action == "local";
  } else if (action == "start" || action == "stop") {
    body["run"] = action == "start";
  } else {
    throw UserError("say local, remote, start or stop, not " + quote(action));
  }
  return post(call, "controls", body);
}

std::string spoil_frames(const RemoteCall& call) {
  json body =
      numbers_of(call, {"--lose-percent", "--lose-next", "--delay-ms", "--jitter-ms", "--seed"});
  if (has(call, "--direction")) {
    body["direction"] = word(call, "--direction");
  }
  return post(call, "frames", body);
}

std::string cycle_power(const RemoteCall& call) {
  json body = numbers_of(call, {"--off-ms"});
  body["adapter_only"] = has(call, "--adapter-only");
  post(call, "power-cycle", body);
  while (json::parse(ask(call, "GET", "/api/status")).at("injected").at("power") != "on") {
    std::this_thread::sleep_for(std::chrono::milliseconds{50});
  }
  return {};
}

/// The faults on demand that are in force, with commas between.
std::string list_injected(const json& injected) {
  std::string list;
  const auto add = [&list](bool active, const std::string& text) {
    list += active ? (list.empty() ? "" : ", ") + text : "";
  };
  add(injected.at("power") != "on", "power " + injected.at("power").get<std::string>());
  add(injected.at("cable_pulled"), "cable pulled");
  add(injected.at("frames").at("active"), "frames lost or late");
  add(injected.at("link_cut"), "drive link cut");
  add(injected.at("load_percent") != 0, "load +" + injected.at("load_percent").dump() + " %");
  return list;
}

/// The texts of the status's "conditions" or "notices". An older simulator has neither list.
std::vector<std::string> texts_of(const json& status, const char* list) {
  std::vector<std::string> texts;
  for (const json& entry : status.value(list, json::array())) {
    texts.push_back(entry.at("text"));
  }
  return texts;
}

std::string lines_of(const std::string& label, const std::vector<std::string>& texts) {
  std::string lines;
  for (const std::string& text : texts) {
    lines += label + text + "\n";
  }
  return lines;
}

/// "; notices: ramp_held, supervision_off", or nothing.
std::string notice_ids(const json& status) {
  std::string ids;
  for (const json& notice : status.value("notices", json::array())) {
    ids += (ids.empty() ? "; notices: " : ", ") + notice.at("id").get<std::string>();
  }
  return ids;
}

/// A line for each drive of a plant.
std::string list_drives(const json& drives) {
  size_t width = 0;
  for (const json& drive : drives) {
    width = std::max(width, drive.at("name").get<std::string>().size());
  }
  std::ostringstream out;
  for (const json& drive : drives) {
    const json& status = drive.at("status");
    out << std::left << std::setw(static_cast<int>(width + 2)) << drive.value("name", "");
    if (status.contains("error")) {
      out << status.value("error", "") << "\n";
      continue;
    }
    const std::string fault = status.value("fault_text", "");
    out << status.value("motor", "") << ", " << std::lround(status.value("speed_rpm", 0.0))
        << " rpm; " << status.value("bus", "") << " " << status.value("adapter", "")
        << (fault.empty() ? "" : "; fault " + fault) << notice_ids(status) << "\n";
  }
  return out.str();
}

std::string line_if(const std::string& label, const std::string& value) {
  return value.empty() ? "" : label + value + "\n";
}

/// The adapter's state and conditions, then `between`, then the faults on demand and the LEDs.
std::string adapter_lines(const json& status, const std::string& between = {}) {
  const std::string note = status.at("adapter_note");
  std::ostringstream out;
  out << "adapter   " << status.at("bus").get<std::string>() << ", "
      << status.at("adapter").get<std::string>() << (note.empty() ? "" : ": " + note) << "\n"
      << lines_of("condition ", texts_of(status, "conditions")) << between
      << line_if("injected  ", list_injected(status.at("injected"))) << "LEDs     ";
  const char* separator = " ";
  for (const char* led : {"module", "network", "link", "extra"}) {
    out << std::exchange(separator, ", ") << led << " "
        << status.at("leds").at(led).get<std::string>();
  }
  return out.str() + "\n";
}

/// For an adapter whose drive is another program.
std::string link_lines(const json& status) {
  const std::string name = status.at("drive_name");
  return "link      " + status.at("drive_link").get<std::string>() + "\n" +
         line_if("drive     ", name) + line_if("why       ", status.at("reason")) +
         lines_of("notice    ", texts_of(status, "notices"));
}

std::string drive_status(const RemoteCall& call) {
  std::string body = ask(call, "GET", "/api/status");
  if (has(call, "--json")) {
    return body;
  }
  const json status = json::parse(body);
  if (status.contains("drives")) {
    return list_drives(status.at("drives"));
  }
  if (status.contains("drive_link")) {
    return link_lines(status) + adapter_lines(status);
  }
  const auto text = [&](const char* name) { return status.at(name).get<std::string>(); };
  const auto whole = [&](const char* name) { return std::lround(status.at(name).get<double>()); };
  const auto hex = [&](const char* name) { return "0x" + hex4(status.at(name).get<uint16_t>()); };
  const auto or_none = [](const std::string& value) { return value.empty() ? "none" : value; };

  std::string waiting;
  for (const json& number : status.at("unrefreshed")) {
    waiting += number.get<std::string>() + " ";
  }
  waiting += waiting.empty() ? "" : "changed; 51.27=1 refreshes";

  std::ostringstream out;
  out << "motor     " << text("motor") << ", " << whole("speed_rpm") << " rpm, "
      << status.at("current_a") << " A\n"
      << line_if("why       ", text("reason"))
      << lines_of("notice    ", texts_of(status, "notices")) << "state     " << text("state")
      << " (" << text("profile") << ")\n"
      << "control   " << text("control_location") << ", control word " << hex("control_word")
      << ", status word " << hex("status_word") << "\n"
      << "fault     " << or_none(text("fault_text")) << "\n"
      << "warning   " << or_none(text("warning_text")) << "\n"
      << adapter_lines(status, line_if("group 51  ", waiting));
  return out.str();
}

}  // namespace

std::span<const RemoteCommand> remote_commands() {
  static const RemoteArgument kCode{"code", "CODE", "A DRIVECOM code in hex, like 2310"};
  static const std::vector<RemoteCommand> kCommands{
      {"get",
       "Prints a parameter's fieldbus integer",
       {{"parameter", "PARAMETER", "Like 1.02, 01.02 or 102"}},
       get_parameter},
      {"set",
       "Sets parameters",
       {{"setting", "PARAMETER=VALUE", "Like 22.02=50; the value in decimal or 0x hex", true}},
       set_parameters},
      {"status",
       "Shows the motor and the adapter, and why the motor is not running; or lists a plant",
       {{"--json", "", "As JSON"}},
       drive_status},
      {"keypad",
       "Switches between LOCAL and REMOTE, or starts or stops the motor in LOCAL",
       {{"action", "local|remote|start|stop", "What to press"},
        {"--reference-rpm", "RPM", "Sets the keypad's speed too"}},
       use_keypad},
      {"fault",
       "Trips the drive",
       {kCode},
       [](const RemoteCall& call) {
         return post(call, "fault", {{"code", code_of(call)}});
       }},
      {"warning",
       "Raises a warning, or ends it",
       {kCode, {"--end", "", "Ends the warning"}},
       [](const RemoteCall& call) {
         return post(call, "warning", {{"code", code_of(call)}, {"active", !has(call, "--end")}});
       }},
      {"reset",
       "Resets the drive's fault, as the keypad does",
       {},
       [](const RemoteCall& call) { return post(call, "reset"); }},
      {"load",
       "Puts an extra load on the shaft",
       {{"percent", "PERCENT", "Of the nominal torque, 0 to 1000; 0 takes it off"}},
       [](const RemoteCall& call) {
         return post(call, "load", {{"percent", number_of(call, "percent")}});
       }},
      {"cable",
       "Pulls the bus cable, or plugs it in",
       {{"action", "pull|plug", "What to do"}},
       [](const RemoteCall& call) {
         return post(call, "cable", {{"pulled", chooses(call, "pull", "plug")}});
       }},
      {"frames",
       "Loses or delays frames on the bus; with no flags, ends that",
       {{"--lose-percent", "PERCENT", "Loses each frame with this chance"},
        {"--lose-next", "N", "Loses the next N frames each way"},
        {"--delay-ms", "MS", "Delays each frame, by up to 10000 ms"},
        {"--jitter-ms", "MS", "Adds up to this much to each delay"},
        {"--direction", "both|to-drive|from-drive", "Which frames; both unless told"},
        {"--seed", "N", "The same seed picks the same frames; 1 unless told"}},
       spoil_frames},
      {"drive-link",
       "Cuts the link between adapter and drive, or restores it",
       {{"action", "cut|restore", "What to do"}},
       [](const RemoteCall& call) {
         return post(call, "drive-link", {{"cut", chooses(call, "cut", "restore")}});
       }},
      {"power-cycle",
       "Switches the drive off and on, and waits until a master may connect",
       {{"--off-ms", "MS", "How long it is off, up to 60000 ms; 500 unless told"},
        {"--adapter-only", "", "Leaves the drive on"}},
       cycle_power},
      {"mend",
       "Ends the warnings, the load and all faults of the cable and the drive link",
       {},
       [](const RemoteCall& call) { return post(call, "mend"); }},
  };
  return kCommands;
}

}  // namespace slot51::sim
