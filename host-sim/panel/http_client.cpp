// The only user of cpp-httplib, whose versions differ between systems. It keeps to the documented
// interface.

#include <httplib.h>

#include <nlohmann/json.hpp>

#include "host-sim/os/clock.hpp"
#include "host-sim/panel/http.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {

std::string ask_panel(Endpoint place, const std::string& method, const std::string& path,
                      const std::string& body, const std::string& token) {
  constexpr std::chrono::seconds kLongestReply = 45s;
  check_token(token);
  httplib::Client client(place.host(), place.port);
  client.set_connection_timeout(3);
  client.set_read_timeout(kLongestReply);
  client.set_tcp_nodelay(true);
  if (!token.empty()) {
    client.set_bearer_token_auth(token);
  }
  httplib::Request request;
  request.method = method;
  request.path = path;
  request.body = body;
  request.set_header("Content-Type", kJsonType);
  const Instant limit = steady_now() + kLongestReply;
  const httplib::Result sent = client.send(request);
  // The library has one error for a reply that is late and for a connection that is closed.
  if (sent.error() == httplib::Error::Read && steady_now() >= limit) {
    throw UserError("the panel at " + place.text() + " has not answered in " +
                    std::to_string(kLongestReply.count()) +
                    " s; if its process is stopped, it may yet act on the request");
  }
  const ApiReply result = sent ? ApiReply{sent->status, sent->body} : ApiReply{};
  const auto reply = nlohmann::json::parse(result.body, nullptr, false);
  if (!reply.is_structured() ||
      (result.status != 200 && !(reply.contains("error") && reply.at("error").is_string()))) {
    throw UserError("no simulator answers at " + place.text() +
                    "; start one with 'slot51-sim run', or give its --panel");
  }
  if (result.status != 200) {
    throw UserError(reply.at("error").get<std::string>());
  }
  return result.body;
}

}  // namespace slot51::sim
