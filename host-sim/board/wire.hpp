#pragma once

#include <array>
#include <deque>
#include <functional>
#include <vector>

#include "hal/support/bytes.hpp"
#include "hal/support/time.hpp"

namespace slot51::sim {

/// What can go wrong between master and adapter, on any bus: each cable sends its frames through
/// one of these. Frames that go the same way never overtake one another.
class Wire {
 public:
  enum Way : uint8_t { kToDrive, kFromDrive };

  struct Faults {
    double lose_percent = 0;
    uint32_t lose_next = 0;  ///< This many frames, each way that is affected.
    Duration delay{};
    Duration jitter{};  ///< Up to this much is added to each delay.
    std::array<bool, 2> ways{true, true};
    /// The same seed picks the same frames, counted each way from set_faults().
    uint32_t seed = 1;
  };

  /// What has happened since set_faults(), by which to tell whether the faults have done harm.
  struct Effect {
    uint32_t from_master = 0;  ///< Frames that were sent to the drive, whatever became of them.
    uint32_t lost = 0;
    uint32_t delayed = 0;
    Instant last_from_master{};
    /// Each way: how many have been lost since one was last let through.
    std::array<uint32_t, 2> lost_in_a_row{};
  };

  /// Each way. Any more that would have to wait are lost.
  static constexpr size_t kMostHeld = 1024;

  void set_faults(const Faults& faults);
  void set_pulled(bool pulled);
  /// An adapter without power neither hears nor sends.
  void set_powered(bool powered);

  /// Calls `deliver` with the frame: at once, from a later advance(), or never.
  template <class Deliver>
  void carry(Way way, Bytes frame, const Deliver& deliver) {
    if (way == kToDrive) {
      ++effect_.from_master;
      effect_.last_from_master = now_;
    }
    if (is_sound(way)) {
      effect_.lost_in_a_row[way] = 0;
      deliver(frame);
    } else {
      disturb(way, frame, deliver);
    }
  }
  /// Sets the time, and delivers what is due.
  void advance(Instant now);
  Instant deadline() const;

  const Faults& faults() const { return faults_; }
  const Effect& effect() const { return effect_; }
  Instant now() const { return now_; }
  bool pulled() const { return pulled_; }
  bool connected() const { return !pulled_ && powered_; }
  /// The next frame that way will pass at once.
  bool is_sound(Way way) const { return connected() && !spoils(way) && lanes_[way].held.empty(); }
  /// The faults that are set still lose or delay frames that way.
  bool spoils(Way way) const;
  bool spoils() const { return spoils(kToDrive) || spoils(kFromDrive); }
  uint32_t lost() const { return lost_; }
  uint32_t delayed() const { return delayed_; }

 private:
  struct Held {
    Instant due;
    std::vector<uint8_t> frame;
    std::function<void(Bytes)> deliver;
  };

  struct Lane {
    /// From 0 up to, but not including, 1.
    double draw();

    uint64_t random = 0;
    uint32_t to_lose = 0;
    std::deque<Held> held;
  };

  void disturb(Way way, Bytes frame, std::function<void(Bytes)> deliver);
  void drop_held_if_cut();

  Faults faults_;
  Effect effect_;
  std::array<Lane, 2> lanes_;
  Instant now_{};
  bool pulled_ = false;
  bool powered_ = true;
  uint32_t lost_ = 0;
  uint32_t delayed_ = 0;
};

}  // namespace slot51::sim
