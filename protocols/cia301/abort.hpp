#pragma once

#include <cstdint>

#include "hal/support/assert.hpp"

namespace slot51::cia301 {

/// The SDO abort codes of CiA 301.
enum class Abort : uint32_t {
  kNone = 0,
  kToggleBit = 0x05030000,
  kUnknownCommand = 0x05040001,
  kReadOnly = 0x06010002,
  kNoObject = 0x06020000,
  kNotMappable = 0x06040041,
  kPdoTooLong = 0x06040042,
  kIncompatible = 0x06040043,
  kHardware = 0x06060000,
  kWrongLength = 0x06070010,
  kTooLong = 0x06070012,
  kTooShort = 0x06070013,
  kNoSubindex = 0x06090011,
  kInvalidValue = 0x06090030,
  kTooHigh = 0x06090031,
  kTooLow = 0x06090032,
  kGeneral = 0x08000000,
  kNotStored = 0x08000020,
  kLocalControl = 0x08000021,
  kWrongState = 0x08000022,
  kNoData = 0x08000024,
};

/// How an access to an object stands: kDone, kNotYet, or ended with an abort code.
class [[nodiscard]] Outcome {
 public:
  constexpr Outcome(Abort abort) : abort_(abort) {}
  static constexpr Outcome not_yet() { return {}; }

  constexpr bool pending() const { return pending_; }
  /// It has ended well.
  constexpr bool done() const { return !pending_ && abort_ == Abort::kNone; }
  /// Only once it has ended.
  constexpr Abort abort() const {
    SLOT51_ASSERT(!pending_);
    return abort_;
  }

 private:
  constexpr Outcome() : pending_(true) {}

  Abort abort_ = Abort::kNone;
  bool pending_ = false;
};

inline constexpr Outcome kDone = Abort::kNone;
inline constexpr Outcome kNotYet = Outcome::not_yet();

}  // namespace slot51::cia301
