#pragma once

#include <optional>

#include "protocols/profibus/frame.hpp"

namespace slot51::profibus {

/// Finds the frames in a stream of characters. The checksum grows with each one, so that the last
/// costs no more than the others.
class Framer {
 public:
  enum class Found : uint8_t {
    kNothing,
    kFrame,      ///< SD1, SD2 or SD3, with a good checksum.
    kUnchecked,  ///< A token or a short acknowledgement, which have no checksum.
    kDamage,     ///< Nothing more is found until reset(), as data could pass for a frame.
  };

  Found push(uint8_t byte);
  /// As push() for each byte, up to the end of the frame's body, in a fraction of the time. Only if
  /// in_body(), and `bytes` is not empty. Returns how many it took.
  size_t push_body(Bytes bytes);
  bool in_body() const { return state_ == State::kBody; }
  void lose_step() { state_ = State::kOutOfStep; }
  void reset() { state_ = State::kStart; }
  bool between_frames() const { return state_ == State::kStart; }
  bool out_of_step() const { return state_ == State::kOutOfStep; }

  /// After kFrame. Nothing unless it is a request to `station` or to all, with plain addresses.
  std::optional<Request> request_for(uint8_t station) const;

 private:
  /// What the next character is.
  enum class State : uint8_t {
    kStart,
    kOutOfStep,
    kLength,
    kLengthAgain,
    kStartAgain,
    kBody,
    kChecksum,
    kEnd,
    kTokenDestination,
    kTokenSource,
  };

  Found begin(uint8_t delimiter);
  /// Goes on to `next` and returns `found` if the character was right, and loses step if not.
  Found advance_if(bool right, State next, Found found = Found::kNothing) {
    state_ = right ? next : State::kOutOfStep;
    return right ? found : Found::kDamage;
  }

  State state_ = State::kStart;
  uint8_t length_ = 0;  ///< Of the body, as the frame announces it.
  uint8_t size_ = 0;    ///< Of the body so far.
  uint8_t sum_ = 0;
  std::array<uint8_t, kMaxFrameSize - kBodyAt - kTrailerSize> body_{};
};

}  // namespace slot51::profibus
