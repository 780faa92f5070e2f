#pragma once

#include "profiles/profidrive/access.hpp"

namespace slot51::profidrive {

/// The acyclic parameter channel: a master writes a request to a record, and reads the record
/// until the response is there. Each connection has a channel of its own.
///
/// Each parameter of a request succeeds or fails by itself. An array is checked whole before any of
/// it is written.
class Channel {
 public:
  static constexpr size_t kMaxSize = 240;
  static constexpr size_t kMaxParameters = 37;
  static constexpr size_t kMaxElements = 234;

  enum class State : uint8_t { kIdle, kBusy, kReady };

  /// The drive is object 0 and 1. The manuals differ in the error for any other.
  explicit Channel(Device& device, Error wrong_object = Error::kNoSuchDriveObject);

  /// Takes the place of the last request, answered or not. False, and nothing changes, if it is too
  /// long, or its length or number of parameters does not fit its contents. Without `may_write`,
  /// each change gets kNoRights. With `any_object`, the drive object's ID is mirrored unchecked.
  bool submit(Bytes request, bool may_write = true, bool any_object = false);
  /// Does a bounded amount of work. While it waits for the drive, the core asks for the passes.
  void poll(Pass& pass);

  State state() const { return state_; }
  /// Good while the state is kReady. Call clear() once it has been sent.
  Bytes response() const { return {response_.data(), response_size_}; }
  /// Gives up the request or its response.
  void clear();

 private:
  /// One parameter of the request.
  struct Item {
    uint8_t attribute = 0;
    uint8_t elements = 0;
    uint16_t number = 0;
    uint16_t subindex = 0;
    uint8_t format = 0;
    uint8_t count = 0;  ///< Of values.
    uint8_t size = 0;   ///< Of a value.
    const uint8_t* values = nullptr;
  };

  bool changes() const;
  Error begin_item();
  Error begin_description();
  void begin_element();
  Error take_element();
  Error append(Bytes bytes);
  Error append_description(Bytes description, uint16_t element);
  void end_item(Error error);

  Device& device_;
  Access access_;
  link::Reply reply_;
  std::array<uint8_t, kMaxSize> request_{};
  std::array<uint8_t, kMaxSize> response_{};
  Item item_;
  size_t values_at_ = 0;  ///< The next item's format in the request; 0 if it cannot be found.
  size_t block_at_ = 0;   ///< This item's format in the response.
  size_t response_size_ = 0;
  uint8_t items_done_ = 0;
  uint8_t element_ = 0;
  Access::Action action_ = Access::Action::kRead;
  State state_ = State::kIdle;
  Error wrong_object_;
  bool accessing_ = false;
  bool may_write_ = true;
  bool any_object_ = false;
};

}  // namespace slot51::profidrive
