#pragma once

#include <chrono>
#include <cstdint>

namespace slot51 {

using Duration = std::chrono::microseconds;
using namespace std::chrono_literals;

/// Microseconds since power-up. It is 64 bits wide, so no comparison has to allow for a wrap.
///
/// Not a std::chrono::time_point: the ARM calling convention returns a class of this size through
/// memory, and an enumeration in registers.
enum class Instant : int64_t {};

/// The deadline of something that has nothing to wait for.
inline constexpr Instant kNever{INT64_MAX};
/// Before anything that has happened.
inline constexpr Instant kLongAgo{INT64_MIN};

constexpr Duration uptime(Instant instant) { return Duration{static_cast<int64_t>(instant)}; }
constexpr Instant operator+(Instant instant, Duration time) {
  return Instant{static_cast<int64_t>(instant) + time.count()};
}
constexpr Instant operator-(Instant instant, Duration time) {
  return Instant{static_cast<int64_t>(instant) - time.count()};
}
constexpr Duration operator-(Instant later, Instant earlier) {
  return Duration{static_cast<int64_t>(later) - static_cast<int64_t>(earlier)};
}
constexpr Instant& operator+=(Instant& instant, Duration time) { return instant = instant + time; }

/// As std::min, which would want its operands in memory.
Instant earliest(Instant a, Instant b);
inline Instant earliest(Instant a, Instant b, auto... more) {
  return earliest(earliest(a, b), more...);
}

}  // namespace slot51
