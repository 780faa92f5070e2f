#include "protocols/cia301/pdo.hpp"

#include "protocols/cia301/conditions.hpp"
#include "protocols/cia301/objects.hpp"

namespace slot51::cia301 {
namespace {

using core::Direction;
using core::Field;

// A field's tag is its object's address, and above that the place of its row in kSharedObjects, so
// that a cycle needs no search. Its groups are the row's attributes for the two profiles.

constexpr unsigned kPlaceShift = 24;
static_assert(kSharedObjects.size() <= UINT8_MAX);

const Row& row_in(uint32_t tag) { return kSharedObjects[tag >> kPlaceShift]; }

Address address_in(uint32_t tag) {
  return {static_cast<uint16_t>(tag >> 8), static_cast<uint8_t>(tag)};
}

bool can_carry(const Mapped& mapped, const Entry& entry) {
  return mapped.bits == 8 * entry.size() && entry.shared && entry.is(kMappable) &&
         (mapped.direction == Direction::kInput || entry.is(kWritable));
}

Outcome check_object(Transfer& transfer, const Mapped& mapped) {
  if (mapped.is_gap()) {
    return mapped.bits % 8 == 0 ? Abort::kNone : Abort::kNotMappable;
  }
  if (const Outcome lookup = transfer.find(mapped.address); !lookup.done()) {
    return lookup;
  }
  return can_carry(mapped, transfer.found()) ? Abort::kNone : Abort::kNotMappable;
}

}  // namespace

Outcome check_mapping(Transfer& transfer, const Mapped& mapped) {
  const Outcome outcome = check_object(transfer, mapped);
  if (outcome.pending() || outcome.done()) {
    return outcome;
  }
  return refuse_mapping(transfer.application(), mapped, outcome.abort());
}

Abort refuse_mapping(const Application& application, const Mapped& mapped, Abort why) {
  application.core().diagnostics().raise(
      condition::kMappingRefused,
      {mapped.address.index, mapped.address.sub, static_cast<uint32_t>(why)});
  return why;
}

void Pdos::clear() {
  sizes_ = {};
  map_.reset(std::endian::little, this);
  map_.mute(application_.unserved());
  application_.core().diagnostics().clear(condition::kOtherProfile);
}

Abort Pdos::add(const Mapped& mapped, size_t offset) {
  if (const Abort refusal = add_object(mapped, offset); refusal != Abort::kNone) {
    return refuse_mapping(application_, mapped, refusal);
  }
  uint16_t& size = sizes_[static_cast<size_t>(mapped.direction)];
  size = std::max(size, static_cast<uint16_t>(offset + mapped.bits / 8));
  return Abort::kNone;
}

Abort Pdos::add_object(const Mapped& mapped, size_t offset) {
  if (mapped.is_gap()) {
    return mapped.bits % 8 == 0 ? Abort::kNone : Abort::kNotMappable;
  }
  const Result<Field, Abort> found = field_for(mapped);
  if (!found) {
    return found.error();
  }
  Field field = *found;
  field.offset = static_cast<uint16_t>(offset);
  field.size = static_cast<uint8_t>(mapped.bits / 8);
  return map_.add(mapped.direction, field) ? Abort::kNone : Abort::kPdoTooLong;
}

Result<Field, Abort> Pdos::field_for(const Mapped& mapped) const {
  const Address address = mapped.address;
  // Whether a parameter exists is for check_mapping() and verify() to say, as that takes the drive.
  if (is_parameter_group(address.index)) {
    if (address.sub == 0 || address.sub > kLastInGroup ||
        (mapped.bits != 16 && mapped.bits != 32)) {
      return Abort::kNotMappable;
    }
    return Field{.target = parameter_at(address),
                 .width = mapped.bits == 32 ? link::Width::kFull : link::Width::kWord,
                 .tag = address.key()};
  }
  const Result<Entry, Abort> entry =
      Catalogue({}, application_.core().process_data().data_words()).find(address);
  if (!entry || !can_carry(mapped, *entry)) {
    return Abort::kNotMappable;
  }
  const Hooks& hooks = entry->hooks;
  const bool is_quantity = hooks.unit != nullptr;
  // An input without a target is the adapter's own number. Such an output is ignored.
  const bool is_own = hooks.target == 0 && mapped.direction == Direction::kInput;
  return Field{.target = hooks.target,
               .width = is_quantity ? link::Width::kFull : link::Width::kWord,
               .converted = is_quantity || is_own,
               .groups = static_cast<uint8_t>(entry->attributes & (kDsp402Only | kTransparentOnly)),
               .tag = uint32_t{entry->place} << kPlaceShift | address.key()};
}

uint32_t Pdos::to_drive(const Field& field, uint32_t value) const {
  return static_cast<uint32_t>(row_in(field.tag).hooks.unit->to_drive(application_, value));
}

uint32_t Pdos::from_drive(const Field& field, uint32_t value) const {
  const Row& row = row_in(field.tag);
  if (row.hooks.get != nullptr) {
    return row.hooks.get(application_, address_in(field.tag).sub);
  }
  if (row.hooks.unit != nullptr) {
    return row.hooks.unit->from_drive(application_, static_cast<int32_t>(value));
  }
  return row.value;
}

bool Pdos::verify() {
  core::Diagnostics& diagnostics = application_.core().diagnostics();
  for (const Direction direction : {Direction::kOutput, Direction::kInput}) {
    if (const Field* field = map_.first_unusable(direction)) {
      const Address address = address_in(field->tag);
      diagnostics.raise(condition::kUnusableObject, {address.index, address.sub});
      return false;
    }
  }
  diagnostics.clear(condition::kUnusableObject);
  diagnostics.clear(condition::kMappingRefused);
  diagnostics.set(condition::kOtherProfile, only_for_other_profile());
  return true;
}

/// Words are mapped of the profile that is not in use, and none of the one that is.
bool Pdos::only_for_other_profile() const {
  unsigned profiles = 0;
  for (size_t place = 0; place < map_.count(Direction::kOutput); ++place) {
    const Field& field = map_.field(Direction::kOutput, place);
    if (field.target == core::kControlWord && field.groups == 0) {
      return false;  // As a word of the data sets, it works in either profile.
    }
    profiles |= field.groups;
  }
  return profiles == application_.unserved();
}

}  // namespace slot51::cia301
