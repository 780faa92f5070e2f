#pragma once

// Puts remote_commands() on the command line. It is a header so that CLI11 is compiled only once.

#include <CLI/CLI.hpp>

#include "host-sim/cli/print.hpp"
#include "host-sim/cli/remote.hpp"
#include "host-sim/notation.hpp"
#include "host-sim/options.hpp"
#include "host-sim/text/escaping.hpp"

namespace slot51::sim {

inline void add_token_flag(CLI::App& command, std::string& token) {
  command.add_option("--token", token, "The panel's token, which any address but loopback needs")
      ->type_name("TOKEN")
      ->envname("SLOT51_TOKEN")
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
}

inline void add_remote_commands(CLI::App& app) {
  for (const RemoteCommand& remote : remote_commands()) {
    CLI::App* command = app.add_subcommand(remote.name, remote.help);
    const auto call = std::make_shared<RemoteCall>();
    call->panel = kDefaultPanel;
    for (const RemoteArgument& argument : remote.arguments) {
      const bool is_flag = argument.name.starts_with("--");
      if (argument.value_name.empty()) {
        command->add_flag(argument.name, argument.help);
      } else {
        command->add_option(argument.name, CLI::callback_t{}, argument.help)
            ->type_name(argument.value_name)
            ->required(!is_flag)
            ->expected(1, argument.repeats ? -1 : 1)
            ->allow_extra_args(argument.repeats);
      }
    }
    command->add_option("--panel", call->panel, "The simulator's panel")
        ->type_name("ADDRESS:PORT")
        ->capture_default_str()
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
    add_token_flag(*command, call->token);
    command
        ->add_option_function<std::string>(
            "--drive",
            [call](const std::string& name) { call->prefix = "/drives/" + percent_encoded(name); },
            "In a plant, the drive of this name")
        ->type_name("NAME")
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
    command->callback([command, call, &remote] {
      for (const RemoteArgument& argument : remote.arguments) {
        call->given[argument.name] = command->get_option(argument.name)->results();
      }
      print(remote.run(*call));
    });
  }
}

}  // namespace slot51::sim
