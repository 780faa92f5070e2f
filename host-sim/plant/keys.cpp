#include "host-sim/plant/keys.hpp"

#include <algorithm>

#include "host-sim/plant/plant.hpp"
#include "host-sim/text/escaping.hpp"
#include "host-sim/text/strings.hpp"

namespace slot51::sim {
namespace {

using Kind = Entry::Kind;

constexpr auto kKeys = std::to_array<std::string_view>(
    {"name", "count", "bus", "model", "factory", "address", "switches", "station", "mac", "listen",
     "iface", "tap", "pty", "serial", "can", "baud"});

void check_format(const Entry& entry) {
  const bool number = entry.kind == Kind::kInteger || entry.kind == Kind::kText;
  const int32_t format = number ? on_line(entry.line, [&] { return parse_value(entry.value); }) : 0;
  if (format != Plant::kFormat) {
    throw DocumentError{entry.line, format > Plant::kFormat
                                        ? "this format is for a later release of slot51-sim"
                                        : "write format = 1"};
  }
}

std::string text_of(const std::string& key, const Entry& entry) {
  if (key == "factory") {
    std::string text = lower_case(entry.value);
    if (text != "true" && text != "false") {
      throw DocumentError{entry.line, "factory is true or false"};
    }
    return text;
  }
  if (entry.kind != Kind::kText && entry.kind != Kind::kInteger) {
    throw DocumentError{entry.line, key + " takes a whole number, or text in quotes"};
  }
  const std::string_view text = trimmed(entry.value);
  if (text.empty() || std::ranges::any_of(text, [](uint8_t c) { return c < ' ' || c == 0x7F; })) {
    throw DocumentError{entry.line, key + " must not be empty, or have control characters"};
  }
  return std::string(text);
}

void add_setting(Section& section, const Setting& setting) {
  for (const Setting& other : section.settings) {
    if (other.assignment.id == setting.assignment.id) {
      throw DocumentError{std::max(setting.line, other.line),
                          parameter_text(setting.assignment.id) + " is set on line " +
                              std::to_string(std::min(setting.line, other.line)) + " already"};
    }
  }
  section.settings.push_back(setting);
}

Setting setting_of(const std::string& number, const Entry& entry) {
  return on_line(entry.line, [&] {
    const uint16_t id = parse_parameter(number);
    if (entry.kind != Kind::kInteger && entry.kind != Kind::kText) {
      throw UserError(parameter_text(id) +
                      " takes the fieldbus integer, with no decimal point: 50 for 5.0 s, or 2210 "
                      "for parameter 22.10");
    }
    return Setting{{.id = id, .value = parse_value(entry.value)}, entry.line};
  });
}

/// TOML reads the bare key 22.10 as the key 10 in a table 22. Both are still text, so the zero is
/// not lost; but all of a group come together, and have to be put back in the order of the file.
void read_set_table(const Entry& table, Section& section) {
  std::map<std::pair<uint32_t, uint32_t>, Setting> in_order;
  for (const Entry& entry : table.children) {
    if (entry.kind != Kind::kTable) {
      in_order[{entry.line, entry.column}] = setting_of(entry.key, entry);
    } else {
      for (const Entry& index : entry.children) {
        in_order[{index.line, index.column}] = setting_of(entry.key + "." + index.key, index);
      }
    }
  }
  for (const auto& [place, setting] : in_order) {
    add_setting(section, setting);
  }
}

void read_set(const Entry& entry, Section& section) {
  if (entry.kind == Kind::kTable) {
    read_set_table(entry, section);
  } else if (entry.kind == Kind::kText) {
    add_setting(section,
                {on_line(entry.line, [&] { return parse_assignment(entry.value); }), entry.line});
  } else if (entry.kind == Kind::kList) {
    for (const Entry& item : entry.children) {
      read_set(item, section);
    }
  } else {
    throw DocumentError{entry.line, "write parameters as set = { 22.02 = 50 }"};
  }
}

void read_key(const Entry& entry, Section& section) {
  std::string key = lower_case(entry.key);
  key = key == "drive" ? "model" : key;  // As the flag is called.
  if (key == "set") {
    read_set(entry, section);
    return;
  }
  if (std::ranges::find(kKeys, key) == kKeys.end()) {
    std::string known;
    for (const std::string_view name : kKeys) {
      known += std::string(name) + ", ";
    }
    throw DocumentError{entry.line, key == "format"
                                        ? "format belongs at the top of the file"
                                        : "there is no key " + quote(entry.key) + "; there are " +
                                              known + "and set for parameters"};
  }
  const auto [other, is_new] = section.keys.emplace(key, Given{text_of(key, entry), entry.line});
  if (!is_new) {
    throw DocumentError{
        entry.line, key + " is given on line " + std::to_string(other->second.line) + " already"};
  }
}

Section read_drive(const Entry& table) {
  if (table.kind != Kind::kTable) {
    throw DocumentError{table.line, "begin each drive with [[drive]], and give its kind as model"};
  }
  Section section{.line = table.line};
  for (const Entry& entry : table.children) {
    read_key(entry, section);
  }
  return section;
}

}  // namespace

Sections read_sections(const Entry& document) {
  // First, as a later format may have other keys.
  for (const Entry& entry : document.children) {
    if (lower_case(entry.key) == "format") {
      check_format(entry);
    }
  }
  Sections sections;
  for (const Entry& entry : document.children) {
    const std::string key = lower_case(entry.key);
    if (key == "drive" && entry.kind == Kind::kList) {
      std::ranges::transform(entry.children, std::back_inserter(sections.drives), read_drive);
    } else if (key == "drive") {
      sections.drives.push_back(read_drive(entry));
    } else if (key == "name" || key == "count" || key == "station") {
      throw DocumentError{entry.line, key + " belongs under a [[drive]]"};
    } else if (key != "format") {
      read_key(entry, sections.defaults);
    }
  }
  // To TOML, [[drive]] and [[Drive]] are two lists.
  std::ranges::stable_sort(sections.drives, {}, &Section::line);
  // It would also give [drive.set] to the last [[drive]], past any [[Drive]] between the two.
  for (size_t index = 1; index < sections.drives.size(); ++index) {
    const uint32_t next = sections.drives[index].line;
    for (const Setting& setting : sections.drives[index - 1].settings) {
      if (setting.line > next) {
        throw DocumentError{setting.line, "spell this table's 'drive' as on line " +
                                              std::to_string(next) +
                                              ", or its parameters would go to an earlier drive"};
      }
    }
  }
  return sections;
}

}  // namespace slot51::sim
