#include "host-sim/cli/synopsis.hpp"

#include <map>
#include <sstream>

#include "host-sim/text/escaping.hpp"
#include "host-sim/text/strings.hpp"
#include "host-sim/user_error.hpp"
#include "profiles/core/identity.hpp"

namespace slot51::sim {
namespace {

std::string escaped(const std::string& text, const std::map<char, std::string>& replacements) {
  std::string result;
  for (const char letter : text) {
    const auto found = replacements.find(letter);
    result += found != replacements.end() ? found->second : std::string(1, letter);
  }
  return result;
}

std::string roff(const std::string& text) {
  return "\\&" + escaped(text, {{'\\', "\\e"}, {'-', "\\-"}, {'\'', "\\(aq"}});
}

void write_section(std::ostream& out, const CommandSynopsis& command) {
  for (const ArgumentSynopsis& argument : command.arguments) {
    if (argument.flag != "--help" || !command.commands.empty()) {
      out << ".TP\n\\fB" << roff(argument.flag) << (argument.flag.empty() ? "" : " ") << "\\fI"
          << roff(argument.value) << "\\fR\n"
          << roff(argument.help) << "\n";
    }
  }
  std::istringstream notes("\n" + command.notes);
  for (std::string line; !command.notes.empty() && std::getline(notes, line);) {
    if (line.starts_with(' ')) {
      out << ".EX\n" << roff(line) << "\n.EE\n";
    } else {
      out << (line.empty() ? ".PP" : roff(line)) << "\n";
    }
  }
}

bool is_folder(const ArgumentSynopsis& argument) { return argument.value == "DIR"; }

bool is_file(const ArgumentSynopsis& argument) {
  const std::string& value = argument.value;
  return value == "FILE" || value == "ELF" || value == "PATH" || value == "DEV";
}

std::string bash_offer(const ArgumentSynopsis& argument) {
  if (is_file(argument) || is_folder(argument)) {
    return is_file(argument) ? "offer=(-f)" : "offer=(-d)";
  }
  return "offer=(-W '" + joined(argument.choices, " ") + "')";
}

std::string bash(const CommandSynopsis& program) {
  std::ostringstream out;
  std::vector<std::string> first_words;
  out << "_slot51_sim() {\n"
         "  local word=$2 before=$3 offer=(-W '')\n"
         "  case $COMP_CWORD:${COMP_WORDS[1]}:$before:$word in\n";
  for (const CommandSynopsis& command : program.commands) {
    first_words.push_back(command.name);
  }
  for (const ArgumentSynopsis& argument : program.arguments) {
    first_words.push_back(argument.flag);
  }
  out << "    1:*) offer=(-W '" << joined(first_words, " ") << "') ;;\n";
  for (const CommandSynopsis& command : program.commands) {
    const std::string start = "    *:" + command.name + ":";
    std::vector<std::string> flags;
    const ArgumentSynopsis* word = nullptr;
    for (const ArgumentSynopsis& argument : command.arguments) {
      if (argument.flag.empty()) {
        word = word != nullptr ? word : &argument;
        continue;
      }
      flags.push_back(argument.flag);
      if (!argument.value.empty()) {
        out << start << argument.flag << ":*) " << bash_offer(argument) << " ;;\n";
      }
    }
    out << start << (word != nullptr ? "*:-*" : "*") << ") offer=(-W '" << joined(flags, " ")
        << "') ;;\n";
    if (word != nullptr) {
      out << start << "*) " << bash_offer(*word) << " ;;\n";
    }
  }
  out << "  esac\n"
         "  [[ ${offer[0]} == -W ]] || compopt -o filenames 2>/dev/null\n"
         "  mapfile -t COMPREPLY < <(compgen \"${offer[@]}\" -- \"$word\")\n"
         "}\n"
         "complete -F _slot51_sim "
      << program.name << "\n";
  return out.str();
}

std::string zsh_text(const std::string& text) {
  return escaped(text, {{'\'', "'\\''"}, {'[', "\\["}, {']', "\\]"}, {':', "\\:"}});
}

std::string zsh_specs(const CommandSynopsis& command) {
  std::string specs;
  for (const ArgumentSynopsis& argument : command.arguments) {
    specs += " \\\n        '";
    if (!argument.flag.empty()) {
      specs += "*" + argument.flag + "[" + zsh_text(argument.help) + "]";
    }
    if (!argument.value.empty()) {
      const std::string words =
          argument.choices.empty() ? " " : "(" + joined(argument.choices, " ") + ")";
      specs += ":" + zsh_text(argument.value) + ":" +
               (is_file(argument) ? "_files" : (is_folder(argument) ? "_files -/" : words));
    }
    specs += "'";
  }
  return specs;
}

std::string zsh(const CommandSynopsis& program) {
  std::ostringstream out;
  out << "#compdef " << program.name << "\n\nif ((CURRENT == 2)); then\n  local -a verbs=(\n";
  for (const CommandSynopsis& command : program.commands) {
    out << "    '" << command.name << ":" << zsh_text(command.help) << "'\n";
  }
  out << "  )\n  _describe command verbs || _arguments" << zsh_specs(program)
      << "\nelse\n  shift words\n  ((CURRENT--))\n  case $words[1] in\n";
  for (const CommandSynopsis& command : program.commands) {
    out << "    " << command.name << ")\n      _arguments" << zsh_specs(command) << " ;;\n";
  }
  out << "  esac\nfi\n";
  return out.str();
}

std::string fish(const CommandSynopsis& program) {
  std::ostringstream out;
  const auto text = [](const std::string& words) {
    return "'" + escaped(words, {{'\'', "\\'"}, {'\\', "\\\\"}}) + "'";
  };
  const std::string complete = "complete -c " + program.name;
  const auto add = [&](const std::string& when, const CommandSynopsis& command) {
    for (const ArgumentSynopsis& argument : command.arguments) {
      out << complete << " -n " << text(when);
      if (!argument.flag.empty()) {
        out << " -l " << argument.flag.substr(2) << (argument.value.empty() ? "" : " -r") << " -d "
            << text(argument.help);
      }
      out << (is_file(argument) || is_folder(argument) ? " -F" : " -f");
      out << (argument.choices.empty() ? "" : " -a " + text(joined(argument.choices, " "))) << "\n";
    }
  };
  out << complete << " -f\n";
  add("__fish_use_subcommand", program);
  for (const CommandSynopsis& command : program.commands) {
    out << complete << " -n __fish_use_subcommand -a " << command.name << " -d "
        << text(command.help) << "\n";
    add("__fish_seen_subcommand_from " + command.name, command);
  }
  return out.str();
}

}  // namespace

std::string write_manual(const CommandSynopsis& program) {
  std::ostringstream out;
  out << ".TH SLOT51\\-SIM 1 " << identity::kFirmwareYear << "-" << identity::kFirmwareMonth / 10
      << identity::kFirmwareMonth % 10 << "-" << identity::kFirmwareDay / 10
      << identity::kFirmwareDay % 10 << " \"slot51 " << identity::kVersion << "\"\n.SH NAME\n"
      << "slot51\\-sim \\- " << program.help << "\n.SH SYNOPSIS\n";
  for (const CommandSynopsis& command : program.commands) {
    out << "\\fB" << roff(program.name + " " + command.name) << "\\fR"
        << (command.arguments.size() > 1 ? " [\\fIflags\\fR]" : "");
    for (const ArgumentSynopsis& argument : command.arguments) {
      out << (argument.flag.empty() ? " \\fI" + roff(argument.value) + "\\fR" : "");
    }
    out << "\n.br\n";
  }
  out << ".SH DESCRIPTION\n";
  write_section(out, program);
  out << ".SH COMMANDS\n";
  for (const CommandSynopsis& command : program.commands) {
    out << ".SS " << command.name << "\n" << roff(command.help) << ".\n";
    write_section(out, command);
  }
  return out.str();
}

std::string write_completion(const CommandSynopsis& program, const std::string& shell) {
  if (shell != "bash" && shell != "zsh" && shell != "fish") {
    throw UserError("there is no completion for " + quote(shell) + "; give bash, zsh or fish");
  }
  return shell == "bash" ? bash(program) : (shell == "zsh" ? zsh(program) : fish(program));
}

}  // namespace slot51::sim
