#include "host-sim/console/text_reader.hpp"

#include "host-sim/text/escaping.hpp"

namespace slot51::sim {
namespace {

constexpr std::string_view kOpening = "slot51 ";
constexpr std::string_view kLineEnd = "\r\n";

/// Where a text begins in this line, or npos. What a frame or a reset has cut short has no line
/// end, so one may begin anywhere, and then the version's first digit tells it from the name in a
/// note.
size_t find_opening(std::string_view line) {
  const size_t last = line.rfind(kOpening);
  if (last != std::string_view::npos &&
      line.find_first_of("0123456789", last + kOpening.size()) == last + kOpening.size()) {
    return last;
  }
  return line.starts_with(kOpening) ? 0 : std::string_view::npos;
}

}  // namespace

std::optional<std::string> TextReader::take(Bytes bytes) {
  std::optional<std::string> first;
  for (const uint8_t byte : bytes) {
    line_ += static_cast<char>(byte);
    if (text_.size() + line_.size() > kLongestText) {
      text_.clear();
      line_.clear();
    } else if (line_.ends_with(kLineEnd)) {
      if (take_line(std::string_view(line_).substr(0, line_.size() - kLineEnd.size()))) {
        first = first.value_or(text_);
        text_.clear();
      }
      line_.clear();
    }
  }
  return first;
}

bool TextReader::take_line(std::string_view line) {
  if (line.empty()) {
    return !text_.empty();
  }
  if (const size_t opening = find_opening(line); opening != std::string_view::npos) {
    text_.clear();
    line.remove_prefix(opening);
  } else if (text_.empty()) {
    return false;
  }
  text_ += ascii_only(line) + "\n";
  return false;
}

}  // namespace slot51::sim
