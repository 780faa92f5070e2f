#pragma once

// A TOML file as people save it, turned into a tree that keeps the order and the lines.

#include <string>
#include <vector>

#include "hal/support/bytes.hpp"

namespace slot51::sim {

/// What is wrong with a file.
struct DocumentError {
  /// From 1; 0 if it is the file as a whole.
  uint32_t line = 0;
  std::string cause;
};

struct Entry {
  enum class Kind : uint8_t { kText, kInteger, kBoolean, kFraction, kTime, kList, kTable };

  /// As it was written. The items of a list have the list's.
  std::string key;
  uint32_t line = 0;
  uint32_t column = 0;
  Kind kind = Kind::kTable;
  /// Text, an integer in decimal, "true" or "false". A fraction has none, as 22.10 is 22.1 by now.
  std::string value{};
  /// In the order of the file.
  std::vector<Entry> children{};
};

/// Takes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and any kind of line end.
/// Comments may be in any code page. Throws a DocumentError.
Entry read_document(Bytes bytes);

}  // namespace slot51::sim
