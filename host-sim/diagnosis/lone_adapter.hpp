#pragma once

// An adapter whose drive is another program, in plain words.

#include "host-sim/diagnosis/scene.hpp"
#include "profiles/link/adapter_end.hpp"

namespace slot51::sim {

struct LoneAdapter {
  /// As 51.31 would show it. An adapter without a drive starts no bus, so it is idle.
  link::AdapterStatus status() const {
    return drive_name.empty() ? link::AdapterStatus::kIdle : report.status;
  }

  std::string path;  ///< Of the pseudo-terminal.
  link::LinkState link = link::LinkState::kConnecting;
  /// Of the last drive since its power came. Empty if there has been none.
  std::string drive_name{};
  link::Report report{};
  std::vector<link::ReportedCondition> conditions{};  ///< The gravest first.
  link::CounterValues counters{};
};

/// "up", "lost" and so on.
std::string name_of(link::LinkState state);

/// What keeps a master from reaching a drive through it, if anything does.
std::optional<Reason> why_not_serving(const LoneAdapter& adapter, const Wire& wire,
                                      const Outages& outages);

}  // namespace slot51::sim
