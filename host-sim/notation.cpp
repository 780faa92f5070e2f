#include "host-sim/notation.hpp"

#include <arpa/inet.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cstdio>
#include <optional>

#include "hal/support/text.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/text/strings.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {
namespace {

/// Digits and nothing else.
std::optional<uint32_t> digits(std::string_view text, int base = 10) {
  uint32_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional(value)
                                                                  : std::nullopt;
}

bool strip_hex_prefix(std::string_view& text) {
  const bool hex = text.starts_with("0x") || text.starts_with("0X");
  text.remove_prefix(hex ? 2 : 0);
  return hex;
}

std::string formatted(const char* pattern, uint32_t value) {
  std::array<char, 16> text{};
  return {text.data(), format(text, pattern, {value})};
}

}  // namespace

uint16_t parse_parameter(std::string_view text) {
  std::string number(trimmed(text));
  if (number.size() > 3 && number[number.size() - 3] == '.') {
    number.erase(number.size() - 3, 1);
  }
  const uint32_t id = digits(number).value_or(0);
  if (id < 101 || id > 9999 || id % 100 == 0) {
    throw UserError(quote(text) + " is not a parameter number; write one like 1.02, 01.02 or 102");
  }
  return static_cast<uint16_t>(id);
}

int32_t parse_value(std::string_view text) {
  std::string_view rest = trimmed(text);
  const bool negative = rest.starts_with('-');
  rest.remove_prefix(negative || rest.starts_with('+') ? 1 : 0);
  const int base = strip_hex_prefix(rest) ? 16 : 10;
  const int64_t magnitude = digits(rest, base).value_or(UINT32_MAX);
  if (magnitude - (negative ? 1 : 0) > INT32_MAX) {
    throw UserError(quote(text) +
                    " is not a value; write the fieldbus integer (32 bits) in decimal or 0x hex");
  }
  return static_cast<int32_t>(negative ? -magnitude : magnitude);
}

uint16_t parse_code(std::string_view text) {
  std::string_view rest = trimmed(text);
  strip_hex_prefix(rest);
  const uint32_t code = digits(rest, 16).value_or(0);
  if (code == 0 || code > UINT16_MAX) {
    throw UserError(quote(text) +
                    " is not a DRIVECOM code; write up to four hex digits, like 2310");
  }
  return static_cast<uint16_t>(code);
}

hal::MacAddress parse_mac(std::string_view text) {
  hal::MacAddress mac{};
  bool good = text.size() == 17;
  for (size_t index = 0; good && index < mac.size(); ++index) {
    const std::optional<uint32_t> octet = digits(text.substr(3 * index, 2), 16);
    good = octet && (index == 0 || text[3 * index - 1] == ':' || text[3 * index - 1] == '-');
    mac.at(index) = static_cast<uint8_t>(octet.value_or(0));
  }
  if (!good || (mac[0] & 1U) != 0 || mac == hal::MacAddress{}) {
    throw UserError(quote(text) +
                    " is not a device's MAC address; write one like 02:51:00:00:00:01");
  }
  return mac;
}

Assignment parse_assignment(std::string_view text) {
  const size_t equals = text.find('=');
  if (equals == std::string_view::npos) {
    throw UserError(quote(text) + " is not a setting; write PARAMETER=VALUE, like 22.02=50");
  }
  return {.id = parse_parameter(text.substr(0, equals)),
          .value = parse_value(text.substr(equals + 1))};
}

Endpoint parse_endpoint(std::string_view text) {
  const size_t colon = text.rfind(':');
  const bool has_host = colon != std::string_view::npos;
  const std::string host(has_host ? text.substr(0, colon) : "localhost");
  const uint32_t port = digits(text.substr(has_host ? colon + 1 : 0)).value_or(UINT32_MAX);
  in_addr address{htonl(INADDR_LOOPBACK)};
  if (port > UINT16_MAX ||
      (host != "localhost" && inet_pton(AF_INET, host.c_str(), &address) != 1)) {
    throw UserError(quote(text) +
                    " is not an IPv4 address and a port; write one like 127.0.0.1:5020");
  }
  return {.address = ntohl(address.s_addr), .port = static_cast<uint16_t>(port)};
}

Subnet parse_subnet(std::string_view text) {
  const size_t slash = text.find('/');
  const uint32_t length =
      slash == std::string_view::npos ? 24 : digits(text.substr(slash + 1)).value_or(0);
  in_addr address{};
  if (length < 1 || length > 30 ||
      inet_pton(AF_INET, std::string(text.substr(0, slash)).c_str(), &address) != 1) {
    throw UserError(quote(text) + " is not an IP address; write one like \"192.168.0.10/24\"");
  }
  return {.address = ntohl(address.s_addr), .mask = UINT32_MAX << (32 - length)};
}

std::string Endpoint::host() const { return formatted("%a", address); }

std::string parameter_text(uint16_t id) { return formatted("%p", id); }

std::string setting_text(size_t id, int64_t value) {
  return parameter_text(static_cast<uint16_t>(id)) + "=" + std::to_string(value);
}

std::string hex_digits(uint32_t value, size_t count) {
  std::string text;
  for (; value != 0 || text.size() < count; value >>= 4) {
    text.insert(text.begin(), "0123456789ABCDEF"[value & 0xFU]);
  }
  return text;
}

std::string hex4(uint16_t value) { return hex_digits(value, 4); }

std::string mac_text(const hal::MacAddress& mac) {
  std::array<char, 18> text{};
  std::snprintf(text.data(), text.size(), "%02x:%02x:%02x:%02x:%02x:%02x", mac[0], mac[1], mac[2],
                mac[3], mac[4], mac[5]);
  return text.data();
}

}  // namespace slot51::sim
