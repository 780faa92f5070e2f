#pragma once

// The modules and their start-up records. The firmware works from these tables, and the GSDML is
// written from them. The numbers are those of ABB's GSDML.

#include "hal/support/fixed_vector.hpp"
#include "profiles/core/identity.hpp"
#include "profiles/profidrive/parameter.hpp"
#include "profiles/profidrive/word_map.hpp"
#include "protocols/profinet/subslot.hpp"

namespace slot51::profinet {

inline constexpr uint32_t kProfidriveApi = profidrive::kProfileId;
inline constexpr uint16_t kDeviceInstance = 1;

/// In ticks of 31.25 µs, so from 250 µs to 4 ms. A cycle is a send clock times a reduction ratio.
inline constexpr std::array<uint16_t, 5> kSendClocks{8, 16, 32, 64, 128};
inline constexpr uint16_t kMaxReductionRatio = 512;

/// The words of a telegram: the control word and reference, and then up to eight that are mapped.
inline constexpr uint8_t kFixedWords = profidrive::WordMap::kFixedWords;
inline constexpr uint8_t kMaxExtraWords = profidrive::kMaxWords - kFixedWords;

enum class Role : uint8_t {
  kAccessPoint,  ///< The device as a whole.
  kInterface,
  kPort,
  kPpo,
  kParameterAccess,
  kTelegram,
  kInputWord,
  kOutputWord,
};

struct Submodule : SubmoduleId {
  Role role = Role::kAccessPoint;
  uint8_t input_words = 0;
  uint8_t output_words = 0;
  uint8_t first_word = 0;  ///< Where its words are in the telegram.

  /// Those that have words have a start-up record.
  constexpr bool has_words() const { return input_words != 0 || output_words != 0; }
};

// Each of these is {{{API, slot, subslot}, module, submodule}, role, input words, output words}.

inline constexpr Submodule kAccessPoint{{{0, 0, 1}, 1, 0}, Role::kAccessPoint};
inline constexpr Submodule kInterface{{{0, 0, 0x8000}, 1, 1}, Role::kInterface};
inline constexpr Submodule kPort{{{0, 0, 0x8001}, 1, 2}, Role::kPort};

struct Ppo {
  uint8_t type;
  Submodule submodule;
};

/// Vendor mode has one of these in slot 1.
inline constexpr std::array<Ppo, 3> kPpos{{
    {3, {{{0, 1, 1}, 0x100, 0}, Role::kPpo, 2, 2}},
    {4, {{{0, 1, 1}, 0x200, 0}, Role::kPpo, 6, 6}},
    {6, {{{0, 1, 1}, 0x300, 0}, Role::kPpo, 10, 10}},
}};

/// PROFIdrive mode has the drive object there. Its extra words go in the subslots from 3 to 18.
inline constexpr uint32_t kDriveObject = 0x10;
inline constexpr Submodule kParameterAccess{{{kProfidriveApi, 1, 1}, kDriveObject, 0xFFFF},
                                            Role::kParameterAccess};
inline constexpr Submodule kTelegram1{
    {{kProfidriveApi, 1, 2}, kDriveObject, 1}, Role::kTelegram, 2, 2};
inline constexpr Submodule kInputWord{
    {{kProfidriveApi, 1, 3}, kDriveObject, 0x68}, Role::kInputWord, 1, 0};
inline constexpr Submodule kOutputWord{
    {{kProfidriveApi, 1, 3}, kDriveObject, 0x67}, Role::kOutputWord, 0, 1};
inline constexpr uint16_t kFirstWordSubslot = 3;
inline constexpr uint16_t kLastWordSubslot = kFirstWordSubslot + 2 * kMaxExtraWords - 1;

/// What becomes of the outputs while the PLC is in STOP, or marks them bad.
enum class StopAction : uint8_t { kStop, kFreeze, kFailSafe };

/// The action whose code is 0. Vendor mode lacks kStop, so its codes are one less.
constexpr StopAction first_stop_action(Role role) {
  return role == Role::kPpo ? StopAction::kFreeze : StopAction::kStop;
}

/// Who maps the first four extra words each way. 51.26 has the same codes, and kAsRecordSays.
enum class MappingSource : uint8_t { kRecord, kGroup51, kAsRecordSays };

/// The index of the start-up record, which a controller writes before cyclic data begins.
inline constexpr uint16_t kStartUpIndex = 1;

/// One field of a start-up record.
struct RecordField {
  enum class Kind : uint8_t { kStopAction, kSource, kReserved, kOutput, kInput, kFailSafe };

  Kind kind = Kind::kReserved;
  uint8_t word = 0;  ///< In the telegram.

  constexpr size_t size() const { return kind < Kind::kOutput ? 1 : 2; }
};

/// In wire order, with no gaps. Empty for a submodule that has no such record.
FixedVector<RecordField, 28> start_up_fields(const Submodule& submodule);

}  // namespace slot51::profinet
