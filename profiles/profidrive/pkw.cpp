#include "profiles/profidrive/pkw.hpp"

#include <algorithm>
#include <utility>

namespace slot51::profidrive {
namespace {

using Action = Pkw::Task::Action;

// The labels are those of the RPBA-01's manual.

/// By request label.
constexpr auto kTasks = std::to_array<Pkw::Task>({
    {.action = Action::kNone},
    {.action = Action::kRead},
    {.action = Action::kWrite},
    {.action = Action::kWrite, .size = 4},
    {.action = Action::kReadDescription},
    {.action = Action::kWriteDescription},
    {.action = Action::kRead, .of_array = true},
    {.action = Action::kWrite, .of_array = true},
    {.action = Action::kWrite, .of_array = true, .size = 4},
    {.action = Action::kCountElements, .of_array = true},
});

enum ResponseLabel : uint8_t {
  kWord = 1,
  kDoubleWord = 2,
  kWordElement = 4,
  kDoubleWordElement = 5,
  kElementCount = 6,
  kFailed = 7,
  kNoChangeRights = 8,
};

constexpr unsigned kLabelShift = 12;
constexpr uint16_t kNumberMask = 0x07FF;

Result<Pkw::Request, Error> parse(ByteReader in) {
  const uint16_t id = in.be16();
  const uint8_t subindex = in.u8();
  in.skip(1);
  const uint32_t value = in.be32();
  SLOT51_ASSERT(in.finished());
  const size_t label = id >> kLabelShift;
  if (label >= kTasks.size()) {
    return Error::kUnsupported;
  }
  const Pkw::Task task = kTasks[label];
  return Pkw::Request{.task = task,
                      .subindex = subindex,
                      .number = static_cast<uint16_t>(id & kNumberMask),
                      .value = task.size == 4 ? value : value & UINT16_MAX};
}

ResponseLabel label_of_value(bool of_array, size_t size) {
  if (of_array) {
    return size == 4 ? kDoubleWordElement : kWordElement;
  }
  return size == 4 ? kDoubleWord : kWord;
}

}  // namespace

Pkw::Pkw(Device& device) : device_(device), access_(device) {}

void Pkw::take(Bytes request) {
  SLOT51_ASSERT(request.size() == kSize);
  if (!std::equal(request_.begin(), request_.end(), request.begin())) {
    std::copy_n(request.begin(), kSize, request_.begin());
    response_ = {};
    failed_ = false;
    begin();
  } else if (device_.now() >= read_again_at_) {
    begin();
  }
  first_ = false;
}

void Pkw::forget() {
  request_ = response_ = {};
  first_ = true;
  begin();
}

void Pkw::begin() {
  access_.cancel();
  accessing_ = {};
  read_again_at_ = kNever;
  const Result<Request, Error> request = parse(ByteReader(request_));
  if (!request) {
    fail(request.error());
    return;
  }
  const Action action = request->task.action;
  if (action == Action::kNone) {
    return;
  }
  const Parameter* parameter = device_.find(request->number);  // Null for the drive's own.
  if (parameter == nullptr && !is_drive_number(request->number)) {
    fail(Error::kNoSuchParameter);
  } else if (action == Action::kReadDescription) {
    fail(Error::kNoDescription);
  } else if (action == Action::kWriteDescription) {
    fail(Error::kDescriptionReadOnly);
  } else if (parameter != nullptr && parameter->elements == 0 && request->task.of_array) {
    fail(Error::kNoArray);
  } else if (action == Action::kCountElements && parameter == nullptr) {
    fail(Error::kUnsupported);
  } else if (action == Action::kCountElements) {
    respond(kElementCount, parameter->elements);
  } else if (action == Action::kWrite && !device_.may_write(request->number)) {
    respond(kNoChangeRights, 0);
  } else if (action == Action::kRead && !request->task.of_array && parameter != nullptr &&
             parameter->is_string()) {
    read_string(*parameter, request->number);
  } else {
    begin_access(*request);
  }
}

/// A string is read as one value. None is longer than a double word.
void Pkw::read_string(const Parameter& parameter, uint16_t number) {
  SLOT51_ASSERT(parameter.elements <= sizeof(uint32_t));
  uint32_t value = 0;
  for (uint16_t element = 0; element < parameter.elements; ++element) {
    value = value << 8 | device_.read(number, element);
  }
  respond(label_of_value(false, parameter.elements), value);
}

void Pkw::begin_access(const Request& request) {
  // A master that still holds the request which restarted the adapter must not restart it again.
  const bool stale = first_ && request.number == kReset;
  const bool reads = request.task.action == Action::kRead;
  access_.begin({.action = reads ? Access::Action::kRead : Access::Action::kWrite,
                 .size = request.task.size,
                 .number = request.number,
                 .subindex = request.subindex,
                 .value = stale ? 0 : request.value});
  accessing_ = request.task;
}

void Pkw::poll() {
  if (accessing_.action == Action::kNone || !access_.poll()) {
    return;
  }
  const Task task = std::exchange(accessing_, {});
  if (task.action == Action::kRead) {
    read_again_at_ = device_.now() + kReadInterval;
  }
  if (access_.error() == Error::kNone) {
    respond(label_of_value(task.of_array, access_.size()), access_.value());
  } else {
    // PKW has no number of its own for a value between the limits that is not a choice.
    fail(access_.error() == Error::kNotAChoice ? Error::kOutOfLimits : access_.error());
  }
}

void Pkw::respond(uint8_t label, uint32_t value) {
  ByteReader request(request_);
  ByteWriter out(response_);
  out.be16(static_cast<uint16_t>(label << kLabelShift | (request.be16() & kNumberMask)));
  out.be16(request.be16());  // The subindex and the reserved byte are mirrored.
  out.be32(value);
  failed_ = label == kFailed;
}

void Pkw::fail(Error error) {
  if (!failed_) {  // A read that goes on failing is one refusal.
    device_.core().diagnostics().count(core::Counter::kRefusedRequests);
  }
  respond(kFailed, static_cast<uint32_t>(error));
}

}  // namespace slot51::profidrive
