#pragma once

#include "host-sim/diagnosis/scene.hpp"

namespace slot51::sim {

/// Finds out why a master was lost, and keeps that with the drive's trip.
///
/// The trip comes 30.19 after the loss, and is read later still. By then the cable may be back or
/// the settings changed, so the cause is taken when the loss begins.
class TripRecorder {
 public:
  /// The adapter's conditions may reach the drive this long after the loss, in several Reports.
  static constexpr Duration kConditionsDelay = 100ms;

  /// Call after each step of `drive`, which is the scene's. It costs next to nothing while there is
  /// a master.
  void look(const Scene& scene, Drive& drive);

 private:
  struct Loss {
    Instant began;
    Reason cause{};
    bool is_final = false;  ///< The cause is an injected fault, which no condition improves on.
    bool has_condition = false;  ///< The adapter has told of something that is wrong.
    bool has_tripped = false;
  };

  static void find_cause(const Scene& scene, Loss& loss);

  std::optional<Loss> loss_;
  uint32_t trips_seen_ = 0;
};

}  // namespace slot51::sim
