#include "profiles/core/group51.hpp"

#include <bit>

namespace slot51::core {
namespace {

size_t place_of(size_t index) {
  SLOT51_ASSERT(index >= link::kFirstSetting && index < link::kFirstSetting + link::kMaxSettings);
  return index - link::kFirstSetting;
}

}  // namespace

Group51::Group51(link::AdapterEnd& link, RecordStore& store, Diagnostics& diagnostics,
                 const link::Hello& module)
    : link_(link), diagnostics_(diagnostics), module_(module), writer_(store, module) {
  diagnostics_.set(condition::kSaveResumed, writer_.busy());
}

uint16_t Group51::operator[](size_t index) const { return link_.settings()[index]; }

size_t Group51::first_invalid() const {
  size_t index = link::kFirstSetting;
  for (const link::SettingSpec& spec : module_.settings) {
    if ((*this)[index] < spec.minimum || (*this)[index] > spec.maximum) {
      return index;
    }
    ++index;
  }
  return 0;
}

void Group51::show(size_t index, uint16_t value) {
  const size_t place = place_of(index);
  const uint32_t bit = 1U << place;
  if ((shown_ & bit) == 0 || shown_values_[place] != value) {
    shown_ |= bit;
    shown_values_.resize(static_cast<size_t>(std::bit_width(shown_)));
    shown_values_[place] = value;
    changed_ = true;
  }
}

void Group51::stop_showing(size_t index) {
  const uint32_t bit = 1U << place_of(index);
  changed_ = changed_ || (shown_ & bit) != 0;
  shown_ &= ~bit;
}

void Group51::store(size_t index, uint16_t value) {
  diagnostics_.clear(condition::kSettingNotStored);
  writer_.add(index, value);
  changed_ = changed_ || shown_ != 0;
}

void Group51::on_news(const link::AdapterEnd::News& news) {
  if (news.lost) {
    writer_.write_again();
  }
  if (news.settings) {
    writer_.complete(link_.settings().values);
    shown_ = 0;
    shown_values_.clear();
    changed_ = true;
    diagnostics_.clear(condition::kSettingNotStored);
  }
  if (news.refreshed()) {
    diagnostics_.clear(condition::kSaveResumed);
  }
}

void Group51::flush(Parameters& parameters) {
  if (!link_.up() || !writer_.busy()) {
    return;
  }
  const uint32_t batch = writer_.batch();
  if (const link::ParameterId refused = writer_.poll(parameters)) {
    diagnostics_.raise(condition::kSettingNotStored, {refused});
  }
  changed_ = changed_ || (shown_ & (batch ^ writer_.batch())) != 0;
}

void Group51::update(link::Report& report) {
  changed_ = false;
  report.refreshes = link_.settings().refreshes;
  // The drive refuses a write to a setting that is shown, so those being stored are not.
  report.live = shown_ & ~writer_.batch();
  report.live_values = shown_values_;
}

}  // namespace slot51::core
