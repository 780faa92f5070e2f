#include "hal/chips/slcan.hpp"

#include <algorithm>
#include <utility>

namespace slot51::hal::slcan {
namespace {

constexpr size_t kHeadSize = 5;  // The letter, three digits of identifier and one of size.
constexpr size_t kStampSize = 4;

/// The next `digits` characters as a number. One that is no hex digit fails the reader.
uint32_t read_hex(ByteReader& in, size_t digits) {
  uint32_t value = 0;
  for (const uint8_t letter : in.take(digits)) {
    const auto lower = static_cast<uint8_t>(letter | ('a' - 'A'));
    if (letter >= '0' && letter <= '9') {
      value = value * 16 + (letter - '0');
    } else if (lower >= 'a' && lower <= 'f') {
      value = value * 16 + (lower - 'a' + 10);
    } else {
      in.fail();
    }
  }
  return value;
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

Result<CanFrame, LineError> parse_frame(std::string_view line) {
  ByteReader in({reinterpret_cast<const uint8_t*>(line.data()), line.size()});
  if (in.u8() != 't') {
    return LineError::kNoFrame;
  }
  const uint32_t id = read_hex(in, 3);
  const uint32_t size = read_hex(in, 1);
  if (id > CanFrame::kHighestId || size > CanFrame::kMaxSize) {
    return LineError::kMalformed;
  }
  CanFrame frame{.id = static_cast<uint16_t>(id), .size = static_cast<uint8_t>(size)};
  for (uint8_t& byte : std::span(frame.data).first(size)) {
    byte = static_cast<uint8_t>(read_hex(in, 2));
  }
  if (in.remaining() != 0) {
    read_hex(in, kStampSize);
  }
  if (!in.finished()) {
    return LineError::kMalformed;
  }
  return frame;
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
    const std::optional<std::string_view> line = reader_.take(byte);
    if (!line) {
      continue;
    }
    if (const Result<CanFrame, LineError> parsed = parse_frame(*line)) {
      frame = *parsed;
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
