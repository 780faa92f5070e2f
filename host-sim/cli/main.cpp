#include <CLI/CLI.hpp>
#include <csignal>
#include <sstream>

#include "host-sim/buses/bus_kind.hpp"
#include "host-sim/cli/print.hpp"
#include "host-sim/cli/remote_parser.hpp"
#include "host-sim/cli/synopsis.hpp"
#include "host-sim/console/console.hpp"
#include "host-sim/describe.hpp"
#include "host-sim/modes/flags.hpp"
#include "host-sim/os/log.hpp"
#include "host-sim/os/signals.hpp"
#include "host-sim/plant/supervisor.hpp"
#include "host-sim/simulator.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/text/strings.hpp"
#include "host-sim/user_error.hpp"
#include "profiles/core/identity.hpp"

namespace slot51::sim {
namespace {

constexpr const char* kProgramNotes =
    R"(It runs simulated ACS800 and ACS550 drives behind a fieldbus adapter's real firmware, for
PLC programs and master stacks. 'slot51-sim COMMAND --help' lists a command's flags.
This starts a Modbus/TCP drive and, from another terminal, its motor:

  slot51-sim run
  mbpoll -p 5020 -r 1 127.0.0.1 1142 10000
  mbpoll -p 5020 -r 1 127.0.0.1 1151
  slot51-sim status

A parameter is written 1.02, 01.02 or 102. A value is the fieldbus integer, in decimal
or 0x hex. A place is ADDRESS:PORT, or a port alone for loopback; port 0 takes a free one.

The exit status is 0 for success, 2 for a mistake that one line explains, and 1 for any
other failure. SLOT51_TOKEN stands in for --token, and SLOT51_QEMU names another program
than qemu-system-arm.

A package has the manual in share/doc/slot51, and sample plants, masters, description
files and firmware images in share/slot51.)";

constexpr const char* kRunNotes =
    R"(A line that begins with 'ready' comes on standard output once a master may connect.
Changes are logged on standard error. SIGINT and SIGTERM end it cleanly.

  slot51-sim run --bus profibus --pty line --switches 3
  slot51-sim run --bus profinet --iface eth0 --station pump-1 --state pump-1

With --adapter it is the drive alone, behind a real adapter whose strap decides the bus.
With --drive-link it is the adapter alone, for a drive of your own, and has a panel only
if --panel is given. One of each make a whole drive:

  slot51-sim run --adapter /dev/ttyACM0
  slot51-sim run --bus ethercat --drive-link link
  slot51-sim run --adapter link)";

constexpr const char* kConsoleNotes =
    R"(An adapter prints its version, strap, addresses and troubles once a second on each serial
port on which no drive talks. This prints one such text. It never writes to the port.

  slot51-sim console /dev/ttyACM0)";

constexpr const char* kPlantNotes =
    R"(Each [[drive]] in the file takes the keys name, count, bus, model, factory, address,
switches, station, mac, listen, iface, tap, pty, serial, can, baud and set. Keys above
the first are for all. Drives that name the same port share that line. This file has
five PROFIBUS slaves, pump-1 to pump-5, at the addresses 3 to 7:

  [[drive]]
  name = "pump"
  count = 5
  bus = "profibus"
  pty = "line"
  address = 3
  set = { 22.02 = 50 }

Other commands reach one of them with --drive NAME.)";

const std::vector<std::string> kModels{"acs800", "acs550"};

/// A flag that takes one value. Given twice, the last one counts.
CLI::Option* add_flag(CLI::App& command, const std::string& name, const std::string& value_name,
                      std::string& value, const std::string& help) {
  return command.add_option(name, value, help)
      ->type_name(value_name)
      ->capture_default_str()
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast)
      ->check([](const std::string& text) { return text.empty() ? "must not be empty" : ""; });
}

void add_device_flags(CLI::App& command, Options& options) {
  add_flag(command, "--bus", "BUS", options.bus, "One of " + joined(bus_names(), ", "));
  add_flag(command, "--drive", "DRIVE", options.drive, joined(kModels, " or "));
  command
      .add_option("--set", options.settings,
                  "Sets a parameter before the adapter starts; may be repeated")
      ->type_name("PARAMETER=VALUE")
      ->allow_extra_args(false);
}

void add_shared_flags(CLI::App& command, Options& options) {
  add_flag(command, "--panel", "ADDRESS:PORT", options.panel, "The panel's page and API, or 'off'");
  add_token_flag(command, options.token);
  add_flag(command, "--firmware", "ELF", options.firmware,
           "Runs this mps2 image under QEMU in place of the built-in adapter");
}

void add_baud_flag(CLI::App& command, Options& options) {
  add_flag(command, "--baud", "N", options.baud,
           "The drive link's bit/s on a serial line; " + std::to_string(link::BitRate::kDefault) +
               " unless told");
}

std::vector<std::string> flags_given(const CLI::App& command) {
  std::vector<std::string> flags;
  for (const CLI::Option* option : command.parse_order()) {
    flags.push_back(option->get_name());
  }
  return flags;
}

void add_run(CLI::App& app, Options& options) {
  CLI::App& command = *app.add_subcommand("run", "Runs a drive")->footer(kRunNotes);
  command.callback([&options, &command] {
    options.given = flags_given(command);
    if (!options.drive_link.empty() && !options.has("--panel")) {
      options.panel = "off";  // The usual port is left to the drive.
    }
    const File stop = catch_ending_signals();
    Simulator(options).run(stop);
  });
  add_device_flags(command, options);
  command.add_flag("--factory", options.factory, "Starts a drive that has not been commissioned");
  add_flag(command, "--switches", "N", options.switches, "The DIP or rotary switches");
  add_flag(command, "--station", "NAME", options.station, "Gives PROFINET this station name");
  add_flag(command, "--state", "DIR", options.state,
           "Keeps the flash and saved parameters here; without it nothing is kept");
  add_flag(command, "--listen", "ADDRESS:PORT", options.listen,
           "Modbus/TCP on 127.0.0.1:5020, or EtherCAT over UDP on 127.0.0.1:34980, unless told");
  add_flag(command, "--iface", "NAME", options.iface,
           "Raw Ethernet on an existing interface; needs CAP_NET_RAW");
  add_flag(command, "--tap", "NAME", options.tap,
           "Raw Ethernet on a TAP device; needs CAP_NET_ADMIN to make one");
  add_flag(command, "--mac", "MAC", options.mac, "The adapter's MAC address");
  add_flag(command, "--pty", "PATH", options.pty,
           "PROFIBUS, or CAN as SLCAN text, on a pseudo-terminal that is linked at this path");
  add_flag(command, "--serial", "DEV", options.serial, "An RS-485 adapter or an SLCAN dongle");
  add_flag(command, "--can", "NAME", options.can, "DeviceNet on a SocketCAN interface");
  add_flag(command, "--pcap", "FILE", options.pcap, "Records the bus for Wireshark");
  add_shared_flags(command, options);
  add_flag(command, "--adapter", "DEV", options.adapter,
           "Runs the drive alone, behind the real adapter on this serial port");
  add_flag(command, "--link-timeout-ms", "MS", options.link_timeout_ms,
           "With --adapter, how long either end may be silent; " +
               std::to_string(kUsualLinkTimeout.count()) + " unless told");
  add_flag(command, "--drive-link", "PATH", options.drive_link,
           "Runs the adapter alone, for a drive on a pseudo-terminal that is linked at this path");
  add_baud_flag(command, options);
}

void add_console(CLI::App& app, Options& options) {
  CLI::App& command =
      *app.add_subcommand("console", "Prints what an adapter without a drive says of itself")
           ->footer(kConsoleNotes);
  command.add_option("port", options.adapter, "The adapter's serial port")
      ->type_name("DEV")
      ->required();
  add_baud_flag(command, options);
  command.callback([&options] { print(read_console(options.adapter, parse_baud(options.baud))); });
}

void add_plant(CLI::App& app, Options& options) {
  CLI::App& command =
      *app.add_subcommand("plant", "Runs the drives that a file lists")->footer(kPlantNotes);
  const CLI::Option* file =
      command.add_option("file", "The plant, in TOML")->type_name("FILE")->required();
  const CLI::Option* check = command.add_flag("--check")->description(
      "Checks the file and lists its drives, without running them");
  add_flag(command, "--state", "DIR", options.state, "Keeps each drive's state in DIR/NAME");
  add_flag(command, "--pcap", "DIR", options.pcap, "Records each drive's bus in DIR/NAME.pcap");
  add_shared_flags(command, options);
  command.callback([&options, file, check] {
    Plant plant = load_plant(file->results().back());
    if (check->count() != 0) {
      print(list_plant(plant));
    } else if (!run_plant(std::move(plant), options, catch_ending_signals())) {
      throw std::runtime_error("not every drive ran to the end");
    }
  });
}

ArgumentSynopsis synopsis_of(const CLI::Option& option) {
  const std::string usual = option.get_default_str();
  ArgumentSynopsis argument{
      .flag = option.get_lnames().empty() ? "" : "--" + option.get_lnames().front(),
      .value = option.get_items_expected_max() == 0 ? "" : option.get_type_name(),
      .help = option.get_description(),
      .choices = {}};
  argument.help += argument.value.empty() || usual.empty() ? "" : "; " + usual + " unless told";
  if (argument.value == "BUS" || argument.value == "DRIVE") {
    argument.choices = argument.value == "BUS" ? bus_names() : kModels;
  } else if (argument.value.find('|') != std::string::npos) {
    argument.choices = CLI::detail::split(argument.value, '|');
  }
  return argument;
}

CommandSynopsis synopsis_of(const CLI::App& command) {
  CommandSynopsis synopsis{
      command.get_name(), command.get_description(), command.get_footer(), {}, {}};
  for (const CLI::Option* option : command.get_options()) {
    synopsis.arguments.push_back(synopsis_of(*option));
  }
  for (const CLI::App* part : command.get_subcommands(nullptr)) {
    synopsis.commands.push_back(synopsis_of(*part));
  }
  return synopsis;
}

void add_printing_commands(CLI::App& app, Options& options) {
  CLI::App* describe = app.add_subcommand("describe", "Prints a bus's device description file");
  add_device_flags(*describe->callback([&] { print(describe_device(options)); }), options);
  describe->add_flag("--extended", options.extended, "DeviceNet: lists the drive's parameters too");

  CLI::App* completion = app.add_subcommand("completion", "Prints a shell's completion script");
  const CLI::Option* shell =
      completion->add_option("shell", "The shell")->type_name("bash|zsh|fish")->required();
  completion->callback(
      [&app, shell] { print(write_completion(synopsis_of(app), shell->results().back())); });

  app.add_subcommand("manual", "Prints the manual page, for 'man -l -'")->callback([&app] {
    print(write_manual(synopsis_of(app)));
  });
}

std::string version() {
  return "slot51-sim " + std::string(identity::kVersion) +           //
         "\nbuses: " + joined(bus_names(), " ") +                    //
         "\ndrives: " + joined(kModels, " ") +                       //
         "\ndrive link version " + std::to_string(link::kVersion) +  //
         ", plant format " + std::to_string(Plant::kFormat) +        //
         "\nlicence: Apache-2.0, with no warranty. It is not ABB's, and not certified.";
}

int execute(int count, char** arguments) {
  CLI::App app("A virtual motor drive with a fieldbus adapter", "slot51-sim");
  app.set_help_flag("-h,--help", "Prints the commands, or a command's flags");
  app.set_version_flag("--version", version(), "Prints the version, and what this build has");
  app.require_subcommand(0, 1);

  Options options;
  add_run(app, options);
  add_plant(app, options);
  add_console(app, options);
  add_remote_commands(app);
  add_printing_commands(app, options);
  app.footer(kProgramNotes);  // Last, or each command would inherit it.

  try {
    app.parse(count, arguments);
  } catch (const CLI::Success& help) {
    std::ostringstream text;
    const int status = app.exit(help, text);
    print(text.str());
    return status;
  } catch (const CLI::ParseError& error) {
    if (app.get_subcommands().empty() && count > 1 && arguments[1][0] != '-') {
      throw UserError("there is no command " + quote(arguments[1]) + "; --help lists them");
    }
    throw UserError(printable(error.what()) + " (see --help)");
  }
  if (app.get_subcommands().empty()) {
    throw UserError("give a command: run, plant, status, get, set or another (see --help)");
  }
  return 0;
}

}  // namespace
}  // namespace slot51::sim

int main(int count, char** arguments) {
  using namespace slot51::sim;
  std::signal(SIGPIPE, SIG_IGN);
  try {
    return execute(count, arguments);
  } catch (const std::exception& error) {
    log(std::string("slot51-sim: ") + error.what());
    return exit_status_for(error);
  }
}
