#pragma once

// What a master sends with Set_Prm and Chk_Cfg. The GSD files are written from the same tables.

#include <array>

#include "hal/support/bytes.hpp"
#include "profiles/profidrive/pkw.hpp"

namespace slot51::profibus {

inline constexpr size_t kPkwSize = profidrive::Pkw::kSize;
inline constexpr size_t kMaxPzdSize = 2 * profidrive::kMaxWords;
inline constexpr size_t kMaxPpoSize = kPkwSize + kMaxPzdSize;

/// A parameter/process data object: the layout of the cyclic telegram, the same both ways.
struct alignas(4) Ppo {
  uint8_t type;
  uint8_t pkw_size;
  uint8_t size;
  /// The PZD's identifier in Chk_Cfg: F0h (consistent words, in and out) and a length. PKW's stands
  /// before it.
  uint8_t identifier;

  static constexpr uint8_t kPkwIdentifier = 0xF3;

  static constexpr Ppo of(uint8_t type, uint8_t pkw_size, uint8_t words) {
    return {type, pkw_size, static_cast<uint8_t>(pkw_size + 2 * words),
            static_cast<uint8_t>(0xF0 | (words - 1))};
  }
  constexpr size_t pzd_size() const { return size_t{size} - pkw_size; }
  /// The identifiers of Chk_Cfg, the first of two in the high byte.
  constexpr uint16_t configuration() const {
    return static_cast<uint16_t>((pkw_size != 0 ? kPkwIdentifier << 8 : 0) | identifier);
  }
};

// With its type deduced, GCC 12 would put it in RAM.
inline constexpr std::array<Ppo, 6> kPpos{Ppo::of(1, kPkwSize, 2),  Ppo::of(2, kPkwSize, 6),
                                          Ppo::of(3, 0, 2),         Ppo::of(4, 0, 6),
                                          Ppo::of(5, kPkwSize, 10), Ppo::of(6, 0, 10)};

/// A two-bit field of the header byte.
struct HeaderField {
  uint8_t shift;
  uint8_t highest;
  uint8_t preset;

  constexpr uint8_t of(uint8_t header) const { return header >> shift & 3; }
};

enum FailSafeMode : uint8_t { kStop, kLastSpeed, kFailSafeWords };

inline constexpr HeaderField kFailSafeMode{.shift = 0, .highest = kFailSafeWords, .preset = kStop};
inline constexpr HeaderField kIgnoreZeros{.shift = 2, .highest = 1, .preset = 0};
inline constexpr HeaderField kVendorMode{.shift = 4, .highest = 1, .preset = 1};
inline constexpr uint16_t kPresetCutOffMs = 1;

/// The user parameters that follow the status bytes, as they stand in the telegram.
struct UserParameters {
  static constexpr size_t kCutOffAt = 1;
  static constexpr size_t kFailSafeAt = 3;

  std::array<uint8_t, kFailSafeAt + kMaxPzdSize> bytes;

  uint8_t field(HeaderField which) const { return which.of(bytes[0]); }
  uint16_t cut_off_ms() const { return load_be16(&bytes[kCutOffAt]); }
  const uint8_t* fail_safe_words() const { return &bytes[kFailSafeAt]; }
};

/// DP-V0's one reserved byte, or DP-V1's three.
constexpr size_t status_size(bool dpv1) { return dpv1 ? 3 : 1; }
constexpr size_t user_size(bool dpv1) { return status_size(dpv1) + sizeof(UserParameters); }
/// The six standard bytes, and the block that tells of the drive link.
constexpr size_t diagnosis_size(bool dpv1) { return dpv1 ? 11 : 8; }

/// The seven bytes that every Set_Prm begins with.
enum PrmByte : uint8_t {
  kStationStatus,
  kWatchdogFactor1,
  kWatchdogFactor2,
  kMinTsdr,
  kIdent,
  kGroups = 6,
  kStandardPrmSize,
};

/// In bit times: a slave waits at least this long before it answers.
inline constexpr uint8_t kLeastTsdr = 11;

enum StationStatus : uint8_t {
  kReservedStatus = 0x07,
  kWatchdogOn = 0x08,
  kFreezeAllowed = 0x10,
  kSyncAllowed = 0x20,
  kUnlock = 0x40,
  kLock = 0x80,
};

inline constexpr uint8_t kDpv1Enable = 0x80;  ///< In the first status byte.

struct Parameterisation {
  uint32_t watchdog_ms = 0;  ///< 0 if it is off.
  uint8_t status = 0;
  uint8_t groups = 0;
  bool acyclic = false;  ///< The class 1 master wants DP-V1's services.
  alignas(4) UserParameters user{};
};

/// Why a master was turned away: a pattern for Group51::note(), and its values.
struct Complaint {
  const char* pattern = nullptr;
  uint32_t got = 0;
  uint32_t expected = 0;
};

/// A Set_Prm that asks for the lock. `out` is filled in only if there is no complaint.
Complaint parse_parameters(const Bytes& data, bool dpv1, Parameterisation& out);
/// A Chk_Cfg. `ppo` changes only if there is no complaint.
Complaint parse_configuration(const Bytes& data, Ppo& ppo);

}  // namespace slot51::profibus
