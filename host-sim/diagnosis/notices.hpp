#pragma once

// The status's two lists: what is wrong with the adapter, and what matters while the motor turns.

#include "host-sim/diagnosis/scene.hpp"

namespace slot51::sim {

struct Findings {
  struct Entry {
    std::string_view id;
    std::string text;
  };

  /// The adapter's conditions from Severity::kObstacle up. Empty when all is well.
  std::vector<Entry> conditions;
  /// The drive's own, and then the adapter's conditions of Severity::kNotice.
  std::vector<Entry> notices;
};

/// Of an adapter alone.
Findings findings_of(const std::vector<StandingCondition>& conditions);
Findings findings_of(const Scene& scene);

}  // namespace slot51::sim
