#pragma once

#include "profiles/profidrive/access.hpp"
#include "profiles/profidrive/channel_request.hpp"

namespace slot51::profidrive {

/// The acyclic parameter channel: a master writes a request to a record, and reads the record
/// until the response is there. Each connection has a channel of its own.
///
/// Each parameter of a request succeeds or fails by itself. An array is checked whole before any of
/// it is written.
class Channel {
 public:
  static constexpr size_t kMaxSize = kMaxRequestSize;  ///< Of a response too.
  static constexpr size_t kMaxElements = 234;

  enum class State : uint8_t { kIdle, kBusy, kReady };

  /// The drive is object 0 and 1. The manuals differ in the error for any other.
  explicit Channel(Device& device, Error wrong_object = Error::kNoSuchDriveObject);

  /// Takes the place of the last request, answered or not. False, and nothing changes, if
  /// parse_request() finds it malformed. Without `may_write`,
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
  bool changes() const { return header_.id == kChangeParameters; }
  Error begin_item();
  Error begin_values(const Parameter* parameter);
  Error begin_description(const Parameter* parameter);
  void begin_element();
  Error take_element();
  Error append(Bytes bytes);
  Error append_description(Bytes description, uint16_t element);
  void end_item(Error error);
  void finish();

  Device& device_;
  Access access_;
  link::Reply reply_;
  std::array<uint8_t, kMaxSize> request_{};
  std::array<uint8_t, kMaxSize> response_{};
  RequestHeader header_;
  ItemReader items_;
  /// The parameter that is being served. For a read, its format and count become the response's.
  RequestItem item_;
  ByteWriter values_{{}};     ///< Its values in the response.
  size_t response_size_ = 0;  ///< Up to its block.
  uint8_t items_done_ = 0;
  uint8_t element_ = 0;
  Access::Action action_ = Access::Action::kRead;
  State state_ = State::kIdle;
  Error wrong_object_;
  bool any_failed_ = false;
  bool accessing_ = false;
  bool may_write_ = true;
  bool any_object_ = false;
};

}  // namespace slot51::profidrive
