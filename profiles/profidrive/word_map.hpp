#pragma once

#include "profiles/core/core.hpp"
#include "profiles/profidrive/parameter.hpp"

namespace slot51::profidrive {

/// The target of each word of a telegram (PZD1 to PZD10), which parameters 915 and 916 show. It
/// keeps the core's TelegramMap filled, with a field for each word.
///
/// A `word` counts from 0. A target is 0, a data word or a drive parameter, as in group 51.
class WordMap {
 public:
  using Direction = core::Direction;
  using Words = std::array<uint16_t, kMaxWords>;

  /// The control word and reference, and the status word and actual value, cannot be moved.
  static constexpr size_t kFixedWords = 2;

  /// It begins with the fixed words alone.
  explicit WordMap(core::Core& core);

  uint16_t target(Direction direction, size_t word) const {
    return core_.telegram_map().field(direction, word).target;
  }
  Words targets(Direction direction) const;
  /// Why that word cannot have its target in the map `wanted`, as far as the adapter can tell
  /// without the drive.
  Error check(Direction direction, size_t word, const Words& wanted) const;

  /// Puts a whole map in force. What it says of the fixed words is ignored. If nothing changes,
  /// the drive is not troubled with it.
  void assign(const Words& outputs, const Words& inputs);
  void assign(Direction direction, size_t word, uint16_t target);
  /// False if the adapter or, by now, the drive has refused the word's target, or if an earlier
  /// output has it too. Both are configuration errors.
  bool usable(Direction direction, size_t word) const;

 private:
  void fill(const Words& outputs, const Words& inputs);

  core::Core& core_;
};

}  // namespace slot51::profidrive
