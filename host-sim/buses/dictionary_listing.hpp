#pragma once

// The whole object dictionary of a simulated drive, for the writers of the ESI and the XDD.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host-sim/drive/drive.hpp"
#include "protocols/cia301/catalogue.hpp"
#include "protocols/cia301/device.hpp"

namespace slot51::sim {

struct ListedEntry {
  cia301::Entry entry;
  std::string name;                      ///< With its ordinal. Use this, not the entry's.
  std::optional<Parameter> parameter{};  ///< For a drive parameter: its limits and factory value.
};

/// By index, and within an object by subindex. The first of each is the variable or the head.
using DictionaryListing = std::map<uint16_t, std::vector<ListedEntry>>;

inline ListedEntry listed(const cia301::Entry& entry) {
  return {entry, entry.name + (entry.ordinal != 0 ? " " + std::to_string(entry.ordinal) : "")};
}

inline DictionaryListing list_dictionary(cia301::Table communication, const Drive& drive) {
  DictionaryListing objects;
  const cia301::Catalogue catalogue(
      communication, static_cast<uint16_t>(2 * link::kWordsPerDataSet * drive.model().data_sets));
  for (auto index = catalogue.next_index(0); index; index = catalogue.next_index(*index)) {
    for (unsigned sub = 0; sub <= UINT8_MAX; ++sub) {
      if (const auto entry = catalogue.find({*index, static_cast<uint8_t>(sub)})) {
        objects[*index].push_back(listed(*entry));
      }
    }
  }
  for (ParameterId id = 0; (id = drive.next_after(id)) != 0;) {
    const Parameter parameter = drive.describe(id).value();
    const cia301::Entry entry = cia301::parameter_entry(id, parameter.traits(), "");
    std::vector<ListedEntry>& group = objects[entry.index];
    group.resize(std::max<size_t>(group.size(), 1));
    group.front() = listed(cia301::group_entry(entry.index, entry.sub));
    group.push_back({entry, std::string(parameter.name), parameter});
  }
  return objects;
}

}  // namespace slot51::sim
