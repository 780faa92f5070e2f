#pragma once

#include <optional>
#include <span>

#include "profiles/abb/profile.hpp"
#include "profiles/profidrive/fault_buffer.hpp"
#include "profiles/profidrive/profile.hpp"
#include "profiles/profidrive/word_map.hpp"

namespace slot51::profidrive {

enum class Mode : uint8_t { kProfidrive, kVendor };  ///< Vendor mode is the ABB Drives profile.

/// A drive as a PROFIdrive master sees it: the profile, the words of its telegram, and the
/// parameters from 900 up. Access reaches those and the drive's own.
///
/// A bus derives from it, gives its table, and overrides the four virtual functions for the
/// parameters that are its own, passing the rest on. The Numbers of parameter.hpp are served here.
class Device {
 public:
  /// How long a master has to fetch the answer to a write of 972 before the adapter restarts.
  static constexpr Duration kResetDelay = 500ms;

  /// `table` adds to kCommonParameters, and must outlive this. The core must be released before
  /// this is destroyed, as the firmware's loop does. Until a master says otherwise, a restarted
  /// adapter goes on in the mode that the drive was in.
  Device(core::Core& core, std::span<const Parameter> table);
  Device(const Device&) = delete;

  /// Call in each pass of the loop, before any access.
  void poll(Pass& pass);

  /// A change disarms the start, but does not stop a motor.
  void use(Mode mode);
  Mode mode() const { return mode_; }

  WordMap& words() { return words_; }
  const WordMap& words() const { return words_; }
  /// A telegram's output words, big-endian. They go to MasterSession, which ignores them if 928
  /// says so.
  void write_outputs(Bytes words, Instant now);
  enum class SubstituteCause : uint8_t { kPlcStopped, kBadOutputs };
  /// The same for words that stand in for the PLC's own.
  void write_substitute(Bytes words, Instant now,
                        SubstituteCause cause = SubstituteCause::kPlcStopped);
  /// Fills in a telegram's input words, big-endian.
  void read_inputs(MutableBytes words) const {
    core_.telegram_map().read(core::Direction::kInput, words);
  }
  /// A value for REF2 that goes with the next telegram. It is in the control word's data set, so if
  /// it went alone, the profile would act again on a control word that may be long out of date.
  std::optional<uint16_t>& waiting_reference2() { return waiting_reference2_; }

  /// Null if the bus lacks that parameter in the present mode.
  const Parameter* find(uint16_t number) const;
  /// 927 lets that parameter be written.
  bool may_write(uint16_t number) const {
    return settings_.get().parameters_writable || number == kOperatorRights;
  }

  // In these four, the parameter has been found and `element` is one that it has, counted from 0.

  virtual uint32_t read(uint16_t number, uint16_t element) const;
  /// The parameter is writable, and the value within its row's maximum.
  virtual Error check(uint16_t number, uint16_t element, uint16_t value) const;
  /// The request that the drive has to carry out before the write takes effect, if any.
  virtual link::Request drive_request(uint16_t number, uint16_t element, uint16_t value) const;
  virtual void write(uint16_t number, uint16_t element, uint16_t value);

  core::Core& core() const { return core_; }
  const StoredSettings& settings() const { return settings_; }
  const FaultBuffer& faults() const { return faults_; }
  /// As at the last poll().
  Instant now() const { return now_; }

  static constexpr core::Direction direction_of(uint16_t map_number) {
    return map_number == kOutputMap ? core::Direction::kOutput : core::Direction::kInput;
  }

 protected:
  ~Device() = default;

 private:
  bool takes_outputs() const {
    return settings_.get().process_data_enabled || find(kControlRights) == nullptr;
  }
  void stage_reference2();
  void report_control_rights();

  core::Core& core_;
  std::span<const Parameter> table_;
  StoredSettings settings_;
  Profile profidrive_;
  abb::Profile vendor_;
  WordMap words_;
  FaultBuffer faults_;
  Instant now_{};
  Instant reset_at_ = kNever;
  std::optional<uint16_t> waiting_reference2_;
  Mode mode_{};
};

}  // namespace slot51::profidrive
