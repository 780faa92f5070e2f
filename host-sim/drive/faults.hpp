#pragma once

#include <deque>
#include <string>
#include <vector>

#include "hal/support/time.hpp"

namespace slot51::sim {

inline constexpr uint16_t kCommModuleCode = 0x7510;
inline constexpr uint16_t kExternalCode = 0x9000;

/// "2310 overcurrent", or the DRIVECOM code alone if the drive has no name for it.
std::string describe_code(uint16_t code);
/// The codes that it has names for.
std::vector<uint16_t> named_codes();

/// The active faults, or the active warnings, with their history.
class EventList {
 public:
  static constexpr size_t kDepth = 8;

  struct Entry {
    uint16_t code;
    Instant time;
    std::string cause{};  ///< In words, where more is known than the code tells.
  };

  /// Does nothing if that code is active already. Past kDepth codes, the oldest makes way.
  void raise(uint16_t code, Instant now);
  /// For the newest entry with that code.
  void set_cause(uint16_t code, const std::string& cause);
  std::string cause_of(uint16_t code) const;
  void clear(uint16_t code) { std::erase(active_, code); }
  void clear() { active_.clear(); }

  bool any() const { return !active_.empty(); }
  /// The code raised last among the active ones, or 0.
  uint16_t latest() const { return any() ? active_.back() : 0; }
  const std::vector<uint16_t>& active() const { return active_; }
  /// Newest first.
  const std::deque<Entry>& history() const { return history_; }
  uint16_t total() const { return total_; }

 private:
  std::vector<uint16_t> active_;
  std::deque<Entry> history_;
  uint16_t total_ = 0;
};

/// The ACS800's 03.05 in the low half and 03.06 in the high half.
uint32_t fault_words(const EventList& faults);
/// The ACS800's 03.08.
uint16_t alarm_word(const EventList& warnings);

}  // namespace slot51::sim
