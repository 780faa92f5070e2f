#pragma once

// What a master sends with Set_Prm: the seven bytes that DP defines (IEC 61158), one reserved
// byte or DP-V1's three status bytes, and the RPBA-01's user parameters. The GSD files are written
// from the same constants.

#include <optional>

#include "protocols/profibus/ppo.hpp"

namespace slot51::profibus {

enum PrmByte : uint8_t {
  kStationStatus,
  kWatchdogFactor1,
  kWatchdogFactor2,
  kMinTsdr,
  kIdent,
  kGroups = 6,
  kStandardPrmSize,
};

/// The bits of the byte at kStationStatus.
enum StationStatus : uint8_t {
  kReservedStatus = 0x07,
  kWatchdogOn = 0x08,
  kFreezeAllowed = 0x10,
  kSyncAllowed = 0x20,
  kUnlock = 0x40,
  kLock = 0x80,  ///< The master claims the slave for itself.
};

/// In bit times: a slave waits at least this long before it answers.
inline constexpr uint8_t kLeastTsdr = 11;

inline constexpr uint8_t kDpv1Enable = 0x80;  ///< In the first status byte.

/// A two-bit field of the header byte, which is the first of the user parameters.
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

/// The user parameters, as they stand in the telegram. The loop decodes them when it needs them.
struct UserParameters {
  static constexpr size_t kCutOffAt = 1;
  static constexpr size_t kFailSafeAt = 3;

  uint8_t field(HeaderField which) const { return which.of(bytes[0]); }
  uint16_t cut_off_ms() const { return load_be16(&bytes[kCutOffAt]); }
  Bytes fail_safe_words() const { return Bytes(bytes).subspan(kFailSafeAt); }

  std::array<uint8_t, kFailSafeAt + kMaxPzdSize> bytes;
};

/// DP-V0's one reserved byte, or DP-V1's three.
constexpr size_t status_size(bool dpv1) { return dpv1 ? 3 : 1; }
constexpr size_t user_size(bool dpv1) { return status_size(dpv1) + sizeof(UserParameters); }

struct Parameterisation {
  /// Takes over the data of a Set_Prm in which check_parameters() has found nothing wrong.
  void assign(Bytes data, bool dpv1);

  uint32_t watchdog_ms = 0;  ///< 0 if it is off.
  bool freeze_allowed = false;
  bool sync_allowed = false;
  uint8_t groups = 0;    ///< A Global_Control may be for some groups of slaves only.
  bool acyclic = false;  ///< The class 1 master wants DP-V1's services.
  alignas(4) UserParameters user{};
};

/// Why a Set_Prm that asks for the lock gets Prm_Fault, if it does.
std::optional<core::Finding> check_parameters(Bytes data, bool dpv1);

}  // namespace slot51::profibus
