#include "protocols/profibus/acyclic.hpp"

#include <cstring>

namespace slot51::profibus {
namespace {

using profidrive::Channel;
using State = Mailbox::State;

enum RecordByte : uint8_t { kFunctionAt, kSlotAt, kIndexAt, kLengthAt, kRecordHeaderSize };

constexpr uint8_t kDpv1Codes = 0x80;
enum ErrorCode : uint8_t {
  kFeatureNotSupported = 0xA9,
  kInvalidIndex = 0xB0,
  kWriteLengthError = 0xB1,
  kInvalidSlot = 0xB2,
  kStateConflict = 0xB5,
  kInvalidParameter = 0xB8,
};

/// With the class 2 state machine as the instance that aborts.
enum AbortReason : uint8_t {
  kSequenceError = 0x11,
  kInvalidRequest = 0x12,
  kSendTimeoutTooShort = 0x16,
  kInvalidAddresses = 0x17,
};

constexpr uint8_t kReadAndWrite = 0x01;

}  // namespace

Acyclic::Acyclic(profidrive::Device& device)
    : counters_(device.core().group51().counters()),
      channel_(device, profidrive::Error::kBadAddress) {}

void Acyclic::meet(Pass& pass, Mailbox& mailbox) {
  // A class 1 connection can end, and begin again, at any moment.
  if (signals_.state == State::kRequest && mailbox.state == State::kRequest) {
    mailbox.state = mailbox.opened ? State::kEmpty : answered_;
  }
  if (pass.expires(silence_) && !mailbox.heard) {
    mailbox.state = State::kClosed;
  }
  signals_ = mailbox;
  mailbox.opened = mailbox.heard = false;
}

void Acyclic::poll(Pass& pass, Mailbox& mailbox, bool may_write) {
  may_write_ = may_write;
  if (signals_.opened || signals_.state == State::kClosed) {
    send_timeout_ = 0;
    silence_.stop();
    channel_.clear();
  }
  if (signals_.state == State::kRequest) {
    answered_ = answer(mailbox);
    wrap_reply(mailbox.frame.data(), signals_.route, mailbox.size);
  }
  if (signals_.heard && send_timeout_ != 0) {
    // The master is heard at least once in each Send_Timeout, if only with Idle.
    pass.start(silence_, send_timeout_ * Delay{20ms});
  }
  channel_.poll(pass);
  if (signals_.state == State::kRequest) {
    pass.again();
  }
}

inline State Acyclic::answer(Mailbox& mailbox) {
  uint8_t* const unit = mailbox.data();
  const uint8_t function = unit[kFunctionAt];
  const bool class1 = signals_.route.master_sap == signals_.route.slave_sap;
  if (class1 || function == kRead || function == kWrite || function == kDataTransport) {
    if (const uint8_t code = access_record(mailbox); code != 0) {
      if (code != kStateConflict || channel_.state() != Channel::State::kBusy) {
        ++counters_.refused;
      }
      store_le32(unit, uint32_t{code} << 16 | kDpv1Codes << 8 | function | kNegative);
      mailbox.size = 4;
    }
    return State::kResponse;
  }
  if (function == kAbort) {
    return State::kClosed;
  }
  if (function == kIdle) {
    mailbox.size = 1;
    return State::kResponse;
  }
  uint8_t reason = kInvalidRequest;
  if (function == kInitiate) {
    reason = signals_.opened ? initiate(mailbox) : uint8_t{kSequenceError};
  }
  if (reason == 0) {
    return State::kResponse;
  }
  ++counters_.refused;
  unit[0] = kAbort;
  unit[1] = 0;  // No subnet.
  unit[2] = reason;
  store_be16(unit + 3, kLeastSendTimeout);
  mailbox.size = reason == kSendTimeoutTooShort ? 5 : 3;
  return State::kLastResponse;
}

inline uint8_t Acyclic::initiate(Mailbox& mailbox) {
  // Each end is a type and the length of its address. The two addresses follow.
  enum : uint8_t {
    kTimeoutAt = 4,
    kProfileAt = 10,
    kSourceAt = 12,
    kDestinationAt = 14,
    kFixed = 16
  };
  constexpr uint8_t kShorter = 4;  // The response is this much shorter than the request.
  uint8_t* const unit = mailbox.data();
  const size_t source_size = unit[kSourceAt + 1];
  const size_t destination_size = unit[kDestinationAt + 1];
  const uint16_t timeout = load_be16(unit + kTimeoutAt);
  send_timeout_ = 10 * kLeastSendTimeout;  // For the master to fetch an Abort.
  if (mailbox.size < kFixed) {
    return kInvalidRequest;
  }
  if (mailbox.size != kFixed + source_size + destination_size) {
    return kInvalidAddresses;
  }
  if (timeout < kLeastSendTimeout) {
    return kSendTimeoutTooShort;
  }
  send_timeout_ = timeout;
  mailbox.size -= kShorter;

  unit[1] = Channel::kMaxSize;
  store_le32(unit + 2, kReadAndWrite);
  store_be16(unit + kProfileAt - kShorter,
             load_be16(unit + kProfileAt) == profidrive::kProfileId ? profidrive::kProfileId : 0);
  // In the response, source and destination change places.
  store_le32(unit + kSourceAt - kShorter, std::rotl(load_le32(unit + kSourceAt), 16));
  std::array<uint8_t, kMaxFrameSize> source;
  std::memcpy(source.data(), unit + kFixed, source_size);
  uint8_t* const addresses = unit + kFixed - kShorter;
  std::memmove(addresses, unit + kFixed + source_size, destination_size);
  std::memcpy(addresses + destination_size, source.data(), source_size);
  return 0;
}

inline uint8_t Acyclic::access_record(Mailbox& mailbox) {
  uint8_t* const unit = mailbox.data();
  const bool writes = unit[kFunctionAt] == kWrite;
  size_t length = unit[kLengthAt];
  if (!writes && unit[kFunctionAt] != kRead) {
    return kFeatureNotSupported;
  }
  if (mailbox.size != kRecordHeaderSize + (writes ? length : 0)) {
    return writes ? kWriteLengthError : kInvalidParameter;
  }
  if (unit[kSlotAt] != kSlot) {
    return kInvalidSlot;
  }
  if (unit[kIndexAt] != kIndex) {
    return kInvalidIndex;
  }
  if (writes) {
    mailbox.size = kRecordHeaderSize;
    return channel_.submit({unit + kRecordHeaderSize, length}, may_write_) ? 0 : kInvalidParameter;
  }
  if (channel_.state() != Channel::State::kReady) {
    return kStateConflict;
  }
  const Bytes response = channel_.response();
  length = std::min(length, response.size());
  unit[kLengthAt] = static_cast<uint8_t>(length);
  mailbox.size = static_cast<uint8_t>(kRecordHeaderSize + length);
  std::memcpy(unit + kRecordHeaderSize, response.data(), length);
  channel_.clear();
  return 0;
}

}  // namespace slot51::profibus
