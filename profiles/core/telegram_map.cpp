#include "profiles/core/telegram_map.hpp"

#include "profiles/core/conditions.hpp"

namespace slot51::core {
namespace {

constexpr size_t kWordSize = 2;

uint32_t load(Bytes bytes, std::endian order) {
  uint32_t value = 0;
  for (size_t index = 0; index < bytes.size(); ++index) {
    value = value << 8 | bytes[order == std::endian::big ? index : bytes.size() - 1 - index];
  }
  return value;
}

void store(MutableBytes bytes, std::endian order, uint32_t value) {
  for (size_t index = 0; index < bytes.size(); ++index, value >>= 8) {
    bytes[order == std::endian::big ? bytes.size() - 1 - index : index] =
        static_cast<uint8_t>(value);
  }
}

uint64_t bit_of(Channel output) {
  static_assert(link::DataWords::kCapacity + link::kMaxMappedParameters <= 64);
  if (!output.used()) {
    return 0;
  }
  return uint64_t{1} << (output.kind == Channel::Kind::kDataWord
                             ? output.word
                             : link::DataWords::kCapacity + output.index);
}

}  // namespace

void TelegramMap::reset(std::endian byte_order, const Converter* converter) {
  byte_order_ = byte_order;
  converter_ = converter;
  muted_ = 0;
  taken_ = 0;
  for (Entries& entries : sides_) {
    entries.clear();
  }
  data_.clear_map();
  diagnostics_.clear(condition::kMappedTwice);
}

Result<size_t, MapError> TelegramMap::add(Direction direction, const Field& field) {
  SLOT51_ASSERT(field.size >= 1 && field.size <= sizeof(uint32_t));
  SLOT51_ASSERT(!field.converted || converter_ != nullptr);
  Entries& entries = sides_[static_cast<size_t>(direction)];
  const size_t place = entries.size();
  if (place == kMaxFields) {
    return MapError::kTooMany;
  }
  const Result<Channel, MapError> channel = data_.map(direction, field.target, field.width);
  entries.push_back({.field = field, .channel = channel.value_or({})});
  route(direction, entries[place]);
  if (!channel) {
    return channel.error();
  }
  return place;
}

void TelegramMap::mute(uint8_t groups) {
  if (groups == muted_) {
    return;
  }
  muted_ = groups;
  taken_ = 0;
  diagnostics_.clear(condition::kMappedTwice);
  for (const Direction direction : {Direction::kOutput, Direction::kInput}) {
    for (Entry& entry : sides_[static_cast<size_t>(direction)]) {
      route(direction, entry);
    }
  }
}

void TelegramMap::route(Direction direction, Entry& entry) {
  const Field& field = entry.field;
  const uint64_t bit = direction == Direction::kOutput ? bit_of(entry.channel) : 0;
  if ((field.groups & muted_) != 0) {
    entry.route = Route::kMuted;
  } else if ((taken_ & bit) != 0) {
    entry.route = Route::kDisplaced;
    diagnostics_.raise(condition::kMappedTwice, {field.target});
  } else {
    taken_ |= bit;
    entry.route = field.size == kWordSize && !field.converted ? Route::kWord : Route::kOther;
  }
}

std::optional<size_t> TelegramMap::find(Direction direction, uint16_t target) const {
  const Entries& entries = side(direction);
  for (size_t place = 0; place < entries.size(); ++place) {
    if (entries[place].field.target == target) {
      return place;
    }
  }
  return std::nullopt;
}

bool TelegramMap::usable(Direction direction, size_t place) const {
  const Entry& entry = side(direction)[place];
  if (!entry.channel.used()) {
    return entry.field.target == 0;
  }
  return !in_force() || data_.verdict(entry.channel) == link::Error::kNone;
}

const Field* TelegramMap::first_unusable(Direction direction) const {
  for (size_t place = 0; place < count(direction); ++place) {
    if (!usable(direction, place)) {
      return &field(direction, place);
    }
  }
  return nullptr;
}

bool TelegramMap::displaced(size_t output_place) const {
  return side(Direction::kOutput)[output_place].route == Route::kDisplaced;
}

void TelegramMap::read(Direction direction, MutableBytes telegram) const {
  for (const Entry& entry : side(direction)) {
    const Field& field = entry.field;
    if (size_t{field.offset} + field.size > telegram.size()) {
      continue;
    }
    const MutableBytes bytes = telegram.subspan(field.offset, field.size);
    if (entry.route == Route::kWord) {
      const auto word = static_cast<uint16_t>(data_.read(entry.channel));
      store_le16(bytes.data(), byte_order_ == std::endian::big ? swap_bytes(word) : word);
    } else {
      store(bytes, byte_order_, value_of(entry));
    }
  }
}

uint32_t TelegramMap::value(Direction direction, size_t place) const {
  return value_of(side(direction)[place]);
}

uint32_t TelegramMap::value_of(const Entry& entry) const {
  if (entry.route == Route::kMuted) {
    return 0;
  }
  const uint32_t value = data_.read(entry.channel);
  return entry.field.converted ? converter_->from_drive(entry.field, value) : value;
}

void TelegramMap::write(Bytes telegram) {
  for (const Entry& entry : side(Direction::kOutput)) {
    const Field& field = entry.field;
    if (size_t{field.offset} + field.size > telegram.size()) {
      continue;
    }
    const Bytes bytes = telegram.subspan(field.offset, field.size);
    if (entry.route == Route::kWord) {
      const uint16_t word = load_le16(bytes.data());
      data_.write(entry.channel, byte_order_ == std::endian::big ? swap_bytes(word) : word);
    } else if (entry.route == Route::kOther) {
      write(entry, load(bytes, byte_order_));
    }
  }
}

void TelegramMap::write(const Entry& entry, uint32_t value) {
  if (entry.route == Route::kWord || entry.route == Route::kOther) {
    data_.write(entry.channel,
                entry.field.converted ? converter_->to_drive(entry.field, value) : value);
  }
}

bool TelegramMap::in_flight(size_t output_place) const {
  return data_.in_flight(side(Direction::kOutput)[output_place].channel);
}

bool TelegramMap::value_refused(size_t output_place) const {
  return data_.refused(side(Direction::kOutput)[output_place].channel);
}

}  // namespace slot51::core
