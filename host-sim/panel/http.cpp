#include "host-sim/panel/http.hpp"

#include <nlohmann/json.hpp>

#include "host-sim/mistake.hpp"
#include "host-sim/os/advice.hpp"
#include "host-sim/os/clock.hpp"
#include "host-sim/panel/bounded_server.hpp"

namespace slot51::sim {
namespace {

constexpr size_t kLargestBody = 4096;
constexpr size_t kShortestToken = 16;
constexpr size_t kLongestToken = 256;
constexpr const char* kJson = "application/json";

void answer(httplib::Response& response, const ApiReply& reply) {
  response.status = reply.status;
  response.set_content(reply.body, kJson);
}

const char* type_of(const StaticFile& file) {
  for (const auto& [ending, type] : {std::pair{".html", "text/html; charset=utf-8"},
                                     {".css", "text/css; charset=utf-8"},
                                     {".js", "text/javascript; charset=utf-8"},
                                     {".svg", "image/svg+xml"}}) {
    if (file.name.ends_with(ending)) {
      return type;
    }
  }
  return "application/octet-stream";
}

/// The characters are those of RFC 6750, so that a token passes through a header unchanged.
void check_token(const std::string& token) {
  const auto allowed = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("-._~+/=").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (!token.empty() && (token.size() < kShortestToken || token.size() > kLongestToken ||
                         !std::all_of(token.begin(), token.end(), allowed))) {
    throw Mistake(
        "a token is 16 to 256 letters, digits or -._~+/=; 'openssl rand -hex 16' makes one");
  }
}

/// Takes the same time however much of the token is right.
bool has_token(const httplib::Request& request, const std::string& token) {
  constexpr std::string_view kScheme = "Bearer ";
  const std::string given = request.get_header_value("Authorization");
  if (given.size() != kScheme.size() + token.size() ||
      strncasecmp(given.c_str(), kScheme.data(), kScheme.size()) != 0) {
    return false;
  }
  int difference = 0;
  for (size_t index = 0; index < token.size(); ++index) {
    difference |= token[index] ^ given[kScheme.size() + index];
  }
  return difference == 0;
}

bool is_own_name(const std::string& name, const httplib::Request& request, const Endpoint& place) {
  std::vector<std::string> names{request.local_addr, place.host(), "localhost"};
  if (std::array<char, 256> machine{};
      !place.is_loopback() && gethostname(machine.data(), machine.size() - 1) == 0) {
    // 127.0.0.1 is what a client says that comes through a tunnel or a container's port.
    names.insert(names.end(),
                 {machine.data(), machine.data() + std::string(".local"), "127.0.0.1"});
  }
  return std::any_of(names.begin(), names.end(), [&name](const std::string& own) {
    return strcasecmp(own.c_str(), name.c_str()) == 0;
  });
}

/// A page can be made to point its own name at the panel, but it cannot forge these two headers.
bool is_foreign(const httplib::Request& request, const Endpoint& place) {
  const std::string host = request.get_header_value("Host");
  return request.get_header_value_count("Host") != 1 ||
         !is_own_name(host.substr(0, host.find(':')), request, place) ||
         (request.has_header("Origin") && request.get_header_value("Origin") != "http://" + host);
}

std::optional<ApiReply> refuse_body(const httplib::Request& request) {
  // The limit on a body's size would not hold for these.
  if (request.has_header("Transfer-Encoding") || request.has_header("Content-Encoding")) {
    return api_error(411, "send the body as it is, with a Content-Length");
  }
  if (request.get_header_value<uint64_t>("Content-Length") > kLargestBody) {
    return api_error(413, "the body is over 4096 bytes");
  }
  return std::nullopt;
}

}  // namespace

PanelServer::PanelServer(Endpoint place, std::string token)
    : place_(place), token_(std::move(token)), server_(std::make_unique<BoundedServer>()) {
  check_token(token_);
  if (!place.is_loopback() && token_.empty()) {
    throw Mistake("whoever reaches the panel can start the motor, so on " + place.host() +
                  ", which is not loopback, it needs a token; set SLOT51_TOKEN or give --token");
  }
  server_->set_default_headers(
      {{"Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"},
       {"X-Content-Type-Options", "nosniff"},
       {"Cross-Origin-Resource-Policy", "same-origin"},
       {"Referrer-Policy", "same-origin"},
       {"Cache-Control", "no-store"}});
  const int port = server_->take_port(place.host(), place.port);
  if (port < 0) {
    fail_to_listen("cannot serve the panel on " + place.text(), "--panel");
  }
  place_.port = static_cast<uint16_t>(port);
}

void PanelServer::start(const Handler& handler, const Files& files) {
  using Routing = httplib::Server::HandlerResponse;
  const auto serve = [handler](const httplib::Request& request, httplib::Response& response) {
    answer(response, handler(request.method, request.path, request.body));
  };
  server_->set_pre_routing_handler(
      [this, files, serve](const httplib::Request& request, httplib::Response& response) {
        const bool reads = request.method == "GET" || request.method == "HEAD";
        if (is_foreign(request, place_)) {
          answer(response, api_error(403, "the Host or Origin header is not this panel's"));
        } else if (const StaticFile* file = reads && files ? files(request.path) : nullptr) {
          response.status = 200;
          response.set_content(file->content.data(), file->content.size(), type_of(*file));
        } else if (!token_.empty() && !has_token(request, token_)) {
          response.set_header("WWW-Authenticate", "Bearer");
          answer(response, api_error(401,
                                     "this panel needs its token: set SLOT51_TOKEN, or send "
                                     "'Authorization: Bearer TOKEN'"));
        } else if (const std::optional<ApiReply> refusal = refuse_body(request)) {
          answer(response, *refusal);
        } else if (reads || !request.has_header("Content-Length")) {
          serve(request, response);
        } else {
          return Routing::Unhandled;  // Which has the body read.
        }
        return Routing::Handled;
      });
  server_->Put(".{0,200}", serve).Post(".{0,200}", serve);
  server_->set_error_handler([](const httplib::Request&, httplib::Response& response) {
    if (response.body.empty()) {
      answer(response, api_error(response.status,
                                 "the request is malformed, unknown, late or over 16384 bytes"));
    }
  });
  thread_ = std::thread([this] { server_->listen_after_bind(); });
  while (!server_->is_running()) {
    std::this_thread::yield();  // Until then, stop() would do nothing.
  }
}

PanelServer::~PanelServer() {
  if (thread_.joinable()) {
    server_->stop();
    thread_.join();
  }
}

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
  request.set_header("Content-Type", kJson);
  const Instant limit = steady_now() + kLongestReply;
  const httplib::Result sent = client.send(request);
  // The library has one error for a reply that is late and for a connection that is closed.
  if (sent.error() == httplib::Error::Read && steady_now() >= limit) {
    throw Mistake("the panel at " + place.text() + " has not answered in " +
                  std::to_string(kLongestReply.count()) +
                  " s; if its process is stopped, it may yet act on the request");
  }
  const ApiReply result = sent ? ApiReply{sent->status, sent->body} : ApiReply{};
  const auto reply = nlohmann::json::parse(result.body, nullptr, false);
  if (!reply.is_structured() ||
      (result.status != 200 && !(reply.contains("error") && reply.at("error").is_string()))) {
    throw Mistake("no simulator answers at " + place.text() +
                  "; start one with 'slot51-sim run', or give its --panel");
  }
  if (result.status != 200) {
    throw Mistake(reply.at("error").get<std::string>());
  }
  return result.body;
}

}  // namespace slot51::sim
