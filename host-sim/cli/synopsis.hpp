#pragma once

// The command line as plain data. main.cpp reads it off the parser, so that the manual page and the
// shells' completion cannot differ from what the program takes.

#include <string>
#include <vector>

namespace slot51::sim {

struct ArgumentSynopsis {
  /// "--bus", or empty for a word that stands by itself.
  std::string flag;
  /// "FILE"; empty for a flag that takes no value.
  std::string value;
  std::string help;
  /// All that it takes, if that is a few fixed words.
  std::vector<std::string> choices;
};

struct CommandSynopsis {
  std::string name;
  std::string help;
  /// Paragraphs with empty lines between. Indented lines are examples.
  std::string notes;
  std::vector<ArgumentSynopsis> arguments;
  std::vector<CommandSynopsis> commands;
};

/// In roff, for section 1.
std::string write_manual(const CommandSynopsis& program);

/// For "bash", "zsh" or "fish". Throws a UserError for any other.
std::string write_completion(const CommandSynopsis& program, const std::string& shell);

}  // namespace slot51::sim
