#pragma once

#include <utility>

#include "hal/support/timer.hpp"
#include "profiles/core/diagnostics.hpp"
#include "profiles/core/group51.hpp"

namespace slot51::core {

/// How a bus stands, for 51.31 and the LEDs.
struct BusStatus {
  link::AdapterStatus status = link::AdapterStatus::kOffLine;
  bool reachable = false;  ///< A master could connect now.
  link::Indications leds;

  bool operator==(const BusStatus&) const = default;
};

/// Keeps the drive's panel up to date. It makes the link's Report, with its note and its pages,
/// from the bus's status, the diagnostics and group 51.
class Reporter {
 public:
  /// Changed counters wait this long for a Report, and so does the next round of pages.
  static constexpr Delay kInterval = 100ms;
  /// A Report is replaced by the next pages after this long, when any drive has had time to read
  /// it.
  static constexpr Delay kPageTurn = 2 * link::kHeartbeat;

  Reporter(link::AdapterEnd& link, const Diagnostics& diagnostics, Group51& group51)
      : link_(link), diagnostics_(diagnostics), group51_(group51) {}

  /// Call at the end of each ordinary pass. If there is something new, it asks for another pass.
  void look(const BusStatus& status, link::ProfileKind profile, Pass& pass);
  /// Sends a Report if look() has found one due, which is work enough for a pass. False otherwise.
  bool step(Pass& pass) {
    if (due_) {
      send(pass);
    }
    return std::exchange(due_, false);
  }
  /// As it was last sent.
  const link::Report& report() const { return report_; }

 private:
  bool facts_changed() const {
    return diagnostics_.changes() != diagnostics_changes_ || group51_.changed_;
  }
  void send(Pass& pass);
  void write_note();
  /// True if the last page of the round has been added.
  bool add_pages();
  void write_page(size_t page, ByteWriter& out) const;
  std::span<const Finding> reported() const;

  link::AdapterEnd& link_;
  const Diagnostics& diagnostics_;
  Group51& group51_;
  link::Report report_;

  bool due_ = false;

  // What the last Report was made from, or the one that is due will be.
  BusStatus status_;
  link::ProfileKind profile_ = link::ProfileKind::kNone;
  uint32_t diagnostics_changes_ = 0;
  link::CounterValues counters_{};

  size_t next_page_ = 0;
  /// The pages need several Reports, so the rounds go on in case that the drive misses one.
  bool turning_ = false;
  Timer pause_;
};

}  // namespace slot51::core
