#pragma once

#include "profiles/profidrive/device.hpp"

namespace slot51::profidrive {

/// One access to one element: of a PROFIdrive parameter, a data word or a drive parameter. PKW and
/// the acyclic channel are both made of these. Nothing waits, and every access ends.
class Access {
 public:
  enum class Action : uint8_t {
    kRead,
    kCheck,  ///< Ends as kWrite would, and changes nothing.
    kWrite,  ///< Ends once the drive, or the flash, has the value.
  };

  struct Request {
    Action action = Action::kRead;
    uint8_t size = 2;  ///< Bytes in `value`.
    uint16_t number = 0;
    uint16_t subindex = 0;
    uint32_t value = 0;
    /// For an element of an array that is being written: all of its values, and its place in them.
    Bytes array{};
    uint8_t place = 0;
  };

  explicit Access(Device& device);
  Access(const Access&) = delete;
  ~Access() { cancel(); }

  /// Takes the place of an access that is under way.
  void begin(const Request& request);
  /// Like a read of a drive parameter, with the drive's description of it copied to `reply`.
  void describe(uint16_t number, uint16_t subindex, link::Reply& reply);
  /// A write that the drive already has may still take effect.
  void cancel();
  /// True once it has ended. Until then, call it in each pass.
  bool poll();

  Error error() const { return error_; }
  /// What was read or what a write has left, and its size in bytes.
  uint32_t value() const { return request_.value; }
  uint8_t size() const { return request_.size; }

 private:
  /// What to do next, once the drive has answered if it has been asked.
  enum class Step : uint8_t {
    kDone,
    // A drive parameter.
    kCheckWidth,  ///< A double word may go only to a parameter that is as wide.
    kTakeValue,
    // A data word.
    kAwaitTelegram,  ///< REF2 goes with the next cyclic telegram.
    kAwaitDataWord,  ///< Until the drive has it.
    // A PROFIdrive parameter.
    kCheckTarget,  ///< For 915 and 916: whether the drive can map that parameter.
    kWrite,
    kAwaitFlash,
  };

  Error begin_profile_parameter();
  Error check_mapping() const;
  Error begin_data_word(uint16_t word);
  Error begin_drive_parameter();
  Error step();
  Error await_telegram();
  Error begin_write();
  void ask(Step next, const link::Request& request);
  void ask_drive_parameter();
  Error drive_error() const;
  link::ParameterId drive_id() const {
    return static_cast<link::ParameterId>(request_.number << 8 | request_.subindex);
  }

  Device& device_;
  Request request_;
  core::Access drive_;
  link::Reply* description_ = nullptr;
  Instant give_up_at_{};
  core::Ticket ticket_;
  uint16_t element_ = 0;
  Step step_ = Step::kDone;
  Error error_ = Error::kNone;
  bool asked_ = false;  ///< The drive, for this step.
};

}  // namespace slot51::profidrive
