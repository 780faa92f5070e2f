#include "protocols/cia301/drive_request.hpp"

namespace slot51::cia301 {

using link::Error;

void DriveRequest::submit(link::Operation operation, link::ParameterId id, int32_t value) {
  operation_ = operation;
  id_ = id;
  parameters_.submit(access_, {.operation = operation, .id = id, .value = value}, &reply_);
}

Abort DriveRequest::failure() const {
  switch (access_.error()) {
    case Error::kNone:
      return Abort::kNone;
    // kNoData says that the object is there, but this drive has nothing behind it.
    case Error::kAbsent:
      return operation_ == link::Operation::kDescribe ? Abort::kNone : Abort::kNoData;
    case Error::kUnsupported:
      return Abort::kNoData;
    case Error::kReadOnly:
      return Abort::kReadOnly;
    case Error::kReadOnlyWhileRunning:
      return Abort::kWrongState;
    case Error::kLocked:
      return Abort::kLocalControl;
    case Error::kTooLow:
      return Abort::kTooLow;
    case Error::kTooHigh:
      return Abort::kTooHigh;
    case Error::kNotAChoice:
      return Abort::kInvalidValue;
    default:
      return Abort::kHardware;
  }
}

}  // namespace slot51::cia301
