#include "host-sim/plant/document.hpp"

#include <iconv.h>
#include <toml++/toml.h>

#include <algorithm>
#include <memory>

#include "host-sim/text/escaping.hpp"

namespace slot51::sim {
namespace {

using namespace std::string_view_literals;

uint32_t line_at(std::string_view text, size_t place) {
  return static_cast<uint32_t>(1 + std::ranges::count(text.substr(0, place), '\n'));
}

/// The encoding, by the byte-order mark. Without one, by which bytes of the first character are
/// zero, as that character is ASCII in any plant file.
const char* wide_encoding_of(std::string_view raw) {
  const auto zero = [raw](size_t place) { return place < raw.size() && raw[place] == '\0'; };
  if (zero(0)) {
    return zero(1) ? "UTF-32BE" : "UTF-16BE";
  }
  if (raw.starts_with("\xFF\xFE") || zero(1)) {
    return zero(2) && zero(3) ? "UTF-32LE" : "UTF-16LE";
  }
  return raw.starts_with("\xFE\xFF") ? "UTF-16BE" : nullptr;
}

/// The text in UTF-8, as far as it is sound. `raw` is left with the rest.
std::string convert(std::string_view& raw, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    throw DocumentError{0,
                        "this system cannot read " + std::string(encoding) + "; save it as UTF-8"};
  }
  std::string text(2 * raw.size(), '\0');
  char* in = const_cast<char*>(raw.data());
  char* out = text.data();
  size_t unread = raw.size();
  size_t room = text.size();
  iconv(converter, &in, &unread, &out, &room);
  iconv_close(converter);
  raw.remove_prefix(raw.size() - unread);
  text.resize(text.size() - room);
  return text;
}

/// With "\n" for line ends. What claimed to be UTF-8 has not been checked yet.
std::string decode(std::string_view raw) {
  std::string converted;
  if (const char* encoding = wide_encoding_of(raw)) {
    converted = convert(raw, encoding);
    if (!raw.empty()) {
      throw DocumentError{
          line_at(converted, converted.size()),
          "it begins as " + std::string(encoding) + " text, but is not that from here on"};
    }
    raw = converted;
  }
  while (raw.starts_with("\xEF\xBB\xBF")) {
    raw.remove_prefix(3);
  }
  raw.remove_suffix(raw.ends_with('\x1A') ? 1 : 0);  // DOS's end of file.
  std::string text;
  for (size_t place = 0; place < raw.size(); ++place) {
    if (!raw.substr(place).starts_with("\r\n")) {
      text += raw[place] == '\r' ? '\n' : raw[place];
    }
  }
  return text;
}

/// The place after the string that opens at `first`, or the end of the line.
size_t skip_string(std::string_view line, size_t first) {
  for (size_t place = first + 1; place < line.size(); ++place) {
    if (line[place] == line[first]) {
      return place + 1;
    }
    place += line[first] == '"' && line[place] == '\\' ? 1U : 0U;
  }
  return line.size();
}

/// The line without its comment. It also refuses what toml++ 3.3 does not survive: a key with
/// thousands of dots, and some letters outside quotes.
std::string code_of(std::string line, uint32_t number) {
  constexpr int kMostDots = 8;
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";  // It comes with text from web pages.
  int dots = 0;
  for (size_t place = 0; place < line.size();) {
    const std::string_view rest = std::string_view(line).substr(place);
    if (rest.starts_with('#')) {
      return line.substr(0, place);
    }
    if (rest.starts_with(kNoBreakSpace)) {
      line[place] = line[place + 1] = ' ';
    }
    if (rest.starts_with(R"(""")") || rest.starts_with("'''")) {
      throw DocumentError{number, "a plant has no use for text in triple quotes"};
    }
    if (static_cast<uint8_t>(rest[0]) > '~') {
      throw DocumentError{number,
                          "column " + std::to_string(place + 1) +
                              " has a character that may only stand within straight quotes, such "
                              "as an accented letter or a curly quote"};
    }
    dots = rest[0] == '=' || rest[0] == ',' ? 0 : dots + (rest[0] == '.' ? 1 : 0);
    if (dots > kMostDots) {
      throw DocumentError{number, "a key or a value has too many dots"};
    }
    place = rest[0] == '"' || rest[0] == '\'' ? skip_string(line, place) : place + 1;
  }
  return line;
}

std::string without_comments(std::string_view text) {
  std::string code;
  for (uint32_t number = 1; !text.empty(); ++number) {
    const size_t end = std::min(text.find('\n'), text.size());
    code += code_of(std::string(text.substr(0, end)), number);
    code += '\n';
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  std::string_view rest = code;
  convert(rest, "UTF-8");
  if (!rest.empty()) {
    throw DocumentError{line_at(code, code.size() - rest.size()),
                        "a letter here is in an old code page; save the file as UTF-8"};
  }
  return code;
}

Entry entry_of(std::string_view key, const toml::source_position& place, const toml::node& node) {
  using Kind = Entry::Kind;
  Entry entry{.key = std::string(key), .line = place.line, .column = place.column};
  if (const auto* table = node.as_table()) {
    for (const auto& [name, child] : *table) {
      entry.children.push_back(entry_of(name.str(), name.source().begin, child));
    }
    std::ranges::sort(entry.children, {},
                      [](const Entry& child) { return std::pair(child.line, child.column); });
  } else if (const auto* list = node.as_array()) {
    entry.kind = Kind::kList;
    for (const toml::node& item : *list) {
      entry.children.push_back(entry_of(key, item.source().begin, item));
    }
  } else if (const auto* text = node.as_string()) {
    entry.kind = Kind::kText;
    entry.value = text->get();
  } else if (const auto* integer = node.as_integer()) {
    entry.kind = Kind::kInteger;
    entry.value = std::to_string(integer->get());
  } else if (const auto* boolean = node.as_boolean()) {
    entry.kind = Kind::kBoolean;
    entry.value = boolean->get() ? "true" : "false";
  } else {
    entry.kind = node.is_floating_point() ? Kind::kFraction : Kind::kTime;
  }
  return entry;
}

std::string_view line_of(std::string_view text, uint32_t number) {
  for (; number > 1 && text.find('\n') != std::string_view::npos; --number) {
    text.remove_prefix(text.find('\n') + 1);
  }
  return text.substr(0, text.find('\n'));
}

/// The parser's own words, and a cure for the commonest slip: text without quotes.
std::string explain(const toml::parse_error& error, std::string_view text) {
  const std::string_view line = line_of(text, error.source().begin.line);
  const size_t equals = line.find('=');
  const bool bare = equals != std::string_view::npos &&
                    line.find_first_of("\"'{[", equals) == std::string_view::npos &&
                    error.description().find("redefine") == std::string_view::npos;
  return "this is not TOML (" + printable(error.description()) + ")" +
         (bare ? "; all but whole numbers, true and false need quotes" : "");
}

}  // namespace

Entry read_document(Bytes bytes) {
  const std::string text =
      without_comments(decode({reinterpret_cast<const char*>(bytes.data()), bytes.size()}));
  try {
    return entry_of(""sv, {1, 1}, toml::parse(text));
  } catch (const toml::parse_error& error) {
    throw DocumentError{error.source().begin.line, explain(error, text)};
  }
}

}  // namespace slot51::sim
