#include "profiles/profidrive/access.hpp"

#include <utility>

namespace slot51::profidrive {

using link::Operation;
using link::Trait;

Access::Access(Device& device) : device_(device) {}

void Access::begin(const Request& request) {
  cancel();
  request_ = request;
  if (!is_drive_number(request.number)) {
    error_ = begin_profile_parameter();
  } else if (request.subindex > UINT8_MAX) {
    error_ = Error::kNoSuchSubindex;
  } else if (request.action != Action::kRead && !device_.may_write(request.number)) {
    error_ = Error::kNoRights;
  } else if (drive_id() <= core::kLastDataWord) {
    error_ = begin_data_word(drive_id());
  } else {
    error_ = begin_drive_parameter();
  }
  description_ = nullptr;
}

void Access::describe(uint16_t number, uint16_t subindex, link::Reply& reply) {
  description_ = &reply;
  begin({.number = number, .subindex = subindex});
}

void Access::cancel() {
  device_.core().parameters().cancel(drive_);
  if (step_ == Step::kAwaitTelegram) {
    device_.waiting_reference2().reset();
  }
  step_ = Step::kDone;
  asked_ = false;
}

Error Access::begin_profile_parameter() {
  const Parameter* parameter = device_.find(request_.number);
  if (parameter == nullptr) {
    return Error::kNoSuchParameter;
  }
  element_ = static_cast<uint16_t>(request_.subindex - parameter->first);
  if (parameter->elements == 0 && element_ != 0) {
    return Error::kNoArray;
  }
  if (element_ != 0 && element_ >= parameter->elements && parameter->elements != UINT16_MAX) {
    return Error::kNoSuchSubindex;
  }
  if (request_.action == Action::kRead) {
    request_.size = parameter->size();
    request_.value = device_.read(request_.number, element_);
    return Error::kNone;
  }
  if (!parameter->writable) {
    return Error::kReadOnly;
  }
  if (!device_.may_write(request_.number)) {
    return Error::kNoRights;
  }
  if (request_.size != parameter->size()) {
    return Error::kWrongType;
  }
  if (request_.value > parameter->maximum) {
    return parameter->maximum == 0 ? Error::kResetOnly : Error::kOutOfLimits;
  }
  const auto value = static_cast<uint16_t>(request_.value);
  const bool maps = request_.number == kOutputMap || request_.number == kInputMap;
  Error error = maps ? check_mapping() : Error::kNone;
  if (error == Error::kNone) {
    error = device_.check(request_.number, element_, value);
  }
  if (error != Error::kNone) {
    return error;
  }
  if (maps && value >= core::kFirstParameter) {
    ask(Step::kCheckTarget, {.operation = Operation::kRead, .id = value});
    return Error::kNone;
  }
  return begin_write();
}

// An element of an array is checked against the map that the whole array will leave, so that two
// words can change places.
Error Access::check_mapping() const {
  const core::Direction direction = Device::direction_of(request_.number);
  WordMap::Words targets = device_.words().targets(direction);
  ByteReader array(request_.array);
  for (size_t word = element_ - request_.place; word < kMaxWords && array.remaining() != 0;
       ++word) {
    targets[word] = array.be16();
  }
  targets[element_] = static_cast<uint16_t>(request_.value);
  return device_.words().check(direction, element_, targets);
}

Error Access::begin_data_word(uint16_t word) {
  const core::ProcessData& data = device_.core().process_data();
  if (word == 0 || word > data.data_words()) {
    return Error::kNoSuchParameter;
  }
  if (description_ != nullptr) {
    return Error::kNoDescription;
  }
  if (request_.action == Action::kRead) {
    request_.size = 2;
    request_.value = data.read_word(word);
    return Error::kNone;
  }
  if (!core::ProcessData::goes_to_drive(word)) {
    return Error::kReadOnly;
  }
  if (request_.size != 2) {
    return Error::kWrongType;
  }
  if (word < core::kReference2) {
    // A motor that was started this way would run on if its master went, as only cyclic data is
    // supervised.
    return Error::kOperatingState;
  }
  if (!device_.core().link().up()) {
    return Error::kCommunication;
  }
  if (request_.action == Action::kWrite && word == core::kReference2) {
    device_.waiting_reference2() = static_cast<uint16_t>(request_.value);
    give_up_at_ = device_.now() + core::Parameters::kTimeout;
    step_ = Step::kAwaitTelegram;
  } else if (request_.action == Action::kWrite) {
    ticket_ = device_.core().master().write(
        [&](core::Outputs& outputs) { outputs.word(word, static_cast<uint16_t>(request_.value)); });
    step_ = Step::kAwaitDataWord;
  }
  return Error::kNone;
}

Error Access::begin_drive_parameter() {
  if (drive_id() > core::kLastParameter) {
    return Error::kNoSuchParameter;
  }
  if (request_.action == Action::kRead) {
    ask(Step::kTakeValue,
        {.operation = description_ != nullptr ? Operation::kDescribe : Operation::kRead,
         .id = drive_id()});
  } else if (request_.size == 4) {
    // The drive takes a full value for any parameter, but the profile calls that a wrong type.
    ask(Step::kCheckWidth, {.operation = Operation::kRead, .id = drive_id()});
  } else if (request_.size == 2) {
    ask_drive_parameter();
  } else {
    return Error::kWrongType;
  }
  return Error::kNone;
}

void Access::ask_drive_parameter() {
  ask(Step::kTakeValue,
      {.operation = request_.action == Action::kWrite ? Operation::kWrite : Operation::kCheckWrite,
       .width = static_cast<link::Width>(request_.size),
       .id = drive_id(),
       .value = static_cast<int32_t>(request_.value)});
}

Error Access::begin_write() {
  if (request_.action == Action::kWrite) {
    ask(Step::kWrite,
        device_.drive_request(request_.number, element_, static_cast<uint16_t>(request_.value)));
  }
  return Error::kNone;
}

void Access::ask(Step next, const link::Request& request) {
  step_ = next;
  asked_ = request.operation != Operation::kNone;
  if (asked_) {
    device_.core().parameters().submit(drive_, request, description_);
  }
}

bool Access::poll() {
  while (step_ != Step::kDone && !drive_.pending()) {
    const Step before = step_;
    error_ = step();
    if (step_ == before) {
      break;
    }
  }
  return step_ == Step::kDone;
}

Error Access::step() {
  const Step present = std::exchange(step_, Step::kDone);
  if (std::exchange(asked_, false) && drive_.error() != link::Error::kNone) {
    const bool absent = present == Step::kCheckTarget && drive_.error() == link::Error::kAbsent;
    return absent ? Error::kCannotMap : drive_error();
  }
  const bool wide = drive_.traits().has(Trait::kWide);
  switch (present) {
    case Step::kCheckWidth:
      if (!wide) {
        return Error::kWrongType;
      }
      ask_drive_parameter();
      break;
    case Step::kTakeValue:
      request_.size = wide ? 4 : 2;
      request_.value = static_cast<uint32_t>(drive_.value()) & (wide ? UINT32_MAX : UINT16_MAX);
      break;
    case Step::kAwaitTelegram:
      return await_telegram();
    case Step::kAwaitDataWord:
      if (!device_.core().link().up()) {
        return Error::kCommunication;
      }
      step_ = device_.core().process_data().taken(ticket_) ? Step::kDone : present;
      break;
    case Step::kCheckTarget:
      if (wide || (request_.number == kOutputMap && drive_.traits().has(Trait::kReadOnly))) {
        return Error::kCannotMap;
      }
      return begin_write();
    case Step::kWrite:
      device_.write(request_.number, element_, static_cast<uint16_t>(request_.value));
      if (is_command(request_.number)) {
        request_.value = 0;
      }
      step_ = device_.settings().saving() || is_stored(request_.number) ? Step::kAwaitFlash
                                                                        : Step::kDone;
      break;
    default:  // kAwaitFlash.
      if (device_.settings().saving()) {
        step_ = present;
      } else if (device_.settings().failed()) {
        return Error::kNonVolatile;
      }
      break;
  }
  return Error::kNone;
}

Error Access::await_telegram() {
  const core::ProcessData& data = device_.core().process_data();
  if (device_.waiting_reference2() && device_.now() < give_up_at_) {
    step_ = Step::kAwaitTelegram;
    return Error::kNone;
  }
  device_.waiting_reference2().reset();
  if (data.read_word(core::kReference2) != request_.value) {
    return Error::kOperatingState;  // No telegram came, or one of its words is REF2.
  }
  ticket_ = data.last_commit();
  step_ = Step::kAwaitDataWord;
  return Error::kNone;
}

Error Access::drive_error() const {
  switch (drive_.error()) {
    case link::Error::kAbsent:
      return Error::kNoSuchParameter;
    case link::Error::kTooWide:
      return Error::kWrongType;
    case link::Error::kReadOnly:
      return Error::kReadOnly;
    case link::Error::kReadOnlyWhileRunning:
      return Error::kOperatingState;
    case link::Error::kLocked:
      return Error::kNoRights;
    case link::Error::kTooLow:
    case link::Error::kTooHigh:
      return Error::kOutOfLimits;
    case link::Error::kNotAChoice:
      return Error::kNotAChoice;
    case link::Error::kUnsupported:
      return Error::kUnsupported;
    case link::Error::kStorageFailed:
      return Error::kNonVolatile;
    case link::Error::kNoAnswer:
      return device_.core().link().up() ? Error::kTimeout : Error::kCommunication;
    default:
      return Error::kVendorSpecific;
  }
}

}  // namespace slot51::profidrive
