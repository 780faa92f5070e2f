#pragma once

// An assembly is CIP's name for the layout of a cyclic telegram. It has a number, its instance.

#include "profiles/core/telegram_map.hpp"

namespace slot51::cip {

inline constexpr size_t kMaxMappedWords = 9;
inline constexpr size_t kMaxAssemblySize = 2 * (2 + kMaxMappedWords);

/// An output assembly, and the input assembly that goes with it unless another is chosen.
struct AssemblyPair {
  uint16_t output;
  uint16_t input;
  /// The bits of the control word and of the status word that they carry. The reference or the
  /// actual value follows. Zero if they have neither word.
  uint16_t control_mask;
  uint16_t status_mask;
  bool odva;    ///< Else the profile is ABB Drives.
  bool mapped;  ///< They end with the user's mapped words.

  /// Of either assembly, in bytes.
  constexpr size_t size(size_t mapped_words) const {
    return (control_mask != 0 ? 4 : 0) + (mapped ? 2 * mapped_words : 0);
  }
};

/// Those under 100 are the AC drive profile's, and the others are ABB's.
inline constexpr auto kAssemblyPairs = std::to_array<AssemblyPair>({
    {20, 70, 0x0005, 0x0005, true, false},
    {21, 71, 0x0067, 0xFFFF, true, false},
    {121, 171, 0x0067, 0xFFFF, true, true},
    {100, 101, 0xFFFF, 0xFFFF, false, false},
    {102, 103, 0, 0, false, true},
});

/// The pairs that the output and the input assembly in use belong to.
struct AssemblyChoice {
  const AssemblyPair* output = kAssemblyPairs.data();
  const AssemblyPair* input = kAssemblyPairs.data();

  bool operator==(const AssemblyChoice&) const = default;
};

/// An unknown output becomes 20, and an input that does not go with the output becomes its own.
AssemblyChoice choose_assemblies(uint16_t output, uint16_t input);

struct MappedWord {
  uint16_t target = 0;            ///< As in group 51.
  link::ParameterId setting = 0;  ///< The one that gave it, to be named if it cannot work.
};

/// The two assemblies in use. They keep the core's TelegramMap filled, with a field for each word.
class Assemblies final : private core::Converter {
 public:
  explicit Assemblies(core::TelegramMap& map) : map_(map) {}
  Assemblies(const Assemblies&) = delete;

  /// There are at most kMaxMappedWords each way. An assembly that has none ignores them.
  void configure(AssemblyChoice choice, std::span<const MappedWord> outputs,
                 std::span<const MappedWord> inputs);

  AssemblyChoice choice() const { return choice_; }
  uint16_t instance(core::Direction direction) const {
    return direction == core::Direction::kOutput ? choice_.output->output : choice_.input->input;
  }
  size_t size(core::Direction direction) const { return 2 * map_.count(direction); }
  /// The first that the drive cannot serve, outputs before inputs.
  std::optional<MappedWord> first_unusable() const;

  /// Fills in the start of `buffer`, which has room, and returns that part. Outputs read back.
  Bytes read(core::Direction direction, MutableBytes buffer) const;

 private:
  void add_word(core::Direction direction, core::Field field);
  void add_fixed_words(core::Direction direction, uint16_t first, uint16_t second, uint16_t mask);

  // These clear the bits that an assembly does not carry.
  uint32_t to_drive(const core::Field& field, uint32_t value) const override;
  uint32_t from_drive(const core::Field& field, uint32_t value) const override;

  core::TelegramMap& map_;
  AssemblyChoice choice_;
};

}  // namespace slot51::cip
