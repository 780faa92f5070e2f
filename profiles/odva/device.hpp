#pragma once

#include "profiles/abb/profile.hpp"
#include "profiles/core/core.hpp"
#include "profiles/odva/assemblies.hpp"
#include "profiles/odva/preferences.hpp"
#include "profiles/odva/profile.hpp"

namespace slot51::cip {

/// Which kind of connection the drive has its commands from, and so depends on.
enum class Controller : uint8_t { kNone, kExplicit, kIo };

/// The drive as a CIP device: what its objects share, and all that a network needs of it.
class Device {
 public:
  explicit Device(core::Core& drive_core);
  ~Device() { abandon_call(); }

  /// Call after configuring `outputs` and `inputs`.
  void use_profile(link::StopMode stop_mode);
  /// Call in each pass, before any explicit request.
  void poll();

  // For the network.

  /// Takes outputs.size() bytes from the master.
  void consume(const uint8_t* data, Controller from, Instant now);
  /// The master is there, but its program is not running.
  void consume_idle(Instant now);
  /// Fills in the input assembly and returns its size: 0, for idle, while the drive is silent.
  size_t produce(uint8_t* out) const;
  /// A connection of this kind has timed out or been released.
  void connection_ended(Controller kind);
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
  /// Writes one data word for an explicit request. `one_attribute` is false for a whole control
  /// word, which a master may be holding just as it would in a telegram.
  void command(uint16_t data_word, uint16_t value, Instant now, bool one_attribute = true);
  bool speaks_odva() const { return outputs.pair().odva; }
  /// Outputs, or word that the scanner is idle, have come over an I/O connection that still stands.
  bool io_in_control() const { return controller_ == Controller::kIo; }
  bool drive_answers() const { return core.link().up(); }

  core::Core& core;
  /// The network keeps these three up to date.
  bool owned = false;
  bool has_io_connection = false;
  bool misconfigured = false;
  odva::Profile odva;
  Assembly outputs;
  Assembly inputs;
  Preferences preferences;

 private:
  void take_control(Controller from, Instant now);

  Controller controller_ = Controller::kNone;
  /// The control word came from the master, whose program has been running ever since.
  bool word_is_live_ = false;
  abb::Profile abb_;
  core::Access access_;
  link::Reply answer_;
};

}  // namespace slot51::cip
