#pragma once

#include <cstdint>

#include "profiles/link/pages.hpp"

namespace slot51::core {

/// How much a condition matters, in rising order.
enum class Severity : uint8_t {
  kNotice,       ///< The bus works, but not as its user may think: "supervision is off".
  kState,        ///< Nothing is wrong: "the IP address is this", "that master is connected".
  kObstacle,     ///< Something outside keeps a master from control: "no station name".
  kConfigError,  ///< The adapter's or the master's configuration cannot work. 51.31 says so.
  kTrouble,      ///< The adapter's own hardware or storage.
};

/// Who defines a condition. It is the high byte of its number, so each adds its own freely.
enum class Family : uint8_t {
  // These outlast a bus.
  kAdapter,
  kBoard,
  kIp,
  // These end with the bus that raised them.
  kAnyBus,
  kModbus,
  kProfinet,
  kProfibus,
  kCip,
  kDeviceNet,
  kCia301,
  kEtherCat,
  kPowerlink,
  kProfidrive,
  kLast = UINT8_MAX,
};

/// Something that can be true of the adapter, such as "another node has my address". It is raised
/// in Diagnostics when its cause appears, and cleared when the cause goes.
///
/// Each is a constant in a file named conditions.hpp, and is listed in that file's `kAll`.
struct Condition {
  /// `code` tells it from the others of its family. It crosses the link, so it never changes.
  constexpr Condition(Family family, uint8_t code, Severity how_grave, const char* script_id,
                      const char* sentence)
      : number(static_cast<uint16_t>(static_cast<unsigned>(family) << 8 | code)),
        severity(how_grave),
        id(script_id),
        pattern(sentence) {}

  constexpr Family family() const { return static_cast<Family>(number >> 8); }

  uint16_t number;
  Severity severity;
  /// For scripts. Conditions of the same kind on different buses share it.
  const char* id;
  /// Its sentence, with a mark for each argument; see slot51::format().
  const char* pattern;
};

using link::Arguments;

/// A condition with its arguments: the error type of a check that the user has to be told of.
struct Finding {
  const Condition* condition = nullptr;
  Arguments arguments{};

  bool operator==(const Finding&) const = default;
};

}  // namespace slot51::core
