#pragma once

#include <condition_variable>
#include <mutex>

#include "host-sim/board/adapter_host.hpp"
#include "host-sim/board/drive_connector.hpp"
#include "host-sim/buses/bus_kind.hpp"
#include "host-sim/diagnosis/reason.hpp"
#include "host-sim/pace.hpp"
#include "host-sim/panel/api.hpp"
#include "host-sim/panel/http.hpp"
#include "host-sim/state_folder.hpp"
#include "host-sim/wording.hpp"

namespace slot51::sim {

/// A drive, its adapter, the cable to the master and the panel, running in real time.
class Simulator {
 public:
  /// Throws a Mistake for anything in the options that cannot be had.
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
  Instant pass(const Poller& poller, Instant now);
  Pace::Bus bus_pace() const;
  void announce(Instant now);
  void switch_power(Instant now);
  /// Since its power came, the adapter has got as far as it will by itself.
  bool has_started(Instant now) const;
  Scene scene() const { return {*drive_, bus_.guide, cable_->wire(), outages_}; }

  Options options_;
  const BusKind& bus_;
  const Model& model_;
  StateFolder state_;
  std::unique_ptr<Cable> cable_;  // Before the adapter, which uses it to the last.
  std::unique_ptr<AdapterHost> adapter_;
  DriveConnector connector_;
  std::unique_ptr<Drive> drive_;  // A new one after each power cut.
  Outages outages_;
  Narrator narrator_;
  ReasonLog reasons_;
  Pace pace_;
  Instant next_step_{};
  Instant powered_at_{};
  uint32_t adapter_starts_ = 0;  ///< As the drive counted them then.
  bool announced_ = false;

  // The panel's threads take this to reach the drive.
  std::mutex mutex_;
  std::condition_variable stepped_;
  File wake_;
  uint64_t passes_ = 0;
  bool ended_ = false;
  std::optional<PanelServer> panel_;
};

}  // namespace slot51::sim
