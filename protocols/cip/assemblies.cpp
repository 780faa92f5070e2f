#include "protocols/cip/assemblies.hpp"

namespace slot51::cip {

using core::Direction;

AssemblyChoice choose_assemblies(uint16_t output, uint16_t input) {
  AssemblyChoice choice;
  for (const AssemblyPair& pair : kAssemblyPairs) {
    if (pair.output == output) {
      choice.output = &pair;
    }
  }
  choice.input = choice.output;
  for (const AssemblyPair& pair : kAssemblyPairs) {
    // An input that has mapped words alone suits either profile.
    if (pair.input == input && (pair.odva == choice.output->odva || pair.status_mask == 0)) {
      choice.input = &pair;
    }
  }
  return choice;
}

void Assemblies::configure(AssemblyChoice choice, std::span<const MappedWord> outputs,
                           std::span<const MappedWord> inputs) {
  SLOT51_ASSERT(outputs.size() <= kMaxMappedWords && inputs.size() <= kMaxMappedWords);
  const auto add_mapped_words = [this](Direction direction, std::span<const MappedWord> words) {
    for (const MappedWord& word : words) {
      add_word(direction, {.target = word.target, .tag = word.setting});
    }
  };
  choice_ = choice;
  map_.reset(std::endian::little, this);
  add_fixed_words(Direction::kOutput, core::kControlWord, core::kReference1,
                  choice.output->control_mask);
  add_fixed_words(Direction::kInput, core::kStatusWord, core::kActual1, choice.input->status_mask);
  if (choice.output->mapped) {
    add_mapped_words(Direction::kOutput, outputs);
  }
  if (choice.input->mapped) {
    add_mapped_words(Direction::kInput, inputs);
  }
}

void Assemblies::add_fixed_words(Direction direction, uint16_t first, uint16_t second,
                                 uint16_t mask) {
  if (mask != 0) {
    add_word(direction, {.target = first, .converted = mask != UINT16_MAX});
    add_word(direction, {.target = second});
  }
}

void Assemblies::add_word(Direction direction, core::Field field) {
  field.offset = static_cast<uint16_t>(size(direction));
  // A field that is refused keeps its place, and first_unusable() tells of it.
  static_cast<void>(map_.add(direction, field));
}

std::optional<MappedWord> Assemblies::first_unusable() const {
  for (const Direction direction : {Direction::kOutput, Direction::kInput}) {
    if (const core::Field* field = map_.first_unusable(direction)) {
      return MappedWord{.target = field->target,
                        .setting = static_cast<link::ParameterId>(field->tag)};
    }
  }
  return std::nullopt;
}

Bytes Assemblies::read(Direction direction, MutableBytes buffer) const {
  SLOT51_ASSERT(buffer.size() >= size(direction));
  map_.read(direction, buffer);
  return buffer.first(size(direction));
}

uint32_t Assemblies::to_drive(const core::Field& /*field*/, uint32_t value) const {
  return value & choice_.output->control_mask;
}

uint32_t Assemblies::from_drive(const core::Field& field, uint32_t value) const {
  return value & (field.target == core::kControlWord ? choice_.output->control_mask
                                                     : choice_.input->status_mask);
}

}  // namespace slot51::cip
