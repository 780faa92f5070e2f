#include "protocols/canopen/catalogue.hpp"

#include "protocols/canopen/objects.hpp"

namespace slot51::canopen {
namespace {

/// The first row whose key is above `key`.
const Row* first_above(const Table& table, uint32_t key) {
  const Row* low = table.data();
  for (size_t count = table.size(); count != 0;) {
    const size_t half = count / 2;
    const bool above = low[half].address().key() > key;
    low += above ? 0 : half + 1;
    count = above ? half : count - half - 1;
  }
  return low;
}

constexpr Table kShared = kSharedObjects;

}  // namespace

size_t Entry::size() const { return size_of(type); }

void Entry::put(ByteWriter& out, uint32_t number) const {
  for (size_t left = size(); left > 0; --left, number >>= 8) {
    out.u8(static_cast<uint8_t>(number));
  }
}

Abort Catalogue::find(Address address, Entry& entry) const {
  for (const Table* table : {&kShared, &communication_}) {
    const Row* const above = first_above(*table, address.key());
    if (above == table->data() || above[-1].index != address.index) {
      continue;
    }
    const Row& row = above[-1];
    if (address.sub > (row.sub == 0 ? 0 : row.last)) {
      return Abort::kNoSubindex;
    }
    static_cast<Row&>(entry) = row;
    entry.shared = table == &kShared;
    entry.ordinal =
        static_cast<uint8_t>(row.sub != 0 && row.last != row.sub ? address.sub - row.sub + 1 : 0);
    entry.target = target_of(row);
    entry.sub = address.sub;
    return row.index == kDataSets ? as_data_word(entry) : Abort::kNone;
  }
  return Abort::kNoObject;
}

inline Abort Catalogue::as_data_word(Entry& entry) const {
  const uint8_t word = entry.sub;
  if (word == 0) {
    entry.value = entry.last = static_cast<uint8_t>(data_words_);
    return Abort::kNone;
  }
  if (word > data_words_) {
    return Abort::kNoSubindex;
  }
  entry.target = entry.slot = word;
  entry.attributes = kMappable;
  if (entry.ordinal != 0) {
    entry.ordinal = static_cast<uint8_t>(core::ProcessData::place_of(word));
  }
  if (core::ProcessData::goes_to_drive(word)) {
    entry.attributes |= kWritable;
    entry.name = entry.ordinal != 0 ? "Reference" : entry.name;
  }
  return Abort::kNone;
}

uint16_t Catalogue::next_index(uint16_t index) const {
  uint16_t next = 0;
  for (const Table* table : {&kShared, &communication_}) {
    const Row* const row = first_above(*table, Address{index, UINT8_MAX}.key());
    if (row != table->data() + table->size() && (next == 0 || row->index < next)) {
      next = row->index;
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
  return {member(static_cast<uint16_t>(kDataSets + id / 100), static_cast<uint8_t>(id % 100), name,
                 type, traits.has(link::Trait::kReadOnly) ? kMappable : kMappable | kWritable),
          true, 0, id};
}

}  // namespace slot51::canopen
