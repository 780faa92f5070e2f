#pragma once

#include <array>

#include "hal/rs485.hpp"
#include "hal/support/timer.hpp"

namespace slot51::profibus {

/// In bit/s, in the order of parameter 963.
inline constexpr auto kRates = std::to_array<uint32_t>(
    {12'000'000, 6'000'000, 3'000'000, 1'500'000, 500'000, 187'500, 93'750, 45'450, 19'200, 9'600});
/// MaxTsdr: at each rate, the longest that a reply takes to begin, in bit times, as the GSD files
/// promise.
/// `./dev bench` checks it against the instruction counts.
inline constexpr std::array<uint16_t, kRates.size()> kMaxTsdr{400, 200, 100, 60, 60,
                                                              60,  60,  60,  60, 60};

/// Tries the rates in turn until a good frame is heard, and again when none has been for a while.
class RateSearch {
 public:
  static constexpr uint8_t kUnknown = 255;

  /// `confirmed`: the present rate is shown to be right, or is to stay all the same.
  void poll(Pass& pass, hal::Rs485& port, bool confirmed);

  bool is_found() const { return found_ != kUnknown; }
  /// An index of kRates, or kUnknown.
  uint8_t found() const { return found_; }
  /// The last that was found, in whole kbit/s.
  uint16_t last_kbps() const { return last_kbps_; }
  /// The port takes none of the rates.
  bool failed() const { return tuning_ == hal::Rs485::Tuning::kUnsupported; }

 private:
  uint16_t last_kbps_ = 1500;
  uint8_t index_ = 2;  ///< So that the first try is 1.5 Mbit/s, the manual's default.
  uint8_t found_ = kUnknown;
  hal::Rs485::Tuning tuning_ = hal::Rs485::Tuning::kSet;
  Timer stay_;
};

}  // namespace slot51::profibus
