#include "hal/chips/slcan.hpp"

#include <algorithm>
#include <utility>

namespace slot51::hal::slcan {
namespace {

constexpr size_t kHeadSize = 5;  // The letter, three digits of identifier and one of size.
constexpr size_t kStampSize = 4;

/// Each character's value as a hex digit, or -1.
constexpr auto kDigits = [] {
  std::array<int16_t, 256> digits{};
  digits.fill(-1);
  for (int16_t value = 0; value < 16; ++value) {
    digits[static_cast<uint8_t>("0123456789ABCDEF"[value])] = value;
    digits[static_cast<uint8_t>("0123456789abcdef"[value])] = value;
  }
  return digits;
}();

/// Negative if a character is no hex digit.
template <size_t kCount>
int32_t from_hex(const char* digits) {
  const int32_t last = kDigits[static_cast<uint8_t>(digits[kCount - 1])];
  if constexpr (kCount == 1) {
    return last;
  } else {
    return from_hex<kCount - 1>(digits) * 16 | last;
  }
}

uint8_t to_hex(unsigned value) { return static_cast<uint8_t>("0123456789ABCDEF"[value & 15U]); }

}  // namespace

std::optional<std::string_view> LineReader::take(uint8_t byte) {
  if (byte == kEnd || byte == kBell) {
    const size_t size = std::exchange(size_, 0);
    return size < text_.size() ? std::string_view(text_.data(), size) : "?";
  }
  if (byte != '\n' && size_ < text_.size()) {
    text_[size_++] = static_cast<char>(byte);
  }
  return std::nullopt;
}

bool parse_frame(std::string_view line, CanFrame& frame) {
  if (line.size() < kHeadSize || line[0] != 't') {
    return false;
  }
  const auto id = static_cast<uint32_t>(from_hex<3>(&line[1]));
  const auto size = static_cast<uint32_t>(from_hex<1>(&line[4]));
  const size_t end = kHeadSize + 2 * size_t{size};
  if (id > CanFrame::kHighestId || size > CanFrame::kMaxSize ||
      (line.size() != end &&
       (line.size() != end + kStampSize || from_hex<kStampSize>(&line[end]) < 0))) {
    return false;
  }
  frame = {.id = static_cast<uint16_t>(id), .size = static_cast<uint8_t>(size)};
  for (size_t index = 0; index < size; ++index) {
    const int32_t byte = from_hex<2>(&line[kHeadSize + 2 * index]);
    if (byte < 0) {
      return false;
    }
    frame.data[index] = static_cast<uint8_t>(byte);
  }
  return true;
}

void write_frame(const CanFrame& frame, ByteStream& stream) {
  std::array<uint8_t, kHeadSize + 2 * CanFrame::kMaxSize + 1> line;
  line[0] = 't';
  line[1] = to_hex(frame.id >> 8U);
  line[2] = to_hex(frame.id >> 4U);
  line[3] = to_hex(frame.id);
  line[4] = to_hex(frame.size);
  size_t size = kHeadSize;
  for (const uint8_t byte : frame.bytes()) {
    line[size++] = to_hex(byte >> 4U);
    line[size++] = to_hex(byte);
  }
  line[size++] = kEnd;
  stream.write({line.data(), size});
}

void Dongle::set_mode(Mode mode, uint32_t bits_per_second) {
  const auto rate = static_cast<unsigned>(
      std::find(kBitRates.begin(), kBitRates.end(), bits_per_second) - kBitRates.begin());
  const bool on = mode != Mode::kOff && rate < kBitRates.size();
  active_ = on && mode == Mode::kActive;
  // The first end clears whatever half a line the dongle holds.
  const std::array<uint8_t, 8> commands{
      kEnd, 'C', kEnd, 'S', to_hex(rate), kEnd, static_cast<uint8_t>(active_ ? 'O' : 'L'), kEnd};
  stream_.write({commands.data(), on ? commands.size() : 3});
}

bool Dongle::receive(CanFrame& frame) {
  constexpr int kMostBytes = 64;
  uint8_t byte = 0;
  for (int count = 0; count < kMostBytes && stream_.read(byte); ++count) {
    if (const auto line = reader_.take(byte); line && parse_frame(*line, frame)) {
      return true;
    }
  }
  return false;
}

bool Dongle::send(const CanFrame& frame) {
  if (active_) {
    write_frame(frame, stream_);
  }
  return active_;
}

}  // namespace slot51::hal::slcan
