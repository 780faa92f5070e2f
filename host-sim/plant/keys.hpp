#pragma once

// The tables of a plant file: which keys they may have, and of what types.

#include <map>

#include "host-sim/notation.hpp"
#include "host-sim/plant/document.hpp"
#include "host-sim/user_error.hpp"

namespace slot51::sim {

/// The value of one key.
struct Given {
  std::string text;
  uint32_t line = 0;
  /// How many drives have taken it. An address counts up by this.
  uint32_t uses = 0;
};

struct Setting {
  Assignment assignment;
  uint32_t line = 0;
};

/// A [[drive]], or the defaults above the first one.
struct Section {
  uint32_t line = 0;
  /// By their names in lower case.
  std::map<std::string, Given> keys{};
  std::vector<Setting> settings{};
};

struct Sections {
  Section defaults;
  std::vector<Section> drives;
};

/// Throws a DocumentError.
Sections read_sections(const Entry& document);

/// Gives what `action` returns, or throws its UserError as a DocumentError of that line.
template <class Action>
auto on_line(uint32_t line, const Action& action) {
  try {
    return action();
  } catch (const UserError& error) {
    throw DocumentError{line, error.what()};
  }
}

}  // namespace slot51::sim
