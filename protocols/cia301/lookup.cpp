#include "protocols/cia301/lookup.hpp"

namespace slot51::cia301 {

void Lookup::begin(Step step, Address address) {
  step_ = step;
  address_ = address;
  outcome_ = kNotYet;
}

Outcome Lookup::poll() {
  while (outcome_.pending() && !drive_.pending()) {
    outcome_ = advance();
  }
  return outcome_;
}

Outcome Lookup::advance() {
  if (step_ == Step::kFind) {
    return find();
  }
  if (step_ == Step::kFindNext) {
    return find_next();
  }
  if (const Abort failure = drive_.failure(); failure != Abort::kNone) {
    return failure;
  }
  if (step_ == Step::kNextGroup) {
    return choose_next(drive_.description().next);
  }
  return step_ == Step::kParameter ? on_parameter() : on_group_probe();
}

Outcome Lookup::describe(uint8_t sub, Step then) {
  step_ = then;
  drive_.submit(link::Operation::kDescribe, parameter_at({address_.index, sub}));
  return kNotYet;
}

Outcome Lookup::find() {
  if (!is_parameter_group(address_.index)) {
    const Result<Entry, Abort> found = catalogue().find(address_);
    if (!found) {
      return found.error();
    }
    entry_ = *found;
    return kDone;
  }
  // For a member that is not there, one probe tells whether its group is.
  low_ = 0;
  high_ = address_.sub == 0 ? kLastInGroup : 1;
  if (address_.sub == 0 || address_.sub > kLastInGroup) {
    return probe_group();
  }
  return describe(address_.sub, Step::kParameter);
}

Outcome Lookup::on_parameter() {
  if (drive_.absent()) {
    return probe_group();
  }
  const auto& name = drive_.description().name;
  *std::copy(name.begin(), name.end(), name_.begin()) = '\0';
  entry_ = parameter_entry(drive_.id(), drive_.traits(), name_.data());
  return kDone;
}

Outcome Lookup::probe_group() { return describe(middle(), Step::kGroupProbe); }

/// A binary search for the group's highest subindex: each description names the next parameter.
Outcome Lookup::on_group_probe() {
  const Address next = address_of(drive_.description().next);
  if (next.index == address_.index && next.sub > middle()) {
    low_ = next.sub;
  } else {
    high_ = middle();
  }
  if (low_ < high_) {
    return probe_group();
  }
  if (low_ == 0) {
    return Abort::kNoObject;
  }
  if (address_.sub != 0) {
    return Abort::kNoSubindex;
  }
  entry_ = group_entry(address_.index, low_);
  return kDone;
}

Outcome Lookup::find_next() {
  if (address_.index == kDataSets || is_parameter_group(address_.index)) {
    return describe(kLastInGroup, Step::kNextGroup);
  }
  return choose_next(0);
}

Outcome Lookup::choose_next(link::ParameterId next_parameter) {
  const uint16_t group = address_of(next_parameter).index;
  const std::optional<uint16_t> next = is_parameter_group(group) && group > address_.index
                                           ? group
                                           : catalogue().next_index(address_.index);
  if (!next) {
    return Abort::kNoObject;
  }
  entry_.index = *next;
  return kDone;
}

}  // namespace slot51::cia301
