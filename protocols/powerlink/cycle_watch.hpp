#pragma once

#include <optional>

#include "hal/support/timer.hpp"
#include "protocols/powerlink/error_signal.hpp"

namespace slot51::powerlink {

/// Notices what is missing from the cycle, and keeps the error counters of 0x1C0B, 0x1C0D and
/// 0x1C0F.
///
/// An error adds kErrorWeight to its threshold count, and a good cycle takes 1 off. So rare errors
/// are forgiven, and a run of them reaches the threshold.
class CycleWatch {
 public:
  /// The error whose count has just reached its threshold, if any.
  using Reached = std::optional<ErrorCode>;

  explicit CycleWatch(Values& values) : values_(values) {}

  /// For when the node leaves the full cycle.
  void restart();

  /// These three are for the states of the full cycle only.
  Reached on_soc(State state, Duration cycle, Instant now);
  Reached on_preq(Duration cycle);
  Reached on_soa(State state, Duration cycle);

  /// Counts an SoC that is late.
  Reached poll(State state, Duration cycle, Pass& pass);
  Reached on_damaged_frames(uint32_t frames);

 private:
  enum class Awaited : uint8_t { kSoc, kPreq, kSoa };

  Reached miss_soc(Duration cycle);
  Reached end_of_polling(State state);
  Reached count(Slot counter, ErrorCode code, uint32_t errors = 1);
  void count_good_cycle(Slot counter);

  Values& values_;
  Instant soc_due_ = kNever;
  Awaited awaited_ = Awaited::kSoc;
  bool polled_ = false;  ///< A node that never gets a PReq is asynchronous only, and misses none.
  bool timed_out_ = false;  ///< poll() has counted this cycle's SoC as missing.
  // In the cycle that is under way.
  bool soc_lost_ = false;
  bool damaged_ = false;
};

}  // namespace slot51::powerlink
