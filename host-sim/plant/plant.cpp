#include "host-sim/plant/plant.hpp"

#include <set>

#include "hal/chips/mapped_ram.hpp"
#include "host-sim/commission.hpp"
#include "host-sim/plant/keys.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/text/strings.hpp"
#include "host-sim/wording.hpp"

namespace slot51::sim {
namespace {

constexpr size_t kLongestName = 64;

/// Calls `action` for a key that is given, and blames the key's line for its UserError.
void with(Given* given, const auto& action) {
  if (given != nullptr) {
    on_line(given->line, [&] { action(*given); });
  }
}

Given* find(Section& section, const std::string& key) {
  const auto found = section.keys.find(key);
  return found != section.keys.end() ? &found->second : nullptr;
}

size_t count_of(Section& section) {
  int32_t count = 1;
  with(find(section, "count"), [&](const Given& given) {
    count = parse_value(given.text);
    if (count < 1) {
      throw UserError("count must be 1 or more");
    }
  });
  return static_cast<size_t>(count);
}

/// A name is also that of a folder, and a part of a URL.
void check_name(const std::string& name) {
  if (name.size() > kLongestName || name.starts_with('.') ||
      name.find_first_of("/\\") != std::string::npos) {
    throw UserError("a name has at most 64 bytes, no slash, and no dot at its start");
  }
}

/// Turns the sections into drives, one at a time, and sees that they fit together.
class Builder {
 public:
  explicit Builder(Section& defaults) : defaults_(defaults) {}

  void add(Section& section, size_t number) {
    section_ = &section;
    suffix_ = find(section, "count") != nullptr ? "-" + std::to_string(number) : "";
    drive_ = {};
    drive_.file_line = section.line;
    options().panel = "off";
    take_name();
    take_kind();
    take_port();
    take_identity();
    take_address_and_settings();
    plant_.drives.push_back(std::move(drive_));
  }

  Plant finish() { return std::move(plant_); }

 private:
  Options& options() { return drive_.options; }

  Given* key(const std::string& name) {
    Given* own = find(*section_, name);
    return own != nullptr ? own : find(defaults_, name);
  }

  /// Claims the thing for the present drive. Returns the drive that has it already, or null.
  const PlantDrive* rival_for(const std::string& thing) {
    const auto [owner, is_new] = owners_.emplace(thing, plant_.drives.size());
    return is_new ? nullptr : &plant_.drives.at(owner->second);
  }

  static std::string mention(const PlantDrive& drive) {
    return quote(drive.name) + " (line " + std::to_string(drive.file_line) + ")";
  }

  UserError clash(const PlantDrive& rival, const std::string& what) const {
    return UserError(quote(drive_.name) + " and " + mention(rival) + " would both have " + what);
  }

  /// `what` may be had only once within `scope`.
  void claim(const std::string& scope, const std::string& what) {
    if (const PlantDrive* rival = rival_for(scope + "\n" + what)) {
      throw clash(*rival, what);
    }
  }

  void take_name() {
    const Given* given = key("name");
    drive_.name = given != nullptr ? given->text + suffix_
                                   : "drive-" + std::to_string(plant_.drives.size() + 1);
    on_line(given != nullptr ? given->line : section_->line, [&] {
      check_name(drive_.name);
      claim("", "the name " + quote(lower_case(drive_.name)));
    });
  }

  void take_kind() {
    const Given* bus = key("bus");
    options().bus = bus != nullptr ? lower_case(bus->text) : options().bus;
    bus_ = on_line(bus != nullptr ? bus->line : section_->line,
                   [&] { return &find_bus(options().bus); });
    with(key("model"),
         [&](const Given& given) { options().drive = find_model(lower_case(given.text)).key; });
    with(key("factory"), [&](const Given& given) { options().factory = given.text == "true"; });
    with(key("switches"), [&](const Given& given) {
      options().switches = std::to_string(parse_switches(*bus_, given.text));
    });
  }

  void take_port() {
    const auto names_port = [](Section& section) {
      return std::ranges::any_of(kPortFlags,
                                 [&](PortFlag flag) { return find(section, flag.name); });
    };
    Section& source = names_port(*section_) ? *section_ : defaults_;
    for (const PortFlag& flag : kPortFlags) {
      with(find(source, flag.name), [&](const Given& given) {
        const std::string normal = std::filesystem::path(given.text).lexically_normal();
        options().*flag.value = normal;
        check_port_flags(*bus_, options());
        drive_.shared_port = flag.name + (" " + normal);
      });
    }
    const Sharing& sharing = bus_->sharing;
    if (names_port(source) && options().listen.empty()) {
      join_line();
    } else if (sharing.default_listen != 0) {
      const Given unless_told{std::to_string(sharing.default_listen), section_->line};
      Given& usual = usual_ports_.emplace(options().bus, unless_told).first->second;
      usual.line = section_->line;
      with(names_port(source) ? find(source, "listen") : &usual,
           [&](Given& given) { take_listen(given); });
    } else {
      throw DocumentError{section_->line, std::string(bus_->title) + " needs a key for one of " +
                                              joined(port_keys(), ", ")};
    }
  }

  std::vector<std::string> port_keys() const {
    std::vector<std::string> keys;
    for (const PortFlag& flag : kPortFlags) {
      if (bus_->port_flags.find(flag.name) != std::string_view::npos) {
        keys.emplace_back(flag.name);
      }
    }
    return keys;
  }

  void take_listen(Given& given) {
    Endpoint place = parse_endpoint(lower_case(given.text));
    const bool shared = bus_->sharing.shares_listen;
    const uint32_t port = place.port + (shared || place.port == 0 ? 0 : given.uses++);
    if (port > UINT16_MAX) {
      throw UserError("the ports count up past 65535");
    }
    place.port = static_cast<uint16_t>(port);
    options().listen = place.text();
    drive_.shared_port = shared ? "listen " + place.text() : "";
    if (shared) {
      join_line();
    } else if (port != 0) {
      // 0.0.0.0 takes the port on every address.
      const PlantDrive* first = rival_for("port " + std::to_string(port));
      if (first != nullptr &&
          (place.address == 0 || parse_endpoint(first->options.listen).address == 0)) {
        throw clash(*first, "the port " + std::to_string(port));
      }
      claim("", "the port " + place.text());
    }
  }

  void join_line() {
    Given* baud = key("baud");
    const uint32_t line = baud != nullptr ? baud->line : section_->line;
    if (const auto rate_of = bus_->sharing.rate_of) {
      options().attachment.baud = on_line(line, [&] {
        return rate_of(options(),
                       baud != nullptr ? std::optional(parse_value(baud->text)) : std::nullopt);
      });
    }
    const PlantDrive* first = rival_for(drive_.shared_port);
    if (first != nullptr && find_bus(first->options.bus).strap != bus_->strap) {
      throw DocumentError{section_->line,
                          mention(*first) + " has another bus on the same " + drive_.shared_port};
    }
    if (first != nullptr && first->options.attachment.baud != options().attachment.baud) {
      throw DocumentError{line,
                          mention(*first) + " has another baud on the same " + drive_.shared_port};
    }
  }

  void take_identity() {
    if (const Given* baud = find(*section_, "baud");
        baud != nullptr && options().attachment.baud == 0) {
      throw DocumentError{baud->line, "baud is for DeviceNet, and for PROFIBUS on a serial port"};
    }
    // From the name, so that it stays with the drive when the file is rearranged.
    uint32_t serial = crc32(as_bytes(lower_case(drive_.name)), serial_number(options()));
    while (!serials_.insert(serial).second) {
      ++serial;
    }
    options().attachment.serial_number = serial;
    with(key("mac"), [&](Given& given) {
      if (bus_->strap != hal::Strap::kEthernet && bus_->strap != hal::Strap::kPowerlink) {
        throw UserError(std::string(bus_->title) + " has no MAC addresses");
      }
      hal::MacAddress mac = parse_mac(given.text);
      store_be32(&mac[2], load_be32(&mac[2]) + given.uses++);
      options().mac = mac_text(mac);
      claim(drive_.shared_port, "the MAC address " + options().mac);
    });
    with(key("station"), [&](const Given& given) {
      options().station = lower_case(given.text) + suffix_;
      std::array<uint8_t, 2048> flash;
      flash.fill(0xFF);
      name_station(*bus_, options(), flash);
      claim(drive_.shared_port, "the station name " + quote(options().station));
    });
  }

  void take_address_and_settings() {
    std::array<uint8_t, hal::DualPortRam::kSize> memory{};
    hal::MappedRam ram(memory.data());
    Drive drive(find_model(options().drive), ram, {.commissioned = !options().factory});
    Given* address = key("address");
    std::string wanted;
    with(address,
         [&](Given& given) { wanted = bus_->sharing.assign(options(), given.text, given.uses++); });
    on_line(section_->line, [&] { commission(drive, *bus_, options()); });

    const auto apply = [&](const Setting& setting) {
      const Assignment& change = setting.assignment;
      on_line(setting.line, [&] { write_or_explain(drive, change.id, change.value); });
      options().settings.push_back(setting_text(change.id, change.value));
    };
    for (const Setting& setting : defaults_.settings) {
      const auto id_of = [](const Setting& own) { return own.assignment.id; };
      if (std::ranges::count(section_->settings, setting.assignment.id, id_of) == 0) {
        apply(setting);
      }
    }
    std::ranges::for_each(section_->settings, apply);

    on_line(address != nullptr ? address->line : section_->line, [&] {
      drive_.address = bus_->sharing.address_of(drive, options());
      if (address != nullptr && drive_.address != wanted) {
        throw UserError("switches or set keep " + quote(drive_.name) + " from having " + wanted);
      }
      if (!drive_.shared_port.empty() && !drive_.address.empty()) {
        claim(drive_.shared_port, drive_.address);
      }
    });
  }

  Section& defaults_;
  Plant plant_;
  std::map<std::string, size_t> owners_;
  std::map<std::string, Given> usual_ports_;
  std::set<uint32_t> serials_;

  // The drive that is being read.
  Section* section_ = nullptr;
  std::string suffix_;
  const BusKind* bus_ = nullptr;
  PlantDrive drive_;
};

Plant build(Bytes bytes) {
  if (bytes.size() > Plant::kLargestFile) {
    throw DocumentError{0, "it is over 1 MiB"};
  }
  Sections sections = read_sections(read_document(bytes));
  size_t total = 0;
  for (Section& section : sections.drives) {
    total += count_of(section);
    if (total > Plant::kMostDrives) {
      throw DocumentError{section.line, "a plant has at most 1,000 drives"};
    }
  }
  if (total == 0) {
    throw DocumentError{0, "it has no drives; begin each with [[drive]]"};
  }
  Builder builder(sections.defaults);
  for (Section& section : sections.drives) {
    for (size_t number = 1; number <= count_of(section); ++number) {
      builder.add(section, number);
    }
  }
  return builder.finish();
}

}  // namespace

std::variant<Plant, DocumentError> read_plant(Bytes bytes) {
  try {
    return build(bytes);
  } catch (const DocumentError& error) {
    return error;
  }
}

Plant load_plant(const std::string& path) {
  const std::optional<std::string> text = read_file(path, Plant::kLargestFile + 1);
  if (!text) {
    throw UserError("there is no file " + quote(path));
  }
  std::variant<Plant, DocumentError> result = read_plant(as_bytes(*text));
  if (const DocumentError* error = std::get_if<DocumentError>(&result)) {
    throw UserError(quote(path) +
                    (error->line != 0 ? ", line " + std::to_string(error->line) : "") + ": " +
                    error->cause);
  }
  return std::get<Plant>(std::move(result));
}

std::string list_plant(const Plant& plant) {
  std::string text;
  for (const PlantDrive& drive : plant.drives) {
    const Options& options = drive.options;
    text += drive.name + (drive.address.empty() ? "" : " (" + drive.address + ")") + ":";
    const auto add = [&text](const std::string& flag, const std::string& value) {
      text += value.empty() ? "" : " --" + flag + " " + shell_word(value);
    };
    add("bus", options.bus);
    add("drive", options.drive);
    text += options.factory ? " --factory" : "";
    for (const auto& [flag, member] : kPortFlags) {
      add(flag, options.*member);
    }
    add("switches", options.switches == "0" ? "" : options.switches);
    add("mac", options.mac);
    add("station", options.station);
    for (const std::string& setting : options.settings) {
      add("set", setting);
    }
    text += "\n";
  }
  return text;
}

}  // namespace slot51::sim
