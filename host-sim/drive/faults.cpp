#include "host-sim/drive/faults.hpp"

#include <algorithm>
#include <array>

#include "host-sim/notation.hpp"

namespace slot51::sim {
namespace {

struct Code {
  uint16_t code;
  const char* name;
  uint32_t fault_bit;
  uint16_t alarm_bit;
};

constexpr uint32_t word1(int bit) { return 1U << bit; }
constexpr uint32_t word2(int bit) { return 1U << (16 + bit); }

constexpr auto kCodes = std::to_array<Code>({
    {0x2310, "overcurrent", word1(1), 0},
    {0x2330, "earth fault", word1(4), 1U << 14},
    {0x2340, "short circuit", word1(0), 0},
    {0x3130, "supply phase", word2(0), 0},
    {0x3210, "overvoltage", word1(2), 0},
    {0x3220, "undervoltage", word2(2), 0},
    {0x4210, "drive temperature", word1(3), 1U << 4},
    {0x4310, "motor temperature", word1(6), 1U << 3},
    {0x5300, "panel loss", word2(13), 0},
    {0x7121, "stall", word2(14), 0},
    {0x7301, "encoder", word2(5), 1U << 5},
    {kCommModuleCode, "communication module", word2(12), 1U << 12},
    {0x8110, "analogue input loss", word2(10), 0},
    {kExternalCode, "external", word2(8), 0},
});

Code look_up(uint16_t code) {
  const auto* found =
      std::find_if(kCodes.begin(), kCodes.end(), [code](const Code& c) { return c.code == code; });
  return found != kCodes.end() ? *found : Code{code, nullptr, 0, 0};
}

}  // namespace

std::string describe_code(uint16_t code) {
  const char* name = look_up(code).name;
  return hex4(code) + (name != nullptr ? std::string(" ") + name : "");
}

std::vector<uint16_t> named_codes() {
  std::vector<uint16_t> codes(kCodes.size());
  std::transform(kCodes.begin(), kCodes.end(), codes.begin(), [](const Code& c) { return c.code; });
  return codes;
}

void EventList::raise(uint16_t code, Instant now) {
  if (std::find(active_.begin(), active_.end(), code) != active_.end()) {
    return;
  }
  if (active_.size() == kDepth) {
    active_.erase(active_.begin());
  }
  active_.push_back(code);
  history_.push_front({code, now});
  history_.resize(std::min(history_.size(), kDepth));
  ++total_;
}

void EventList::set_cause(uint16_t code, const std::string& cause) {
  if (const auto entry = std::ranges::find(history_, code, &Entry::code); entry != history_.end()) {
    entry->cause = cause;
  }
}

std::string EventList::cause_of(uint16_t code) const {
  const auto entry = std::ranges::find(history_, code, &Entry::code);
  return entry != history_.end() ? entry->cause : "";
}

uint32_t fault_words(const EventList& faults) {
  uint32_t words = 0;
  for (const uint16_t code : faults.active()) {
    words |= look_up(code).fault_bit;
  }
  return words;
}

uint16_t alarm_word(const EventList& warnings) {
  uint16_t word = 0;
  for (const uint16_t code : warnings.active()) {
    word |= look_up(code).alarm_bit;
  }
  return word;
}

}  // namespace slot51::sim
