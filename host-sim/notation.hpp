#pragma once

// How users write numbers and addresses. Each parser throws a UserError that says what it wanted.

#include <cstdint>
#include <string>
#include <string_view>

#include "hal/ethernet.hpp"

namespace slot51::sim {

/// 1.02, 01.02 or 102. The index always has two digits, as 22.1 could be 22.01 or 22.10.
uint16_t parse_parameter(std::string_view text);
/// Decimal, or hex after 0x.
int32_t parse_value(std::string_view text);
/// A DRIVECOM code: hex, with or without 0x.
uint16_t parse_code(std::string_view text);
hal::MacAddress parse_mac(std::string_view text);

struct Assignment {
  uint16_t id;
  int32_t value;
};

/// PARAMETER=VALUE.
Assignment parse_assignment(std::string_view text);

struct Endpoint {
  uint32_t address = 0;
  uint16_t port = 0;

  bool is_loopback() const { return address >> 24 == 127; }
  /// Where a client on this machine connects to it: on loopback, if it listens on every address.
  Endpoint for_local_client() const { return {address != 0 ? address : 0x7F000001, port}; }
  std::string host() const;
  std::string text() const { return host() + ":" + std::to_string(port); }
};

/// An IPv4 address or "localhost", a colon and a port; or a port alone, for loopback.
Endpoint parse_endpoint(std::string_view text);

struct Subnet {
  uint32_t address;
  uint32_t mask;
};

/// An IPv4 address, and after a slash the length of its mask, which is otherwise 24.
Subnet parse_subnet(std::string_view text);

std::string parameter_text(uint16_t id);
/// As parse_assignment() reads it.
std::string setting_text(size_t id, int64_t value);
/// In upper case, with zeros in front to make at least so many digits.
std::string hex_digits(uint32_t value, size_t count);
std::string hex4(uint16_t value);
std::string mac_text(const hal::MacAddress& mac);

}  // namespace slot51::sim
