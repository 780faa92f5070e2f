#include "protocols/profinet/station_name.hpp"

namespace slot51::profinet {
namespace {

constexpr size_t kMaxLabelSize = 63;
constexpr size_t kOctetsInAnAddress = 4;
constexpr size_t kMostDigitsInAnOctet = 3;

constexpr bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// Whether it is port-### or port-###-#####, with a digit for each #.
bool names_a_port(std::string_view label) {
  constexpr std::string_view kPattern = "port-###-#####";
  constexpr size_t kShortForm = 8;
  if (label.size() != kShortForm && label.size() != kPattern.size()) {
    return false;
  }
  return std::ranges::equal(
      label, std::span(kPattern).first(label.size()),
      [](char letter, char wanted) { return wanted == '#' ? is_digit(letter) : letter == wanted; });
}

enum class Label : uint8_t { kInvalid, kOctet, kWord };

/// Takes the letters up to the next dot from `rest`. The longest name makes one of the loop's
/// longest passes, so each letter is looked at only once.
Label take_label(std::string_view& rest) {
  size_t size = 0;
  bool only_digits = true;
  for (const char letter : rest) {
    if ((letter >= 'a' && letter <= 'z') || letter == '-') {
      only_digits = false;
    } else if (letter == '.') {
      break;
    } else if (!is_digit(letter)) {
      return Label::kInvalid;
    }
    ++size;
  }
  if (size == 0 || size > kMaxLabelSize || rest.front() == '-' || rest[size - 1] == '-') {
    return Label::kInvalid;
  }
  rest.remove_prefix(size);
  return only_digits && size <= kMostDigitsInAnOctet ? Label::kOctet : Label::kWord;
}

}  // namespace

bool is_station_name(std::string_view name) {
  if (name.empty() || name.size() > StationName::kCapacity) {
    return name.empty();
  }
  size_t labels = 0;
  bool only_octets = true;
  for (std::string_view rest = name;; rest.remove_prefix(1)) {
    const Label label = take_label(rest);
    if (label == Label::kInvalid ||
        (labels == 0 && names_a_port({name.data(), name.size() - rest.size()}))) {
      return false;
    }
    ++labels;
    only_octets = only_octets && label == Label::kOctet;
    if (rest.empty()) {
      return labels != kOctetsInAnAddress || !only_octets;
    }
  }
}

}  // namespace slot51::profinet
