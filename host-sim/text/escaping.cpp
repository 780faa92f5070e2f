#include "host-sim/text/escaping.hpp"

#include <algorithm>
#include <cctype>

#include "host-sim/notation.hpp"

namespace slot51::sim {

std::string printable(std::string_view text) {
  constexpr size_t kLongest = 200;
  std::string shown(text.substr(0, kLongest));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
  return shown + (text.size() > kLongest ? "..." : "");
}

std::string quote(std::string_view text) { return "'" + printable(text) + "'"; }

std::string ascii_only(std::string_view text) {
  std::string shown(text);
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  return shown;
}

std::string shell_word(std::string_view text) {
  const auto plain = [](char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
           std::string_view("%+,-./:=@_").find(letter) != std::string_view::npos;
  };
  if (!text.empty() && std::ranges::all_of(text, plain)) {
    return std::string(text);
  }
  std::string word = "'";
  for (const char letter : text) {
    word += letter == '\'' ? R"('\'')" : std::string(1, letter);
  }
  return word + "'";
}

std::string percent_encoded(std::string_view text) {
  std::string encoded;
  for (const char letter : text) {
    const auto byte = static_cast<uint8_t>(letter);
    const bool plain = std::isalnum(byte) != 0 || letter == '-';
    encoded += plain ? std::string(1, letter) : "%" + hex_digits(byte, 2);
  }
  return encoded;
}

}  // namespace slot51::sim
