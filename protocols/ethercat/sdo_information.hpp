#pragma once

#include "protocols/cia301/dictionary.hpp"
#include "protocols/ethercat/coe.hpp"

namespace slot51::ethercat {

inline constexpr const char* kCountName = "Number of entries";

/// As an entry's description gives it. For a text it is the most that the dictionary can hold.
constexpr uint16_t bit_length(cia301::Type type) {
  const size_t bytes = size_of(type) != 0 ? size_of(type) : cia301::kMaxValueSize;
  return static_cast<uint16_t>(type == cia301::Type::kBool ? 1 : 8 * bytes);
}

/// The SDO Information services, by which a master lists the dictionary, the drive's parameters
/// included. A list comes in fragments; a description's name is cut to fit the mailbox.
class SdoInformation {
 public:
  struct Request {
    uint8_t opcode = 0;
    cia301::Address address{};  ///< For a list, the index is its kind.
    uint8_t value_info = 0;     ///< What is wanted of an entry, beyond what every reply has.
  };

  explicit SdoInformation(cia301::Dictionary& dictionary) : dictionary_(dictionary) {}

  /// `message` follows the CoE header.
  static Result<Request, MailboxError> parse(Bytes message);

  void begin(const Request& request);
  /// Writes a reply when it has one. It is kWorking while more fragments are to follow.
  Progress poll(Pass& pass, ByteWriter& out, size_t room);

 private:
  enum class Step : uint8_t { kRefusing, kListing, kSendingList, kObject, kEntry, kGap };
  static constexpr size_t kMaxObjects = 160;

  Progress on_described(Pass& pass, ByteWriter& out, cia301::Abort result);
  void on_index(uint16_t index);
  void enlist(uint16_t index, unsigned kind);
  Progress put_fragment(ByteWriter& out, size_t room);
  void put_object(ByteWriter& out) const;
  void put_entry(ByteWriter& out) const;

  cia301::Dictionary& dictionary_;
  Request request_;
  Step step_ = Step::kRefusing;
  size_t size_ = 0;
  size_t sent_ = 0;
  /// The kind of list, and then its indexes, or the length of each of the others.
  std::array<uint16_t, 1 + kMaxObjects> list_{};
};

}  // namespace slot51::ethercat
