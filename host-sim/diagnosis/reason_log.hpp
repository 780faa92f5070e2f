#pragma once

#include "host-sim/diagnosis/scene.hpp"

namespace slot51::sim {

/// Picks the reasons and notices that are worth a line in the log: those that are new, and have
/// stood a while.
class ReasonLog {
 public:
  static constexpr Duration kLookInterval = 100ms;
  /// How long one must stand to be told, and be gone to count as new when it comes back.
  static constexpr Duration kSettled = 500ms;

  /// It costs next to nothing between two looks.
  std::vector<std::string> lines(const Scene& scene);

 private:
  struct Seen {
    std::string line;
    std::string end_line;  ///< For when it has gone. May be empty.
    Instant first;
    Instant last;
    bool told = false;
  };

  void see(const std::string& line, std::string end_line, Instant now);

  std::vector<Seen> seen_;
  Instant next_look_{};
};

}  // namespace slot51::sim
