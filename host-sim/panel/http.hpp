#pragma once

// Both ends of the panel's HTTP connection.

#include <functional>
#include <memory>
#include <thread>

#include "host-sim/notation.hpp"
#include "host-sim/panel/reply.hpp"
#include "host-sim/panel/static_files.hpp"

namespace slot51::sim {

class BoundedServer;

/// Serves files and an API. It refuses requests that a page from another site made, and those that
/// are too large or too slow. With a token, only the files can be had without it.
class PanelServer {
 public:
  /// Both are called on the server's own threads. Null leaves a path to the handler.
  using Handler = std::function<ApiReply(const std::string& method, const std::string& path,
                                         const std::string& body)>;
  using Files = std::function<const StaticFile*(std::string_view path)>;

  /// Takes the port, or throws a Mistake. Any place but loopback needs a token. Requests wait until
  /// start().
  explicit PanelServer(Endpoint place, std::string token = {});
  ~PanelServer();

  void start(const Handler& handler, const Files& files = {});
  Endpoint place() const { return place_; }

 private:
  Endpoint place_;
  std::string token_;
  std::unique_ptr<BoundedServer> server_;
  std::thread thread_;
};

/// Returns the reply's body. Throws a Mistake with the panel's own words if it refuses.
std::string ask_panel(Endpoint place, const std::string& method, const std::string& path,
                      const std::string& body = {}, const std::string& token = {});

}  // namespace slot51::sim
