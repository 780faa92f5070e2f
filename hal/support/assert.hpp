#pragma once

// SLOT51_ASSERT states a contract between two pieces of our own code. It never checks input from
// outside, which gets an error. The tests and the fuzzers are built with SLOT51_ASSERTIONS; in
// other builds the condition is compiled but not evaluated, so it must have no effects.

#ifdef SLOT51_ASSERTIONS

#include <cstdio>
#include <cstdlib>

namespace slot51 {

[[noreturn]] inline void assertion_failed(const char* condition, const char* file, int line) {
  std::fprintf(stderr, "%s:%d: assertion failed: %s\n", file, line, condition);
  std::abort();
}

}  // namespace slot51

#define SLOT51_ASSERT(condition) \
  ((condition) ? void() : ::slot51::assertion_failed(#condition, __FILE__, __LINE__))

#else

#define SLOT51_ASSERT(condition) static_cast<void>(sizeof(static_cast<bool>(condition)))

#endif
