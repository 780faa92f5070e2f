#pragma once

#include <concepts>

#include "protocols/cia301/lookup.hpp"
#include "protocols/cia301/object_access.hpp"

namespace slot51::cia301 {

/// The base of the class that keeps the values behind a bus's own table.
class Communication {
 protected:
  ~Communication() = default;
};

/// One read or write of an entry, as its hook sees it. By then the dictionary has found the entry,
/// and for a write it has checked the access rights, the bus's state and the length of a number.
///
/// A hook never waits. It returns kNotYet, and is called again in a later pass; ask() and
/// continue_with() name another hook to be called in its place. A client may go at any time, so a
/// hook cannot count on that call.
///
/// The hooks of a kStreamed entry get one transfer for each piece, in order and without gaps. An
/// offset of 0 begins the value anew. A piece that is written may be empty.
class Transfer {
 public:
  Transfer(Application& application, Communication& communication, Lookup& lookup,
           DriveRequest& drive)
      : application_(application), communication_(communication), lookup_(lookup), drive_(drive) {}

  const Entry& entry() const { return entry_; }
  Application& application() const { return application_; }
  /// For the hooks of a bus's own table: what that bus gave the dictionary.
  template <std::derived_from<Communication> Owner>
  Owner& owner() const {
    return static_cast<Owner&>(communication_);
  }
  Instant now() const { return now_; }

  // For a read hook. Each give() returns kDone, for the hook to pass on.

  /// A number, in the entry's size.
  Outcome give(uint32_t number);
  /// A value that is in memory, whole. Only the part that is asked for is copied.
  Outcome give(Bytes value);
  /// A streamed value's hook may instead fill room() with the bytes from offset() on. It gives
  /// `count` of them, at least one, of a value of `size` bytes.
  Outcome give_piece(size_t count, uint32_t size);
  MutableBytes room() const { return room_; }
  uint32_t offset() const { return piece_.offset; }

  // For a write hook.

  const Piece& piece() const { return piece_; }
  /// The value of an entry of up to four bytes, without its sign extended.
  uint32_t number() const;

  // For a hook that cannot end in this pass. It returns what these return.

  /// `then` is called once the drive has answered. If the drive refuses, the transfer ends.
  Outcome ask(Hook then, link::Operation operation, link::ParameterId id = 0, int32_t value = 0);
  const DriveRequest& answer() const { return drive_; }
  Outcome continue_with(Hook next);
  /// Looks up one other entry. Call it each time until it is done; found() then has the entry.
  Outcome find(Address address);
  const Entry& found() const { return lookup_.entry(); }

  /// A hook may keep a number here for the hooks that follow it. It begins as 0.
  int32_t memo = 0;

 private:
  friend class Dictionary;

  void prepare(MutableBytes room, const Piece& piece);
  Outcome run(Instant now);

  Application& application_;
  Communication& communication_;
  Lookup& lookup_;
  DriveRequest& drive_;
  Hook hook_ = nullptr;
  bool asked_ = false;
  bool finding_ = false;
  Instant now_{};
  MutableBytes room_;
  Piece piece_;
  Entry entry_;
};

/// Only declared, for decltype: the class that a method belongs to.
template <class Owner>
Owner* owner_of(Outcome (Owner::*method)(Transfer&));

/// Makes a hook of a member function of a bus's Communication.
template <auto kMethod>
Outcome hook(Transfer& transfer) {
  using Owner = std::remove_pointer_t<decltype(owner_of(kMethod))>;
  return (transfer.owner<Owner>().*kMethod)(transfer);
}

/// The write hook of an entry that has one possible value: that of its row.
Outcome accept_only_default(Transfer& transfer);
/// For ask(), if nothing is left to do once the drive has agreed.
Outcome succeed(Transfer& transfer);

}  // namespace slot51::cia301
