#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "hal/support/crc.hpp"
#include "host-sim/os/file.hpp"

namespace slot51::sim {

inline constexpr const char* kDefaultPanel = "127.0.0.1:8051";

/// What a plant gives each of its drives, beyond the flags.
struct Attachment {
  bool on_a_line() const { return drop >= 0; }

  std::optional<uint32_t> serial_number;
  /// The drive's end of a Channel to the line that it shares. It stands in for the flags' port.
  int drop = -1;
  /// Where a master finds that line.
  std::string where;
  /// The line's bits per second; 0 if it has none.
  uint32_t baud = 0;
};

/// The flags of `slot51-sim run`, as they were typed. Empty means not given.
struct Options {
  bool has(std::string_view flag) const { return std::ranges::count(given, flag) != 0; }

  std::string bus = "modbus";
  std::string drive = "acs800";
  bool factory = false;
  std::vector<std::string> settings;
  std::string switches = "0";
  std::string station;
  std::string state;
  std::string listen;
  std::string iface;
  std::string tap;
  std::string mac;
  std::string pty;
  std::string serial;
  std::string can;
  std::string panel = kDefaultPanel;
  std::string token;
  std::string pcap;
  std::string firmware;
  std::string adapter;
  std::string drive_link;
  std::string baud;
  std::string link_timeout_ms;
  /// Those that were typed, like "--bus": for the ones that have a default.
  std::vector<std::string> given;
  bool extended = false;  ///< For `describe`.
  Attachment attachment;
};

/// A flag that says where the master finds the drive. A plant's file has a key of the same name.
struct PortFlag {
  const char* name;
  std::string Options::*value;
};

inline constexpr std::array kPortFlags{
    PortFlag{"listen", &Options::listen}, PortFlag{"iface", &Options::iface},
    PortFlag{"tap", &Options::tap},       PortFlag{"pty", &Options::pty},
    PortFlag{"serial", &Options::serial}, PortFlag{"can", &Options::can}};

/// The same on each run. Two simulators have the same one if these flags are all alike, as they can
/// be on one --iface with --panel off.
inline uint32_t serial_number(const Options& options) {
  return options.attachment.serial_number.value_or(
      crc32(as_bytes(options.iface + options.tap + options.pty + options.serial + options.can +
                     options.panel + options.state + options.switches + options.drive_link)));
}

}  // namespace slot51::sim
