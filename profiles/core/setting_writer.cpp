#include "profiles/core/setting_writer.hpp"

#include <bit>
#include <utility>

#include "profiles/core/record_keys.hpp"

namespace slot51::core {
namespace {

constexpr uint8_t kKey = kCoreRecords;
constexpr uint8_t kVersion = 1;

}  // namespace

SettingWriter::SettingWriter(RecordStore& store, const link::Hello& module) : store_(store) {
  const auto found = store.load(kKey, record_);
  if (found && found->version == kVersion && found->size == record_.size() &&
      load_le16(record_.data()) == module.module_type && batch() >> module.settings.size() == 0) {
    step_ = Step::kWrite;
    write_again();
  } else {
    record_ = {};
    store_le16(record_.data(), module.module_type);
  }
}

void SettingWriter::add(size_t index, uint16_t value) {
  const size_t place = index - link::kFirstSetting;
  SLOT51_ASSERT(place < link::kMaxSettings);
  store_le16(&record_[kValuesAt + 2 * place], value);
  set_batch(batch() | 1U << place);
  unwritten_ |= 1U << place;
  step_ = Step::kRecord;
}

void SettingWriter::complete(link::SettingValues& values) const {
  for (size_t place = 0; batch() >> place != 0 && place < values.size(); ++place) {
    if ((batch() >> place & 1U) != 0) {
      values[place] = value_at(place);
    }
  }
}

void SettingWriter::write_again() {
  unwritten_ = batch();
  writing_ = 0;
}

link::ParameterId SettingWriter::poll(Parameters& parameters) {
  if (access_.pending() || save_.pending()) {
    return 0;
  }
  if (writing_ != 0 && access_.error() == link::Error::kNoAnswer) {
    write_again();
  }
  const link::ParameterId written = std::exchange(writing_, 0);
  const bool refused = written != 0 && access_.error() != link::Error::kNone;
  // If the record cannot be saved, the drive still gets the settings; only a power cut could then
  // leave a part of them.
  if (step_ == Step::kEmptyRecord) {
    step_ = Step::kIdle;
  } else if (refused || unwritten_ == 0) {
    set_batch(unwritten_ = 0);
    store_.save(save_, kKey, kVersion, {});
    step_ = Step::kEmptyRecord;
  } else if (step_ == Step::kRecord) {
    store_.save(save_, kKey, kVersion, record_);
    step_ = Step::kWrite;
  } else {
    write_next(parameters);
  }
  return refused ? written : 0;
}

void SettingWriter::write_next(Parameters& parameters) {
  const auto place = static_cast<size_t>(std::bit_width(unwritten_)) - 1;
  unwritten_ &= ~(1U << place);
  writing_ = link::setting_parameter(link::kFirstSetting + place);
  parameters.submit(access_, {.operation = link::Operation::kWrite,
                              .width = link::Width::kWord,
                              .id = writing_,
                              .value = value_at(place)});
}

}  // namespace slot51::core
