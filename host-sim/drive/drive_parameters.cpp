// How the drive's parameters are read and written, from the panel and through the link.

#include <cmath>

#include "host-sim/drive/drive.hpp"

namespace slot51::sim {
namespace {

using link::Error;
using link::Operation;

constexpr ParameterId kLock = 1602;
constexpr ParameterId kPassCode = 1603;
constexpr ParameterId kSave = 1607;

}  // namespace

std::optional<Parameter> Drive::describe(ParameterId id) const {
  if (AdapterGroup::holds(id)) {
    return group51_.describe(id, link_);
  }
  if (const Parameter* parameter = parameters_.find(id)) {
    return parameters_.with_present_limits(*parameter);
  }
  return std::nullopt;
}

ParameterId Drive::next_after(ParameterId id) const {
  const auto above = std::find_if(model_.parameters.begin(), model_.parameters.end(),
                                  [id](const Parameter& parameter) { return parameter.id > id; });
  if (above == model_.parameters.end()) {
    return 0;
  }
  const auto in_group51 = std::max(static_cast<ParameterId>(id + 1), AdapterGroup::kModuleType);
  return AdapterGroup::holds(in_group51) ? std::min(in_group51, above->id) : above->id;
}

int32_t Drive::read(const Parameter& parameter) const {
  if (AdapterGroup::holds(parameter.id)) {
    return group51_.read(parameter.id, link_);
  }
  if (parameter.signal != Signal::kNone) {
    return static_cast<int32_t>(std::clamp<long>(
        std::lround(signal(parameter) * parameter.per_unit), parameter.minimum, parameter.maximum));
  }
  return parameter.id == kSave ? static_cast<int32_t>(saving()) : parameters_[parameter.id];
}

int32_t Drive::read(ParameterId id) const {
  const std::optional<Parameter> parameter = describe(id);
  return parameter ? read(*parameter) : 0;
}

Error Drive::check_write(const Parameter& parameter, int32_t value) const {
  if (parameter.rule == Rule::kReadOnly) {
    return Error::kReadOnly;
  }
  const ParameterId id = parameter.id;
  if (parameters_locked() && id != kLock && id != kPassCode && id != kSave) {
    return Error::kLocked;
  }
  if (parameter.needs_stop() && inverter_.running()) {
    return Error::kReadOnlyWhileRunning;
  }
  return check_value(parameter, value);
}

Error Drive::write(ParameterId id, int32_t value) {
  const Error error = apply(id, value);
  retry_saving(id, error);
  return error;
}

void Drive::retry_saving(ParameterId written, Error outcome) {
  if (outcome == Error::kNone && AdapterGroup::is_setting(written) && save_failed_ && !saving()) {
    ++save_number_;
  }
}

Error Drive::apply(ParameterId id, int32_t value) {
  const std::optional<Parameter> parameter = describe(id);
  const Error error = parameter ? check_write(*parameter, value) : Error::kAbsent;
  if (!parameter || error != Error::kNone) {
    return error;
  }
  if (id == AdapterGroup::kRefresh) {
    if (value != 0) {
      link_.refresh();
      group51_.hand_over();
    }
  } else if (AdapterGroup::holds(id)) {
    if (group51_.write(id, static_cast<uint16_t>(value))) {
      saved_.group51 = group51_.stored();
      ++save_number_;
    }
  } else if (id == kSave) {
    if (value != 0) {
      save_parameters();
    }
  } else if (id == kPassCode) {
    if (value == kUnlockingCode) {
      parameters_.set(kLock, parameters_.find(kLock)->factory);
    }
  } else if (parameters_[id] != value) {
    parameters_.set(id, parameter->is_boolean() && value != 0 ? UINT16_MAX : value);
    setup_ = model_.read_setup(parameters_);
  }
  return Error::kNone;
}

void Drive::save_parameters() {
  preset_.clear();
  ParameterValues values = parameters_.to_save();
  if (values != saved_.parameters || save_failed_) {
    saved_.parameters = std::move(values);
    ++save_number_;
  }
}

void Drive::finish_saving(uint32_t number, bool succeeded) {
  saved_number_ = number;
  save_failed_ = !succeeded;
}

void Drive::access(const link::Request& request, link::Reply& reply) {
  if (request.id >= link::kFirstQuantity) {
    access_quantity(request, reply);
    return;
  }
  const std::optional<Parameter> parameter = describe(request.id);
  if (!parameter) {
    reply.error = Error::kAbsent;
    return;
  }
  reply.traits = parameter->traits();

  int32_t value = request.value;
  if (request.width == link::Width::kWord) {
    if (parameter->is_wide()) {
      reply.error = Error::kTooWide;
      return;
    }
    value = parameter->is_signed() ? static_cast<int16_t>(value) : value & UINT16_MAX;
  }
  if (request.operation == Operation::kWrite) {
    reply.error = apply(request.id, value);
    if (AdapterGroup::is_setting(request.id) && reply.error == Error::kNone) {
      group51_.mark_linked_write(request.id);
    }
  } else if (request.operation == Operation::kCheckWrite) {
    reply.error = check_write(*parameter, value);
  } else if (request.operation == Operation::kDescribe) {
    reply.description = {.minimum = parameter->minimum,
                         .maximum = parameter->maximum,
                         .factory = parameter->factory,
                         .name = parameter->name};
  }
  reply.value = read(*parameter);
}

bool Drive::serve(const link::Request& request, link::Reply& reply) {
  mailbox_steps_ = std::exchange(mailbox_tag_, request.tag) == request.tag ? mailbox_steps_ + 1 : 0;
  if (mailbox_steps_ < mailbox_delay_) {
    return false;
  }
  switch (request.operation) {
    case Operation::kRead:
    case Operation::kCheckWrite:
      access(request, reply);
      break;
    case Operation::kWrite:
      access(request, reply);
      retry_saving(request.id, reply.error);
      break;
    case Operation::kDescribe:
      access(request, reply);
      reply.description.next = next_after(request.id);
      break;
    case Operation::kSave:
      if (mailbox_steps_ == mailbox_delay_) {
        save_parameters();
      }
      if (saving()) {
        return false;
      }
      reply.error = save_failed_ ? Error::kStorageFailed : Error::kNone;
      break;
    case Operation::kRestoreDefaults:
      if (inverter_.running() || parameters_locked()) {
        reply.error = inverter_.running() ? Error::kReadOnlyWhileRunning : Error::kLocked;
      } else {
        parameters_.restore_factory_values();
        setup_ = model_.read_setup(parameters_);
      }
      break;
    case Operation::kReadFault:
    case Operation::kReadWarning:
      read_history(request.operation == Operation::kReadFault ? faults_ : warnings_, request.id,
                   reply);
      break;
    default:
      reply.error = Error::kUnsupported;
      break;
  }
  mailbox_steps_ = -1;  // The next request may bear the same tag, if the adapter has restarted.
  return true;
}

void Drive::read_history(const EventList& list, size_t entry, link::Reply& reply) const {
  reply.total = list.total();
  if (entry >= list.history().size()) {
    reply.error = Error::kAbsent;
    return;
  }
  reply.value = list.history()[entry].code;
  reply.age_s = static_cast<uint32_t>((now_ - list.history()[entry].time) / 1s);
}

}  // namespace slot51::sim
