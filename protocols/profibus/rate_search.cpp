#include "protocols/profibus/rate_search.hpp"

namespace slot51::profibus {
namespace {

/// After this long without a good frame, the search begins again.
constexpr Duration kSilence = 2s;
// Time at each rate: for a master that polls slowly, and for the longest frame to pass first.
constexpr Delay kShortestStay = 60ms;
constexpr uint32_t kStayBits = 4000;

}  // namespace

void RateSearch::poll(Pass& pass, hal::Rs485& port, bool confirmed) {
  using Tuning = hal::Rs485::Tuning;
  if (confirmed) {
    found_ = index_;
    last_kbps_ = static_cast<uint16_t>(kRates[index_] / 1000);
    return pass.start(stay_, kSilence);
  }
  if (pass.runs(stay_)) {
    return;
  }
  found_ = kUnknown;
  for (size_t left = kRates.size(); tuning_ != Tuning::kNoRate;) {
    index_ = index_ + 1U < kRates.size() ? static_cast<uint8_t>(index_ + 1) : 0;
    const uint32_t rate = kRates[index_];
    tuning_ = port.set_rate(rate);
    if (tuning_ == Tuning::kSet || --left == 0) {
      return pass.start(stay_, kShortestStay + Delay{kStayBits * 1'000'000 / rate});
    }
  }
}

}  // namespace slot51::profibus
