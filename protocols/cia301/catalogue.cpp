#include "protocols/cia301/catalogue.hpp"

#include <algorithm>

#include "protocols/cia301/objects.hpp"

namespace slot51::cia301 {
namespace {

/// The number of rows that begin at `address` or before it.
size_t rows_up_to(Table table, Address address) {
  const auto above =
      std::upper_bound(table.begin(), table.end(), address.key(),
                       [](uint32_t key, const Row& row) { return key < row.address().key(); });
  return static_cast<size_t>(above - table.begin());
}

}  // namespace

void Entry::put(ByteWriter& out, uint32_t number) const {
  for (size_t left = size(); left > 0; --left, number >>= 8) {
    out.u8(static_cast<uint8_t>(number));
  }
}

Result<Entry, Abort> Catalogue::find(Address address) const {
  for (const bool shared : {true, false}) {
    const Table table = shared ? Table(kSharedObjects) : communication_;
    const size_t rows = rows_up_to(table, address);
    if (rows == 0 || table[rows - 1].index != address.index) {
      continue;
    }
    const Row& row = table[rows - 1];
    if (address.sub > (row.sub == 0 ? 0 : row.last)) {
      return Abort::kNoSubindex;
    }
    const bool in_run = row.sub != 0 && row.last != row.sub;
    Entry entry{row, shared, static_cast<uint8_t>(in_run ? address.sub - row.sub + 1 : 0),
                static_cast<uint8_t>(rows - 1)};
    entry.sub = address.sub;
    if (row.index == kDataSets) {
      return as_data_word(entry);
    }
    return entry;
  }
  return Abort::kNoObject;
}

Result<Entry, Abort> Catalogue::as_data_word(Entry entry) const {
  const uint8_t word = entry.sub;
  if (word == 0) {
    entry.value = entry.last = static_cast<uint8_t>(data_words_);
    return entry;
  }
  if (word > data_words_) {
    return Abort::kNoSubindex;
  }
  entry.hooks = data_word(word);
  entry.attributes = kMappable;
  if (entry.ordinal != 0) {
    entry.ordinal = static_cast<uint8_t>(core::ProcessData::place_of(word));
  }
  if (core::ProcessData::goes_to_drive(word)) {
    entry.attributes |= kWritable;
    entry.name = entry.ordinal != 0 ? "Reference" : entry.name;
  }
  return entry;
}

std::optional<uint16_t> Catalogue::next_index(uint16_t index) const {
  std::optional<uint16_t> next;
  for (const Table table : {Table(kSharedObjects), communication_}) {
    const Table above = table.subspan(rows_up_to(table, {index, UINT8_MAX}));
    if (!above.empty() && (!next || above.front().index < *next)) {
      next = above.front().index;
    }
  }
  return next;
}

Entry group_entry(uint16_t index, uint8_t last) {
  return {record(index, "Parameter group", last), true, static_cast<uint8_t>(index - kDataSets)};
}

Entry parameter_entry(link::ParameterId id, Flags<link::Trait> traits, const char* name) {
  const bool wide = traits.has(link::Trait::kWide);
  const Type type = traits.has(link::Trait::kSigned) ? (wide ? Type::kInt32 : Type::kInt16)
                                                     : (wide ? Type::kUint32 : Type::kUint16);
  const unsigned attributes =
      traits.has(link::Trait::kReadOnly) ? kMappable : kMappable | kWritable;
  const Address address = address_of(id);
  return {member(address.index, address.sub, name, type, attributes).with(parameter(id)), true};
}

}  // namespace slot51::cia301
