#pragma once

#include <utility>

#include "profiles/abb/profile.hpp"
#include "profiles/core/core.hpp"
#include "profiles/odva/profile.hpp"
#include "protocols/cip/assemblies.hpp"
#include "protocols/cip/preferences.hpp"

namespace slot51::cip {

/// What differs from one network's adapter to another's.
struct Network {
  /// The product's name is this, kNameJoint, and the drive's name.
  std::string_view module_name;
  /// Of the record that holds the Preferences.
  uint8_t record_key = 0;
  /// Any setting of group 51 that always takes 0. A reset tries it to learn if the drive is locked.
  link::ParameterId writable_setting = 0;
};

inline constexpr std::string_view kNameJoint = " and ";

/// The drive as a CIP device: what its objects share, and all that a network needs of it.
///
/// A scanner, which is CIP's name for a master, has two ways to the drive: assemblies over an I/O
/// connection, and explicit requests to the objects. The network runs the connections' watchdogs,
/// and tells the core's MasterSession when a connection has ended.
class Device {
 public:
  /// `its_network` must outlive this.
  Device(core::Core& drive_core, const Network& its_network);
  Device(const Device&) = delete;
  ~Device() { abandon_call(); }

  // For the network.

  /// Call after configuring `assemblies`. `stop_mode` is how the ODVA profile stops the motor.
  void use_profile(link::StopMode stop_mode);
  /// Call in each pass, before any explicit request.
  void poll();
  /// The output assembly, from an I/O connection.
  void consume(Bytes outputs, Instant now) { core.master().outputs(outputs, now); }
  /// The scanner is idle: it is there, but its program is not running.
  void consume_idle(Instant now);
  /// The input assembly, in `buffer`. It is empty, for idle, while the drive is silent.
  Bytes produce(MutableBytes buffer) const;
  /// The call that is pending will not be routed again.
  void abandon_call() { core.parameters().cancel(access_); }

  // For the objects.

  /// Makes `request` the call's step number `step`, counted from 0. Pending until the drive
  /// answers.
  Status ask(Call& call, uint8_t step, const link::Request& request);
  /// Of the last step that has ended.
  const link::Reply& answer() const { return answer_; }
  /// Gets or sets a drive parameter that is at most 16 bits wide, as call.value.
  Status access_word(Call& call, link::ParameterId id);
  /// The output assembly, from an explicit request.
  void command(Bytes outputs, Instant now);
  /// Writes one data word for an explicit request. `one_attribute` is false for a whole control
  /// word, which a master may be repeating just as it would in a telegram.
  void command(uint16_t data_word, uint16_t value, Instant now, bool one_attribute = true);
  bool speaks_odva() const { return assemblies.choice().output->odva; }
  /// Outputs, or word that the scanner is idle, have come over an I/O connection that still stands.
  bool io_in_control() const { return core.master().controller() == core::Controller::kCyclic; }
  bool drive_answers() const { return core.link().up(); }
  const core::Control& control() const { return std::as_const(core.process_data()).control(); }

  core::Core& core;
  const Network& network;
  // The network keeps these two up to date.
  bool owned = false;              ///< A scanner has claimed the device.
  bool has_io_connection = false;  ///< One that carries outputs.
  odva::Profile odva;
  Assemblies assemblies;
  Preferences preferences;

 private:
  core::StopAction idle_action() const;
  void report_mapping();

  bool mapping_checked_ = false;  ///< Since the drive has had the present map.
  abb::Profile abb_;
  core::Access access_;
  link::Reply answer_;
};

}  // namespace slot51::cip
