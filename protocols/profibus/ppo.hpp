#pragma once

// The layouts of the cyclic telegram, of which a master chooses one with Chk_Cfg. The GSD files are
// written from the same table.

#include <array>

#include "hal/support/bytes.hpp"
#include "hal/support/result.hpp"
#include "profiles/core/condition.hpp"
#include "profiles/profidrive/pkw.hpp"

namespace slot51::profibus {

inline constexpr size_t kPkwSize = profidrive::Pkw::kSize;
inline constexpr size_t kMaxPzdSize = 2 * profidrive::kMaxWords;
inline constexpr size_t kMaxPpoSize = kPkwSize + kMaxPzdSize;

/// A parameter/process data object: the parameter channel (PKW) if it has one, and then the process
/// data words (PZD). It is the same both ways.
struct alignas(4) Ppo {
  /// An identifier in Chk_Cfg is these bits (words, in and out, consistent), and in the low four
  /// the number of words less one.
  static constexpr uint8_t kConsistentWords = 0xF0;
  static constexpr uint8_t kPkwIdentifier = kConsistentWords | (kPkwSize / 2 - 1);

  static constexpr Ppo of(uint8_t type, uint8_t pkw_size, uint8_t words) {
    return {type, pkw_size, static_cast<uint8_t>(pkw_size + 2 * words),
            static_cast<uint8_t>(kConsistentWords | (words - 1))};
  }
  constexpr size_t pzd_size() const { return size_t{size} - pkw_size; }
  /// The identifiers of Chk_Cfg, the first of two in the high byte.
  constexpr uint16_t configuration() const {
    return static_cast<uint16_t>((pkw_size != 0 ? kPkwIdentifier << 8 : 0) | pzd_identifier);
  }

  uint8_t type;
  uint8_t pkw_size;
  uint8_t size;  ///< Of the whole telegram, in bytes.
  uint8_t pzd_identifier;
};

// With its type deduced, GCC 12 would put it in RAM.
inline constexpr std::array<Ppo, 6> kPpos{Ppo::of(1, kPkwSize, 2),  Ppo::of(2, kPkwSize, 6),
                                          Ppo::of(3, 0, 2),         Ppo::of(4, 0, 6),
                                          Ppo::of(5, kPkwSize, 10), Ppo::of(6, 0, 10)};

/// The PPO that the data of a Chk_Cfg names.
Result<Ppo, core::Finding> parse_configuration(Bytes data);

}  // namespace slot51::profibus
