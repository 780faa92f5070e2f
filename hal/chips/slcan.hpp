#pragma once

// SLCAN: CAN as lines of text, which serial CAN dongles speak.

#include <optional>
#include <string_view>

#include "hal/byte_stream.hpp"
#include "hal/can.hpp"
#include "hal/support/result.hpp"

namespace slot51::hal::slcan {

/// Ends a line. Alone, it is a dongle's "done".
inline constexpr char kEnd = '\r';
/// A dongle's "refused".
inline constexpr char kBell = '\a';

/// The rates that the commands S0 to S8 select.
inline constexpr std::array<uint32_t, 9> kBitRates{10'000,  20'000,  50'000,  100'000,  125'000,
                                                   250'000, 500'000, 800'000, 1'000'000};

/// Gathers bytes into lines.
class LineReader {
 public:
  /// The line that `byte` ends, good until the next call. One that is too long comes as "?".
  std::optional<std::string_view> take(uint8_t byte);

 private:
  std::array<char, 32> text_{};
  size_t size_ = 0;
};

enum class LineError : uint8_t {
  kNoFrame,    ///< A command or an answer, or a kind of frame that no bus here uses.
  kMalformed,  ///< It begins as a frame.
};

/// Decodes "t4562ABCD", with or without the four digits of a time stamp after it.
Result<CanFrame, LineError> parse_frame(std::string_view line);
/// Writes the line, with its end.
void write_frame(const CanFrame& frame, ByteStream& stream);

/// Drives a dongle. SLCAN has no way to tell of bus-off, or that a frame was acknowledged.
class Dongle final : public Can {
 public:
  explicit Dongle(ByteStream& stream) : stream_(stream) {}

  /// A rate that is not among kBitRates leaves it off.
  void set_mode(Mode mode, uint32_t bits_per_second) override;
  /// Reads 64 bytes at most.
  bool receive(CanFrame& frame) override;
  bool send(const CanFrame& frame) override;
  Health health() override { return {}; }

 private:
  ByteStream& stream_;
  LineReader reader_;
  bool active_ = false;
};

}  // namespace slot51::hal::slcan
