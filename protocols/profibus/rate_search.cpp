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
  if (confirmed && !failed()) {
    found_ = index_;
    last_kbps_ = static_cast<uint16_t>(kRates[index_] / 1000);
    pass.start(stay_, kSilence);
    return;
  }
  if (pass.runs(stay_)) {
    return;
  }
  found_ = kUnknown;
  if (tuning_ == Tuning::kNoRate) {
    return;  // The line passes bytes at any rate, so there is nothing to search for.
  }
  // On to the next rate that the port takes.
  for (size_t tried = 0; tried < kRates.size(); ++tried) {
    index_ = static_cast<uint8_t>((index_ + 1U) % kRates.size());
    tuning_ = port.set_rate(kRates[index_]);
    if (tuning_ != Tuning::kUnsupported) {
      break;
    }
  }
  pass.start(stay_, kShortestStay + Delay{kStayBits * 1'000'000 / kRates[index_]});
}

}  // namespace slot51::profibus
