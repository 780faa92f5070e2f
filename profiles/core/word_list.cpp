// The parts of ProcessData that deal with a WordList.

#include "profiles/core/process_data.hpp"

namespace slot51::core {
namespace {

using Form = Channel::Form;
using Kind = Channel::Kind;

void reach(uint16_t& count, size_t index) {
  count = std::max(count, static_cast<uint16_t>(index + 1));
}

}  // namespace

bool ProcessData::add(WordList& list, Direction direction, Channel channel, size_t offset) {
  if (list.count_ == WordList::kCapacity || channel.form == Form::kWide) {
    return false;
  }
  link::Command& command = link_.command();
  uint16_t* target = &nowhere_;
  if (channel.form == Form::kToDrive) {
    target = &command.data[channel.word];
    list.data_sets_ |= static_cast<uint16_t>(1U << channel.word / link::kWordsPerDataSet);
  } else if (channel.kind == Kind::kOutputParameter) {
    target = &command.mapped[channel.word];
    list.parameters_ |= static_cast<uint16_t>(1U << channel.index);
  }
  WordList::Word& word = list.words_[list.count_++];
  word = {.target = target, .offset = offset, .channel = channel};
  if (direction == Direction::kOutput || target != &nowhere_) {
    return true;
  }

  static constexpr uint16_t kZero = 0;
  word.source = &kZero;
  if (channel.form == Form::kFromProfile) {
    word.source = &profile_words_[channel.word];
    list.profile_words_ |= static_cast<uint8_t>(1U << channel.word);
  } else if (channel.kind == Kind::kDataWord) {
    word.source = &link_.status().data[channel.word];
    reach(list.data_words_, channel.word);
  } else if (channel.kind == Kind::kInputParameter) {
    word.source = &link_.status().mapped[channel.word];
    reach(list.mapped_words_, channel.word);
  }
  return true;
}

void ProcessData::write(const WordList& list, const uint8_t* telegram) {
  written_data_sets_ |= list.data_sets_;
  control_word_fresh_ = true;
  written_parameters_ |= list.parameters_;
  if (list.big_endian_) {
    for (const WordList::Word& word : list.words()) {
      *word.target = load_be16(telegram + word.offset);
    }
  } else {
    for (const WordList::Word& word : list.words()) {
      *word.target = load_le16(telegram + word.offset);
    }
  }
}

void ProcessData::read(const WordList& list, uint8_t* telegram) {
  const link::Status& status = link_.status();
  if (profile_ == nullptr || status.data.size() < list.data_words_ ||
      (map_in_force_ ? status.mapped.size() : 0) < list.mapped_words_) {
    for (const WordList::Word& word : list.words()) {
      (list.big_endian_ ? store_be16 : store_le16)(telegram + word.offset,
                                                   static_cast<uint16_t>(read(word.channel)));
    }
    return;
  }
  if ((list.profile_words_ & 1U) != 0) {
    profile_words_[0] = profile_->status_word(control_);
  }
  if ((list.profile_words_ & 2U) != 0) {
    profile_words_[1] = profile_->actual_value(control_);
  }
  if (list.big_endian_) {
    for (const WordList::Word& word : list.words()) {
      store_be16(telegram + word.offset, *word.source);
    }
  } else {
    for (const WordList::Word& word : list.words()) {
      store_le16(telegram + word.offset, *word.source);
    }
  }
}

}  // namespace slot51::core
