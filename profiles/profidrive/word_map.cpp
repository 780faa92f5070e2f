#include "profiles/profidrive/word_map.hpp"

namespace slot51::profidrive {

WordMap::WordMap(core::ProcessData& data) : data_(data) {
  sides_[0].targets = {core::kControlWord, core::kReference1};
  sides_[1].targets = {core::kStatusWord, core::kActual1};
  apply();
}

Error WordMap::check(Direction direction, size_t word, const Words& wanted) const {
  const uint16_t target = wanted[word];
  if (word < kFixedWords) {
    return target == targets(direction)[word] ? Error::kNone : Error::kReadOnly;
  }
  if (target == 0) {
    return Error::kNone;
  }
  const bool output = direction == Direction::kOutput;
  const bool parameter = target >= core::kFirstParameter && target <= core::kLastParameter;
  const bool data_word =
      target <= data_.data_words() && (!output || core::ProcessData::goes_to_drive(target));
  if (!parameter && !data_word) {
    return Error::kCannotMap;
  }
  size_t parameters = 1;
  for (size_t other = 0; other < kMaxWords; ++other) {
    if (other != word && wanted[other] == target) {
      return output ? Error::kMappedTwice : Error::kNone;
    }
    parameters += other != word && wanted[other] >= core::kFirstParameter ? 1U : 0U;
  }
  return parameter && parameters > data_.control().identity().mapped_parameters ? Error::kMapFull
                                                                                : Error::kNone;
}

void WordMap::prepare(Direction direction, size_t word, uint16_t target) {
  uint16_t& present = sides_[static_cast<size_t>(direction)].targets[word];
  if (word >= kFixedWords && present != target) {
    present = target;
    if (direction == Direction::kInput) {
      inputs_[word] = 0;
    }
    changed_ = true;
  }
}

void WordMap::apply() {
  if (!changed_) {
    return;
  }
  changed_ = false;
  listed_ = 0;
  outputs_.clear();
  data_.clear_map();
  for (const Direction direction : {Direction::kOutput, Direction::kInput}) {
    Side& words = sides_[static_cast<size_t>(direction)];
    for (size_t word = 0; word < kMaxWords; ++word) {
      uint16_t target = words.targets[word];
      // Of two outputs to one place, the first has it: nothing may overwrite the control word.
      for (size_t before = 0; before < word && direction == Direction::kOutput; ++before) {
        target = words.targets[before] == target ? 0 : target;
      }
      words.channels[word] =
          data_.map(direction, target).value_or({});  // A refusal leaves it unused.
    }
  }
}

bool WordMap::usable(Direction direction, size_t word) const {
  const core::Channel channel = side(direction).channels[word];
  return target(direction, word) == 0 ||
         (channel.used() &&
          (!data_.map_in_force() || data_.verdict(channel) == link::Error::kNone));
}

void WordMap::write(Bytes words) {
  if (const size_t count = std::min(words.size() / 2, kMaxWords); count != listed_) {
    outputs_.clear();
    for (listed_ = 0; listed_ < count; ++listed_) {
      data_.add(outputs_, Direction::kOutput, side(Direction::kOutput).channels[listed_],
                2 * listed_);
    }
  }
  data_.write(outputs_, words.data());
  data_.commit();
}

void WordMap::read(MutableBytes words) {
  const bool in_force = data_.map_in_force();
  for (size_t word = 0; word < std::min(words.size() / 2, kMaxWords); ++word) {
    const core::Channel channel = side(Direction::kInput).channels[word];
    if (in_force || channel.kind != core::Channel::Kind::kInputParameter) {
      inputs_[word] = static_cast<uint16_t>(data_.read(channel));
    }
    store_be16(&words[2 * word], inputs_[word]);
  }
}

}  // namespace slot51::profidrive
