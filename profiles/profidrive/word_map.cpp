#include "profiles/profidrive/word_map.hpp"

#include <algorithm>

namespace slot51::profidrive {
namespace {

using core::Direction;

constexpr WordMap::Words kFixedOutputs{core::kControlWord, core::kReference1};
constexpr WordMap::Words kFixedInputs{core::kStatusWord, core::kActual1};

bool same_free_words(const WordMap::Words& one, const WordMap::Words& other) {
  return std::ranges::equal(std::span(one).subspan(WordMap::kFixedWords),
                            std::span(other).subspan(WordMap::kFixedWords));
}

}  // namespace

WordMap::WordMap(core::Core& core) : core_(core) { fill({}, {}); }

WordMap::Words WordMap::targets(Direction direction) const {
  Words words{};
  for (size_t word = 0; word < kMaxWords; ++word) {
    words[word] = target(direction, word);
  }
  return words;
}

Error WordMap::check(Direction direction, size_t word, const Words& wanted) const {
  if (word < kFixedWords) {
    return wanted[word] == target(direction, word) ? Error::kNone : Error::kReadOnly;
  }
  const uint16_t target = wanted[word];
  if (target == 0) {
    return Error::kNone;
  }
  const bool output = direction == Direction::kOutput;
  const bool parameter = target >= core::kFirstParameter && target <= core::kLastParameter;
  const bool data_word = target <= core_.process_data().data_words() &&
                         (!output || core::ProcessData::goes_to_drive(target));
  if (!parameter && !data_word) {
    return Error::kCannotMap;
  }
  if (std::ranges::count(wanted, target) > 1) {
    // Two inputs from one source share a place on the drive link, so they need no more room.
    return output ? Error::kMappedTwice : Error::kNone;
  }
  const auto parameters =
      std::ranges::count_if(wanted, [](uint16_t each) { return each >= core::kFirstParameter; });
  return parameter && parameters > core_.link().identity().mapped_parameters ? Error::kMapFull
                                                                             : Error::kNone;
}

void WordMap::assign(const Words& outputs, const Words& inputs) {
  if (!same_free_words(outputs, targets(Direction::kOutput)) ||
      !same_free_words(inputs, targets(Direction::kInput))) {
    fill(outputs, inputs);
  }
}

void WordMap::assign(Direction direction, size_t word, uint16_t target) {
  Words outputs = targets(Direction::kOutput);
  Words inputs = targets(Direction::kInput);
  Words& changed = direction == Direction::kOutput ? outputs : inputs;
  changed[word] = target;
  assign(outputs, inputs);
}

void WordMap::fill(const Words& outputs, const Words& inputs) {
  core::TelegramMap& map = core_.telegram_map();
  const auto add = [&map](Direction direction, const Words& fixed, const Words& free) {
    for (size_t word = 0; word < kMaxWords; ++word) {
      // A field that is refused keeps its place, and usable() tells of it.
      static_cast<void>(map.add(direction, {.target = word < kFixedWords ? fixed[word] : free[word],
                                            .offset = static_cast<uint16_t>(2 * word)}));
    }
  };
  map.reset(std::endian::big);
  add(Direction::kOutput, kFixedOutputs, outputs);
  add(Direction::kInput, kFixedInputs, inputs);
}

bool WordMap::usable(Direction direction, size_t word) const {
  const core::TelegramMap& map = core_.telegram_map();
  return map.usable(direction, word) && !(direction == Direction::kOutput && map.displaced(word));
}

}  // namespace slot51::profidrive
