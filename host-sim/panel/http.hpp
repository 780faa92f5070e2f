#pragma once

// Both ends of the panel's HTTP connection.

#include <functional>

#include "host-sim/notation.hpp"
#include "host-sim/panel/bounded_server.hpp"
#include "host-sim/panel/http_message.hpp"
#include "host-sim/panel/reply.hpp"
#include "host-sim/panel/static_files.hpp"

namespace slot51::sim {

inline constexpr const char* kJsonType = "application/json";

/// Throws a UserError unless the token is empty, or long enough and of the characters of RFC 6750,
/// which pass through a header unchanged.
void check_token(const std::string& token);

/// Serves files and an API. It refuses requests that a page from another site made, and those that
/// are too large or too slow. With a token, only the files can be had without it.
class PanelServer {
 public:
  /// Both are called on the server's own threads. Null leaves a path to the handler.
  using Handler = std::function<ApiReply(const std::string& method, const std::string& path,
                                         const std::string& body)>;
  using Files = std::function<const StaticFile*(std::string_view path)>;

  /// Takes the port, or throws a UserError. Any place but loopback needs a token. Requests wait
  /// until start().
  explicit PanelServer(Endpoint place, std::string token = {});

  void start(const Handler& handler, const Files& files = {});
  Endpoint place() const { return place_; }

 private:
  void serve(BoundedConnection& connection) const;
  /// Reads the body only for a request that has passed every guard.
  HttpResponse respond(BoundedConnection& connection, const HttpHead& head) const;

  Endpoint place_;
  std::string token_;
  Handler handler_;
  Files files_;
  BoundedServer server_;  // Last, so that its threads have ended before the rest goes.
};

/// Returns the reply's body. Throws a UserError with the panel's own words if it refuses.
std::string ask_panel(Endpoint place, const std::string& method, const std::string& path,
                      const std::string& body = {}, const std::string& token = {});

}  // namespace slot51::sim
