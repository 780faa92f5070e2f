#include "profiles/core/process_data.hpp"

#include "profiles/link/quantity.hpp"

namespace slot51::core {
namespace {

Channel channel_of(uint16_t data_word) {
  using Form = Channel::Form;
  const bool from_profile = data_word == kStatusWord || data_word == kActual1;
  return {.kind = Channel::Kind::kDataWord,
          .index = static_cast<uint8_t>(data_word),
          .word = static_cast<uint8_t>(ProcessData::place_of(data_word)),
          .form = ProcessData::goes_to_drive(data_word) ? Form::kToDrive
                  : from_profile                        ? Form::kFromProfile
                                                        : Form::kWord};
}

uint16_t bit(size_t index) { return static_cast<uint16_t>(1U << index); }

uint32_t value_in(const link::MappedWords& words, size_t first, bool wide) {
  const uint32_t low = words.value_at(first);
  return wide ? low | uint32_t{words.value_at(first + 1)} << 16 : low;
}

}  // namespace

void ProcessData::use(Profile* profile) {
  if (profile == profile_) {
    return;
  }
  disarm();
  profile_ = profile;
  if (profile_ != nullptr) {
    profile_->take_up(control_);
  }
}

uint16_t ProcessData::read_word(uint16_t data_word) const {
  if (profile_ != nullptr && data_word == kStatusWord) {
    return profile_->status_word(control_);
  }
  if (profile_ != nullptr && data_word == kActual1) {
    return profile_->actual_value(control_);
  }
  const link::DataWords& words = goes_to_drive(data_word) ? control_.outputs() : control_.inputs();
  return words.value_at(place_of(data_word));
}

void ProcessData::write_word(uint16_t data_word, uint16_t value) {
  if (goes_to_drive(data_word)) {
    write_place(place_of(data_word), value);
  }
}

uint16_t ProcessData::status_word() const {
  return profile_ != nullptr ? profile_->status_word(control_) : control_.inputs().value_at(0);
}

void ProcessData::change_map() {
  if (map_in_force_) {
    held_entries_ = map_.inputs;
    held_words_ = link_.status().mapped;
  }
  map_changed_ = true;
  map_in_force_ = false;
}

void ProcessData::clear_map() {
  change_map();
  map_.outputs.clear();
  map_.inputs.clear();
  written_parameters_ = 0;
  link_.command().fresh_parameters = 0;
  link_.command().mapped.clear();
}

Result<Channel, MapError> ProcessData::map(Direction direction, uint16_t target,
                                           link::Width width) {
  const bool output = direction == Direction::kOutput;
  if (target == 0) {
    return Channel{};
  }
  if (target <= kLastDataWord) {
    if (target > data_words()) {
      return MapError::kAbsent;
    }
    if (output && !goes_to_drive(target)) {
      return MapError::kReadOnly;
    }
    return channel_of(target);
  }
  const bool quantity = target >= link::kFirstQuantity && width == link::Width::kFull;
  if (!quantity && (target < kFirstParameter || target > kLastParameter)) {
    return MapError::kUnsupported;
  }

  link::MapEntries& entries = output ? map_.outputs : map_.inputs;
  size_t index = 0;
  size_t word = 0;
  // A second output to a parameter shares the first one's channel, even if its width is another.
  while (index < entries.size() &&
         (entries[index].id != target || (!output && entries[index].width != width))) {
    word += entries[index++].words();
  }
  if (index == entries.size()) {
    const link::MapEntry wanted{.id = target, .width = width};
    if (index >= link_.identity().mapped_parameters || !entries.push_back(wanted)) {
      return MapError::kTooMany;
    }
    change_map();
    if (output) {
      link_.command().mapped.resize(word + wanted.words());
    }
  }
  return Channel{.kind = output ? Channel::Kind::kOutputParameter : Channel::Kind::kInputParameter,
                 .index = static_cast<uint8_t>(index),
                 .word = static_cast<uint8_t>(word),
                 .form = entries[index].words() == 2 ? Channel::Form::kWide : Channel::Form::kWord};
}

link::Error ProcessData::verdict(Channel channel) const {
  switch (channel.kind) {
    case Channel::Kind::kOutputParameter:
      return link_.map_reply().outputs.value_at(channel.index);
    case Channel::Kind::kInputParameter:
      return link_.map_reply().inputs.value_at(channel.index);
    default:
      return link::Error::kNone;
  }
}

uint32_t ProcessData::read(Channel channel) const {
  const bool wide = channel.form == Channel::Form::kWide;
  switch (channel.kind) {
    case Channel::Kind::kInputParameter:
      return map_in_force() ? value_in(link_.status().mapped, channel.word, wide)
                            : held_input(map_.inputs[channel.index]);
    case Channel::Kind::kOutputParameter:
      return value_in(link_.command().mapped, channel.word, wide);
    case Channel::Kind::kDataWord:
      return channel.form == Channel::Form::kWord ? control_.inputs().value_at(channel.word)
                                                  : read_word(channel.index);
    default:
      return 0;
  }
}

void ProcessData::write(Channel channel, uint32_t value) {
  if (channel.form == Channel::Form::kToDrive) {
    write_place(channel.word, static_cast<uint16_t>(value));
  } else if (channel.kind == Channel::Kind::kOutputParameter) {
    link::MappedWords& words = link_.command().mapped;
    words[channel.word] = static_cast<uint16_t>(value);
    if (channel.form == Channel::Form::kWide) {
      words[channel.word + 1U] = static_cast<uint16_t>(value >> 16);
    }
    written_parameters_ |= bit(channel.index);
  }
}

void ProcessData::write_place(size_t place, uint16_t value) {
  link::DataWords& words = link_.command().data;
  if (place < words.size()) {
    words[place] = value;
    control_word_fresh_ = control_word_fresh_ || place == 0;
    written_data_sets_ |= bit(place / link::kWordsPerDataSet);
  }
}

uint32_t ProcessData::held_input(const link::MapEntry& entry) const {
  size_t word = 0;
  for (const link::MapEntry& held : held_entries_) {
    if (held == entry) {
      return value_in(held_words_, word, entry.words() == 2);
    }
    word += held.words();
  }
  return 0;
}

bool ProcessData::in_flight(Channel channel) const {
  return channel.kind == Channel::Kind::kOutputParameter &&
         (link_.command().fresh_parameters & bit(channel.index)) != 0;
}

bool ProcessData::refused(Channel channel) const {
  return channel.kind == Channel::Kind::kOutputParameter &&
         (link_.status().refused_parameters & bit(channel.index)) != 0;
}

Ticket ProcessData::commit() {
  link::Command& command = link_.command();
  if (profile_ != nullptr && (written_data_sets_ & 1U) != 0) {
    profile_->apply(control_);
    if (!control_word_fresh_) {
      disarm();  // A reference must not bring an old control word back to life.
    }
  }
  if (!link_.up()) {
    disarm();  // A stop may wait for the drive to come back, but a start may not.
  }
  command.fresh_parameters |= written_parameters_;
  command.fresh_data_sets |= written_data_sets_;
  send();

  last_commit_ = {command.sequence};
  if (written_parameters_ != 0) {
    if (written_parameters_ != newest_parameters_) {
      note_parameter_writes();
      newest_parameters_ = written_parameters_;
    }
    newest_write_ = last_commit_;
  }
  if (written_data_sets_ != 0) {
    last_data_write_ = last_commit_;
  }
  written_parameters_ = written_data_sets_ = 0;
  return last_commit_;
}

void ProcessData::on_news(const link::AdapterEnd::News& news) {
  link::Command& command = link_.command();
  if (news.lost) {
    // What the drive has not taken by now must not surprise anyone when it comes back.
    command.fresh_parameters = 0;
    disarm();
  }
  if (news.session) {
    last_commit_ = {command.sequence};
    change_map();
    held_entries_.clear();  // The drive may be another now.
    size_t words = 0;
    for (const link::MapEntry& entry : map_.outputs) {
      words += entry.words();
    }
    command.mapped.resize(words);
    if (profile_ != nullptr) {
      profile_->take_up(control_);
    }
  }
  map_in_force_ =
      !map_changed_ && link_.status().map_id == map_.id && link_.map_reply().id == map_.id;
  if (news.status) {
    expire_fresh_marks();
  }
  if (profile_ != nullptr && (news.status || news.identity)) {
    profile_->follow(control_);
  }
}

void ProcessData::note_parameter_writes() {
  for (size_t index = 0; newest_parameters_ >> index != 0; ++index) {
    if ((newest_parameters_ & bit(index)) != 0) {
      last_write_[index] = newest_write_;
    }
  }
}

void ProcessData::expire_fresh_marks() {
  link::Command& command = link_.command();
  for (size_t index = 0; command.fresh_parameters >> index != 0; ++index) {
    if (taken((newest_parameters_ & bit(index)) != 0 ? newest_write_ : last_write_[index])) {
      command.fresh_parameters &= static_cast<uint16_t>(~bit(index));
    }
  }
  if (taken(last_data_write_)) {
    command.fresh_data_sets = 0;
  }
  if (taken(last_commit_)) {
    last_commit_ = {link_.status().sequence};  // Or it would seem untaken once the numbers wrap.
  }
}

void ProcessData::disarm() {
  control_word_fresh_ = false;
  if (control_.run_ordered() && (control_.start_pending() || !control_.running_for_bus())) {
    control_.stop(link::StopMode::kAsConfigured);
  }
  if (profile_ != nullptr) {
    profile_->disarm(control_);
  }
}

void ProcessData::flush() {
  // The status word is only for the drive's display, so a commit does not wait for it.
  control_.order().status_word = status_word();
  if ((map_changed_ && link_.up()) || control_.order() != sent_) {
    send();
  }
}

void ProcessData::send() {
  if (map_changed_ && link_.up()) {
    map_changed_ = false;
    map_.id = static_cast<uint8_t>(map_.id % UINT8_MAX + 1);
    link_.send(map_);
    link_.command().map_id = map_.id;
  }
  sent_ = control_.order();
  link_.send_command();
}

}  // namespace slot51::core
