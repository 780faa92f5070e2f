#include "host-sim/diagnosis/conditions.hpp"

#include <map>

#include "firmware/conditions.hpp"
#include "hal/support/text.hpp"
#include "host-sim/buses/bus_kind.hpp"

namespace slot51::sim {
namespace {

using core::Severity;

/// Those of every bus in this build, since 51.16 can give the adapter another bus than --bus did.
std::map<uint16_t, const core::Condition*> list_known_conditions() {
  std::vector<ConditionList> lists{core::condition::kAll, firmware::condition::kAll};
  for (const std::string& name : bus_names()) {
    std::ranges::copy(find_bus(name).guide.conditions, std::back_inserter(lists));
  }
  std::map<uint16_t, const core::Condition*> known;
  for (const ConditionList list : lists) {
    for (const core::Condition* condition : list) {
      known[condition->number] = condition;
    }
  }
  return known;
}

std::string describe_unknown(const link::ReportedCondition& condition) {
  std::string text = "the adapter reports condition 0x" + hex4(condition.number);
  const char* separator = " (";
  for (const uint32_t argument : condition.arguments) {
    text += std::exchange(separator, ", ") + std::to_string(argument);
  }
  return text + "), which is unknown to this simulator";
}

}  // namespace

std::vector<StandingCondition> describe_conditions(
    std::span<const link::ReportedCondition> reported) {
  static const auto kKnown = list_known_conditions();
  std::vector<StandingCondition> described;
  for (const link::ReportedCondition& one : reported) {
    if (const auto found = kKnown.find(one.number); found != kKnown.end()) {
      const core::Condition& known = *found->second;
      described.push_back({known.id, sentence_of(known, one.arguments), known.severity});
    } else {
      // It is no graver than the one before it. Either way it is shown, as it may matter.
      const bool minor = !described.empty() && described.back().severity < Severity::kObstacle;
      described.push_back(
          {"unknown", describe_unknown(one), minor ? Severity::kNotice : Severity::kObstacle});
    }
  }
  return described;
}

std::vector<StandingCondition> conditions_of(const Drive& drive) {
  const link::PageReader::Conditions reported = drive.pages().conditions();
  return describe_conditions({reported.begin(), reported.end()});
}

std::optional<core::Arguments> arguments_of(const Drive& drive, const core::Condition& condition) {
  for (const link::ReportedCondition& one : drive.pages().conditions()) {
    if (one.number == condition.number) {
      return one.arguments;
    }
  }
  return std::nullopt;
}

std::string sentence_of(const core::Condition& condition, const core::Arguments& arguments) {
  std::array<char, 256> text{};
  // A name is too long to cross the link as an argument.
  return {text.data(), format(text, condition.pattern, arguments, "as in the adapter's note")};
}

}  // namespace slot51::sim
