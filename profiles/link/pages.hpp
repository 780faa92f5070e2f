#pragma once

// What an adapter tells beyond a Report's fields: its conditions, counters, profile and address.
//
// A Report has too little room for all that, so it comes in pages. A page is its kind, its length
// and a body that makes sense by itself. Each Report carries as many as fit, and they take turns if
// that is not all. docs/drive-link.md specifies them.

#include <array>

#include "hal/support/bytes.hpp"
#include "profiles/link/setup.hpp"

namespace slot51::link {

enum class PageKind : uint8_t {
  kOverview = 1,  ///< The profile, the IP address, and the numbers of the conditions that stand.
  kArguments,     ///< The number of one of those conditions, and its arguments.
  kCounters,      ///< The number of a Counter, and the values from that one on.
};

/// In front of a page's body: its kind and its length.
inline constexpr size_t kPageHeader = 2;
/// Even the longest Report has room for a page with such a body.
inline constexpr size_t kLongestPageBody = 21;

enum class ProfileKind : uint8_t { kNone, kAbbDrives, kProfidrive, kDsp402, kOdva };

/// An overview lists this many conditions at most, the gravest first.
inline constexpr size_t kMostReportedConditions = 8;

/// The values that a condition's sentence names. Those that it does not use are zero.
using Arguments = std::array<uint32_t, 4>;

struct ReportedCondition {
  uint16_t number = 0;
  Arguments arguments{};

  bool operator==(const ReportedCondition&) const = default;
};

/// What the adapter counts. The numbers cross the link, so new ones go at the end.
enum class Counter : uint8_t {
  // These two make up Counters::received.
  kCyclicTelegrams,  ///< Telegrams with outputs for this adapter.
  kRequests,         ///< Anything else that was for this adapter.
  // These two make up Counters::refused.
  kRefusedRequests,        ///< Reads, writes and services that were answered with an error.
  kRefusedConfigurations,  ///< Connections, parameter sets and state changes that were refused.
  // These make up Counters::dropped.
  kDamagedFrames,      ///< A wrong checksum or parity.
  kMalformedFrames,    ///< Undamaged, but not what the protocol allows.
  kUnexpectedFrames,   ///< Well formed, but out of sequence or not allowed in this state.
  kWrongOutputs,       ///< Outputs of another length or mapping than was agreed.
  kOverruns,           ///< Frames lost to a full queue, coming or going.
  kShedBroadcasts,     ///< Broadcasts and multicasts past the rate that the adapter takes.
  kTurnedAwayClients,  ///< Connections for which there was no room.
  // This is Counters::timeouts.
  kMasterTimeouts,  ///< Times that the bus's supervision expired.
};

inline constexpr size_t kCounters = static_cast<size_t>(Counter::kMasterTimeouts) + 1;
using CounterValues = std::array<uint32_t, kCounters>;

/// For a drive that wants to know what the pages say. It keeps the latest of each.
class PageReader {
 public:
  using Conditions = FixedVector<ReportedCondition, kMostReportedConditions>;

  /// Call with DriveEnd::report() in each cycle whose Events have `report` set. Pages of an unknown
  /// kind, and malformed ones, are passed over.
  void take(const Report& report);

  /// False for an adapter that sends no pages. All else here is then empty.
  bool has_pages() const { return has_overview_; }
  ProfileKind profile() const { return profile_; }
  /// With its first octet highest; or 0.
  uint32_t ip_address() const { return ip_address_; }
  /// Those that stand, the gravest first. One whose arguments have yet to come is left out.
  Conditions conditions() const;
  uint32_t count(Counter counter) const { return counters_[static_cast<size_t>(counter)]; }

 private:
  struct Entry {
    ReportedCondition condition;
    bool has_arguments = false;
  };

  void take_overview(ByteReader body);
  void take_arguments(ByteReader body);
  void take_counters(ByteReader body);

  uint8_t session_ = 0;
  bool has_overview_ = false;
  ProfileKind profile_ = ProfileKind::kNone;
  uint32_t ip_address_ = 0;
  FixedVector<Entry, kMostReportedConditions> entries_;
  CounterValues counters_{};
};

}  // namespace slot51::link
