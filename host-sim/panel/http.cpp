#include "host-sim/panel/http.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>

#include "host-sim/os/advice.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

constexpr size_t kLargestBody = 4096;
constexpr size_t kShortestToken = 16;
constexpr size_t kLongestToken = 256;

HttpResponse response_of(const ApiReply& reply) {
  return {reply.status, {{"Content-Type", kJsonType}}, reply.body};
}

HttpResponse refusal(int status, const std::string& cause) {
  return response_of(api_error(status, cause));
}

HttpResponse refusal(HttpError error) {
  return refusal(error == HttpError::kTargetTooLong ? 414 : 400,
                 "the request is malformed, unknown, late or over 16384 bytes");
}

void send(BoundedConnection& connection, HttpResponse response, bool with_body) {
  response.fields.insert(
      response.fields.end(),
      {{"Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"},
       {"X-Content-Type-Options", "nosniff"},
       {"Cross-Origin-Resource-Policy", "same-origin"},
       {"Referrer-Policy", "same-origin"},
       {"Cache-Control", "no-store"}});
  connection.send(format_http_head(response) + (with_body ? response.body : ""));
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

/// Takes the same time however much of the token is right.
bool has_token(const HttpHead& head, const std::string& token) {
  constexpr std::string_view kScheme = "Bearer ";
  const std::string_view given = head.value("Authorization");
  if (given.size() != kScheme.size() + token.size() ||
      !equal_ignoring_case(given.substr(0, kScheme.size()), kScheme)) {
    return false;
  }
  int difference = 0;
  for (size_t index = 0; index < token.size(); ++index) {
    difference |= token[index] ^ given[kScheme.size() + index];
  }
  return difference == 0;
}

/// The names of a panel that listens at `place`, for a client that connected to `reached`.
std::vector<std::string> own_names(const Endpoint& place, const Endpoint& reached) {
  std::vector<std::string> names{reached.host(), place.host(), "localhost"};
  if (std::array<char, 256> machine{};
      !place.is_loopback() && gethostname(machine.data(), machine.size() - 1) == 0) {
    // 127.0.0.1 is what a client says that comes through a tunnel or a container's port.
    names.insert(names.end(),
                 {machine.data(), machine.data() + std::string(".local"), "127.0.0.1"});
  }
  return names;
}

/// A page can be made to point its own name at the panel, but it cannot forge these two headers.
bool is_foreign(const HttpHead& head, const std::vector<std::string>& names) {
  const std::string host(head.value("Host"));
  const auto is_named = [name = host.substr(0, host.find(':'))](const std::string& own) {
    return equal_ignoring_case(own, name);
  };
  return head.count("Host") != 1 || std::ranges::none_of(names, is_named) ||
         (head.count("Origin") != 0 && head.value("Origin") != "http://" + host);
}

Result<HttpHead, HttpError> receive_head(BoundedConnection& connection) {
  for (size_t seen = 0; connection.receive(); seen = connection.received().size()) {
    // Only a line's end can change the outcome, so a trickle is not parsed again for each byte.
    if (connection.received().find('\n', seen) != std::string_view::npos) {
      auto head = parse_http_head(connection.received());
      if (head || head.error() != HttpError::kUnfinished) {
        return head;
      }
    }
  }
  return HttpError::kUnfinished;
}

std::optional<std::string> receive_body(BoundedConnection& connection, const HttpHead& head) {
  if (equal_ignoring_case(head.value("Expect"), "100-continue")) {
    connection.send("HTTP/1.1 100 Continue\r\n\r\n");
  }
  while (connection.received().size() - head.size < head.content_length) {
    if (!connection.receive()) {
      return std::nullopt;
    }
  }
  return std::string(connection.received().substr(head.size, head.content_length));
}

}  // namespace

void check_token(const std::string& token) {
  const auto allowed = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("-._~+/=").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (!token.empty() && (token.size() < kShortestToken || token.size() > kLongestToken ||
                         !std::all_of(token.begin(), token.end(), allowed))) {
    throw UserError(
        "a token is 16 to 256 letters, digits or -._~+/=; 'openssl rand -hex 16' makes one");
  }
}

PanelServer::PanelServer(Endpoint place, std::string token) : token_(std::move(token)) {
  check_token(token_);
  if (!place.is_loopback() && token_.empty()) {
    throw UserError("whoever reaches the panel can start the motor, so on " + place.host() +
                    ", which is not loopback, it needs a token; set SLOT51_TOKEN or give --token");
  }
  if (!server_.listen(place)) {
    fail_to_listen("cannot serve the panel on " + place.text(), "--panel");
  }
  place_ = server_.place();
}

void PanelServer::start(const Handler& handler, const Files& files) {
  handler_ = handler;
  files_ = files;
  server_.start([this](BoundedConnection& connection) { serve(connection); });
}

void PanelServer::serve(BoundedConnection& connection) const {
  try {
    if (const auto head = receive_head(connection)) {
      send(connection, respond(connection, *head), head->method != "HEAD");
    } else if (!connection.received().empty()) {  // Browsers open connections that they never use.
      send(connection, refusal(head.error()), true);
    }
  } catch (const std::exception& error) {
    send(connection, refusal(500, error.what()), true);
  }
}

HttpResponse PanelServer::respond(BoundedConnection& connection, const HttpHead& head) const {
  if (is_foreign(head, own_names(place_, connection.own_place()))) {
    return refusal(403, "the Host or Origin header is not this panel's");
  }
  const bool reads = head.method == "GET" || head.method == "HEAD";
  if (const StaticFile* file = reads && files_ ? files_(head.path) : nullptr) {
    return {200, {{"Content-Type", type_of(*file)}}, std::string(file->content)};
  }
  if (!token_.empty() && !has_token(head, token_)) {
    HttpResponse response = refusal(
        401, "this panel needs its token: set SLOT51_TOKEN, or send 'Authorization: Bearer TOKEN'");
    response.fields.push_back({"WWW-Authenticate", "Bearer"});
    return response;
  }
  if (head.count("Transfer-Encoding") != 0 || head.count("Content-Encoding") != 0) {
    return refusal(411, "send the body as it is, with a Content-Length");
  }
  if (head.content_length > kLargestBody) {
    return refusal(413, "the body is over 4096 bytes");
  }
  const std::optional<std::string> body = reads ? std::string() : receive_body(connection, head);
  return body ? response_of(handler_(head.method, head.path, *body))
              : refusal(HttpError::kUnfinished);
}

}  // namespace slot51::sim
