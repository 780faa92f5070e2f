#include "host-sim/plant/overview.hpp"

#include "hal/support/time.hpp"
#include "host-sim/os/clock.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/text/strings.hpp"

namespace slot51::sim {

StaticFiles plant_page();  // The build makes it from page/.

namespace {

using Answer = std::future<std::optional<ApiReply>>;

constexpr std::string_view kDrivesPath = "/drives/";
constexpr Duration kLongestListing = 3s;
/// Added to a drive's deadline, so that a reply which it gives just then still arrives.
constexpr Duration kWayBack = 2s;

/// A path under /drives/.
struct Route {
  std::string_view name;
  std::string_view rest;
};

Route route_of(std::string_view path) {
  path.remove_prefix(kDrivesPath.size());
  const size_t slash = std::min(path.find('/'), path.size());
  return {.name = path.substr(0, slash), .rest = path.substr(slash)};
}

ApiReply await(Answer& answer, const Member& member, Instant deadline) {
  if (answer.wait_for(deadline - steady_now()) != std::future_status::ready) {
    return api_error(504, quote(member.plan.name) + " does not answer");
  }
  return answer.get().value_or(
      api_error(503, "the process of " + quote(member.plan.name) + " has ended, or is stuck"));
}

/// A plant file's texts have no control characters, so only these two need escaping.
std::string json_text(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    quoted += letter == '"' || letter == '\\' ? "\\" : "";
    quoted += letter;
  }
  return quoted + "\"";
}

/// Each drive's reply goes in as it is, so a long list costs no parsing.
ApiReply list_drives(Members& members) {
  const Instant deadline = steady_now() + kLongestListing;
  std::vector<Answer> answers;
  for (Member& member : members) {
    answers.push_back(member.process.ask("GET", "/api/status", "", deadline));
  }
  std::string body;
  for (size_t index = 0; index < members.size(); ++index) {
    const Member& member = members[index];
    body += index == 0 ? R"({"drives":[)" : ",";
    body += R"({"name":)" + json_text(member.plan.name) +  //
            R"(,"address":)" + json_text(member.plan.address) + R"(,"description":)" +
            json_text(member.description) +  //
            R"(,"pid":)" + std::to_string(member.process.pid()) + R"(,"status":)" +
            await(answers[index], member, deadline).body + "}";
  }
  return {200, body + "]}\n"};
}

}  // namespace

ApiReply serve_plant(Members& members, const std::string& method, const std::string& path,
                     const std::string& body) {
  const std::string example = "like --drive " + quote(members.front().plan.name);
  if (method == "GET" && path == "/api/status") {
    return list_drives(members);
  }
  if (!path.starts_with(kDrivesPath)) {
    return api_error(404, "this is a plant: name one of its drives, " + example +
                              ", or begin the path with /drives/NAME");
  }
  const Route route = route_of(path);
  const auto member = std::ranges::find(
      members, lower_case(route.name), [](const Member& one) { return lower_case(one.plan.name); });
  if (member == members.end()) {
    return api_error(
        404, "the plant has no drive " + quote(route.name) + "; 'slot51-sim status' lists them");
  }
  if (route.rest.empty()) {
    return api_error(404, "a drive's page is at its name and a slash: " + quote(path + "/"));
  }
  const Instant deadline = steady_now() + kLongestAnswer;
  Answer answer = member->process.ask(method, std::string(route.rest), body, deadline);
  return await(answer, *member, deadline + kWayBack);
}

const StaticFile* find_plant_file(std::string_view path) {
  if (path.starts_with(kDrivesPath)) {
    // For any name, as files need no token and must not tell which names exist.
    return find_file(panel_page(), route_of(path).rest);
  }
  const StaticFile* own = find_file(plant_page(), path);
  return own != nullptr ? own : find_file(panel_page(), path);
}

}  // namespace slot51::sim
