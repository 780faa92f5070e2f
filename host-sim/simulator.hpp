#pragma once

#include <condition_variable>
#include <mutex>

#include "host-sim/modes/mode.hpp"
#include "host-sim/panel/http.hpp"

namespace slot51::sim {

/// Runs the Mode that the options ask for in real time, and lets the panel's threads at it.
class Simulator {
 public:
  /// Throws a UserError for anything in the options that cannot be had.
  explicit Simulator(const Options& options);
  ~Simulator();

  /// Returns once `stop` is readable. However it ends, it writes out the state folder, and throws
  /// if that fails.
  void run(const File& stop);
  /// A request to the panel's API, from any thread but that of run(). It works with --panel off
  /// too. Once `deadline`, by steady_now(), has passed or run() has ended, it refuses and does
  /// nothing.
  ApiReply answer(const std::string& method, const std::string& path, const std::string& body,
                  Instant deadline);

 private:
  void loop(const File& stop);
  /// Takes no more requests, and then flushes the state folder. False if that fails.
  bool end();

  std::unique_ptr<Mode> mode_;
  Pace pace_;
  Instant now_{};  ///< Of the last pass.

  // The panel's threads take this to reach the drive.
  std::mutex mutex_;
  std::condition_variable stepped_;
  File wake_;
  uint64_t passes_ = 0;
  bool ended_ = false;
  std::optional<PanelServer> panel_;
};

}  // namespace slot51::sim
