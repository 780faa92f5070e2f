#include "host-sim/panel/http_message.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <limits>
#include <optional>

namespace slot51::sim {
namespace {

constexpr size_t kLongestTarget = 8192;

/// Removes and returns what comes before the first `mark`. With no mark it leaves the text alone.
std::optional<std::string_view> take_until(std::string_view& text, char mark) {
  const size_t at = text.find(mark);
  if (at == std::string_view::npos) {
    return std::nullopt;
  }
  const std::string_view taken = text.substr(0, at);
  text.remove_prefix(at + 1);
  return taken;
}

Result<std::string_view, HttpError> take_line(std::string_view& text) {
  std::optional<std::string_view> line = take_until(text, '\n');
  if (!line) {
    return HttpError::kUnfinished;
  }
  if (!line->ends_with('\r')) {
    return HttpError::kMalformed;
  }
  line->remove_suffix(1);
  const auto is_control = [](unsigned char c) { return c < ' ' && c != '\t'; };
  if (std::ranges::any_of(*line, is_control)) {
    return HttpError::kMalformed;
  }
  return *line;
}

/// What a method or a field's name may be: RFC 9110, 5.6.2.
bool is_token(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
           std::string_view("!#$%&'*+-.^_`|~").find(c) != std::string_view::npos;
  });
}

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

/// Nothing unless all of the text is digits. A number that is too large becomes the largest.
std::optional<uint64_t> number_in(std::string_view text, int base) {
  uint64_t number = std::numeric_limits<uint64_t>::max();
  const char* const end = text.data() + text.size();
  if (text.empty() || std::from_chars(text.data(), end, number, base).ptr != end) {
    return std::nullopt;
  }
  return number;
}

/// A percent sign that two hex digits do not follow stands for itself.
std::string percent_decoded(std::string_view text) {
  std::string decoded;
  while (!text.empty()) {
    const std::optional<uint64_t> code =
        text.starts_with('%') && text.size() >= 3 ? number_in(text.substr(1, 2), 16) : std::nullopt;
    decoded += code ? static_cast<char>(*code) : text.front();
    text.remove_prefix(code ? 3 : 1);
  }
  return decoded;
}

Result<HttpHead, HttpError> parse_request_line(std::string_view line) {
  const std::string_view method = take_until(line, ' ').value_or("");
  const std::string_view target = take_until(line, ' ').value_or("");
  if (!is_token(method) || target.empty() || (line != "HTTP/1.1" && line != "HTTP/1.0")) {
    return HttpError::kMalformed;
  }
  if (target.size() > kLongestTarget) {
    return HttpError::kTargetTooLong;
  }
  HttpHead head;
  head.method = method;
  head.path = percent_decoded(target.substr(0, target.find_first_of("?#")));
  return head;
}

/// Clients go by the status alone, so the phrase may be empty.
const char* reason_phrase(int status) {
  for (const auto& [known, phrase] : {std::pair{200, "OK"},
                                      {400, "Bad Request"},
                                      {401, "Unauthorized"},
                                      {403, "Forbidden"},
                                      {404, "Not Found"},
                                      {411, "Length Required"},
                                      {413, "Payload Too Large"},
                                      {414, "URI Too Long"},
                                      {500, "Internal Server Error"},
                                      {503, "Service Unavailable"},
                                      {504, "Gateway Timeout"}}) {
    if (known == status) {
      return phrase;
    }
  }
  return "";
}

}  // namespace

bool equal_ignoring_case(std::string_view one, std::string_view other) {
  return std::ranges::equal(one, other, [](unsigned char a, unsigned char b) {
    return std::tolower(a) == std::tolower(b);
  });
}

size_t HttpHead::count(std::string_view name) const {
  return static_cast<size_t>(std::ranges::count_if(
      fields, [name](const HttpField& field) { return equal_ignoring_case(field.name, name); }));
}

std::string_view HttpHead::value(std::string_view name) const {
  for (const HttpField& field : fields) {
    if (equal_ignoring_case(field.name, name)) {
      return field.value;
    }
  }
  return {};
}

Result<HttpHead, HttpError> parse_http_head(std::string_view received) {
  std::string_view rest = received;
  auto line = take_line(rest);
  if (!line) {
    return line.error();
  }
  const auto start = parse_request_line(*line);
  if (!start) {
    return start.error();
  }

  HttpHead head = *start;
  for (line = take_line(rest); line && !line->empty(); line = take_line(rest)) {
    std::string_view value = *line;
    const std::string_view name = take_until(value, ':').value_or("");
    if (!is_token(name)) {
      return HttpError::kMalformed;
    }
    head.fields.push_back({std::string(name), std::string(trimmed(value))});
  }
  if (!line) {
    return line.error();
  }

  if (const size_t lengths = head.count("Content-Length"); lengths != 0) {
    const std::optional<uint64_t> length = number_in(head.value("Content-Length"), 10);
    if (lengths > 1 || !length) {
      return HttpError::kMalformed;
    }
    head.content_length = *length;
  }
  head.size = received.size() - rest.size();
  return head;
}

std::string format_http_head(const HttpResponse& response) {
  std::string head =
      "HTTP/1.1 " + std::to_string(response.status) + " " + reason_phrase(response.status) + "\r\n";
  for (const HttpField& field : response.fields) {
    head += field.name + ": " + field.value + "\r\n";
  }
  return head + "Content-Length: " + std::to_string(response.body.size()) +
         "\r\nConnection: close\r\n\r\n";
}

}  // namespace slot51::sim
