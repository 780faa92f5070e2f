#pragma once

#include "host-sim/buses/bus_kind.hpp"

namespace slot51::sim {

/// Learns which bus a real adapter has, and commissions the drive for it.
class BusFollower {
 public:
  /// Throws a UserError for a --bus or --set that could suit no adapter.
  explicit BusFollower(const Options& options);

  /// Call it with each Hello before the drive answers that, so that the adapter is never given
  /// other settings than the final ones. For the first, it throws a UserError if the flags do not
  /// suit.
  void greet(const link::Hello& module, Drive& drive);
  /// Call it when the settings in force may have changed, as 51.16 chooses between two buses.
  void follow(const Drive& drive);

  /// The methods below may be called only once this is true.
  bool knows_bus() const { return bus_ != nullptr; }
  const BusKind& bus() const { return *bus_; }
  /// As --bus takes it.
  const std::string& name() const { return name_; }

 private:
  void commission(const link::Hello& module, Drive& drive);
  void change_module(const link::Hello& module, Drive& drive);
  void choose(const std::string& name);
  std::string describe(const link::Hello& module) const;

  std::string port_;
  const BusKind* wanted_;  ///< By --bus, or null.
  std::vector<Assignment> settings_;
  const BusKind* bus_ = nullptr;
  std::string name_;
};

}  // namespace slot51::sim
