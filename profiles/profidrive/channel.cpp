#include "profiles/profidrive/channel.hpp"

#include "profiles/profidrive/description.hpp"

namespace slot51::profidrive {
namespace {

using Action = Access::Action;

constexpr uint8_t kNegative = 0x80;  // Added to the ID, if any parameter has failed.
/// In the response each parameter has a block: a format and a count, and then values or an error.
constexpr size_t kBlockHeaderSize = 2;
constexpr size_t kErrorBlockSize = 4;
constexpr uint8_t kHighestDriveObject = 1;
constexpr int kStepsInAPass = 4;

uint8_t format_for(uint8_t size) {
  if (size == 1) {
    return kByteFormat;
  }
  return size == 2 ? kWordFormat : kDoubleWordFormat;
}

uint32_t value_of(const RequestItem& item, size_t element) {
  ByteReader in(item.values);
  in.skip(element * item.size);
  if (item.size == 1) {
    return in.u8();
  }
  return item.size == 2 ? in.be16() : in.be32();
}

}  // namespace

Channel::Channel(Device& device, Error wrong_object)
    : device_(device), access_(device), wrong_object_(wrong_object) {}

bool Channel::submit(Bytes request, bool may_write, bool any_object) {
  const Result<RequestHeader, Malformation> header = parse_request(request);
  if (!header) {
    return false;
  }
  clear();
  ByteWriter copy(request_);
  copy.put(request);
  header_ = *header;
  items_ = ItemReader(copy.written(), header_);
  response_size_ = RequestHeader::kSize;
  any_failed_ = false;
  items_done_ = 0;
  may_write_ = may_write;
  any_object_ = any_object;
  state_ = State::kBusy;
  return true;
}

void Channel::clear() {
  access_.cancel();
  accessing_ = false;
  state_ = State::kIdle;
}

void Channel::poll(Pass& pass) {
  for (int step = 0; step < kStepsInAPass && state_ == State::kBusy; ++step) {
    if (accessing_ && !access_.poll()) {
      return;
    }
    const bool next_element = accessing_;
    accessing_ = false;
    const Error error = next_element ? take_element() : begin_item();
    if (!accessing_) {
      end_item(error);
    }
  }
  if (state_ == State::kBusy) {
    pass.again();
  }
}

Error Channel::begin_item() {
  // Each parameter that is still to come keeps room for an error at the least.
  const size_t reserved = (header_.parameters - items_done_ - 1U) * kErrorBlockSize;
  values_ = ByteWriter(MutableBytes(response_)
                           .first(kMaxSize - reserved)
                           .subspan(response_size_ + kBlockHeaderSize));
  if (header_.id != kRequestParameters && !changes()) {
    return Error::kBadRequestId;
  }
  item_ = items_.next();
  if (header_.drive_object > kHighestDriveObject && !any_object_) {
    return wrong_object_;
  }
  const bool known = item_.attribute == kValueAttribute ||
                     item_.attribute == kDescriptionAttribute || item_.attribute == kTextAttribute;
  if (!known || item_.elements > kMaxElements || item_.subindex + item_.elements > UINT16_MAX + 1) {
    return Error::kBadAddress;
  }
  const Parameter* parameter = device_.find(item_.number);
  if (parameter == nullptr && !is_drive_number(item_.number)) {
    return Error::kNoSuchParameter;
  }
  if (item_.attribute == kTextAttribute) {
    return Error::kNoText;
  }
  return item_.attribute == kValueAttribute ? begin_values(parameter)
                                            : begin_description(parameter);
}

/// Here and below, `parameter` is null for one of the drive's own.
Error Channel::begin_values(const Parameter* parameter) {
  const bool string = parameter != nullptr && parameter->is_string();
  if (item_.elements == 0) {  // This asks for a simple parameter, or the rest of a string.
    item_.elements =
        static_cast<uint8_t>(string ? std::max(parameter->elements - item_.subindex, 1) : 1);
  }
  action_ = Action::kRead;
  if (!changes()) {
    item_.format = string ? static_cast<uint8_t>(parameter->type) : 0;
  } else if (item_.size == 0) {
    return Error::kBadFormat;
  } else if (item_.count != item_.elements) {
    return Error::kValueCount;
  } else if (item_.format == kFloatingPointFormat) {
    return Error::kWrongType;
  } else if (!may_write_) {
    return Error::kNoRights;
  } else {
    action_ = item_.elements > 1 ? Action::kCheck : Action::kWrite;
  }
  item_.count = item_.elements;
  element_ = 0;
  begin_element();
  return Error::kNone;
}

Error Channel::begin_description(const Parameter* parameter) {
  if (changes()) {
    return Error::kDescriptionReadOnly;
  }
  if (item_.elements > 1) {
    return Error::kBadAddress;
  }
  if (parameter != nullptr) {
    return append_description(description_of(*parameter, item_.number), item_.subindex);
  }
  access_.describe(item_.number, item_.subindex, reply_);
  accessing_ = true;
  return Error::kNone;
}

void Channel::begin_element() {
  // A drive parameter's high byte is the number and its low byte the subindex, so an array of them
  // that runs past subindex 255 goes on at the next number.
  const auto subindex = static_cast<uint16_t>(item_.subindex + element_);
  const bool carries = is_drive_number(item_.number) && item_.subindex <= 0xFF && subindex > 0xFF;
  access_.begin({.action = action_,
                 .size = item_.size,
                 .number = static_cast<uint16_t>(item_.number + (carries ? 1 : 0)),
                 .subindex = static_cast<uint16_t>(subindex - (carries ? 0x100 : 0)),
                 .value = changes() ? value_of(item_, element_) : 0,
                 .array = item_.values,
                 .place = element_});
  accessing_ = true;
}

Error Channel::take_element() {
  if (access_.error() != Error::kNone) {
    return access_.error();
  }
  if (item_.attribute == kDescriptionAttribute) {
    // The subindex was spent on naming the drive parameter, so the whole description is sent.
    return append_description(description_of(reply_), 0);
  }
  if (!changes()) {
    if (element_ != 0 && access_.size() != item_.size) {
      return Error::kBadAddress;  // Words and double words cannot share a block.
    }
    item_.size = access_.size();
    item_.format = item_.format != 0 ? item_.format : format_for(item_.size);
    std::array<uint8_t, 4> value{};
    store_be32(value.data(), access_.value());
    if (const Error error = append(Bytes(value).last(item_.size)); error != Error::kNone) {
      return error;
    }
  }
  if (++element_ == item_.elements && action_ == Action::kCheck) {
    action_ = Action::kWrite;
    element_ = 0;
  }
  if (element_ < item_.elements) {
    begin_element();
  }
  return Error::kNone;
}

Error Channel::append_description(Bytes description, uint16_t element) {
  if (element >= kDescriptionElements.size()) {
    return Error::kNoSuchSubindex;
  }
  const DescriptionElement& part = kDescriptionElements[element];
  item_.format = part.format;
  item_.count = size_of(part.format) == 1 ? part.size : 1;
  return append(description.subspan(part.offset, part.size));
}

Error Channel::append(Bytes bytes) {
  values_.put(bytes);
  return values_.ok() ? Error::kNone : Error::kResponseTooLong;
}

void Channel::end_item(Error error) {
  ByteWriter block(MutableBytes(response_).subspan(response_size_));
  if (error != Error::kNone) {
    any_failed_ = true;
    block.u8(kErrorFormat);
    block.u8(1);
    block.be16(static_cast<uint16_t>(error));
    response_size_ += kErrorBlockSize;
  } else {
    block.u8(changes() ? uint8_t{kZeroFormat} : item_.format);
    block.u8(changes() ? 0 : item_.count);
    values_.fill(values_.size() % 2);
    response_size_ += kBlockHeaderSize + values_.size();
  }
  SLOT51_ASSERT(block.ok());
  if (++items_done_ == header_.parameters) {
    finish();
  }
}

void Channel::finish() {
  ByteWriter out(response_);
  out.u8(header_.reference);
  out.u8(any_failed_ ? header_.id | kNegative : header_.id);
  out.u8(header_.drive_object);
  out.u8(header_.parameters);
  if (changes() && !any_failed_) {
    response_size_ = out.size();  // The header alone says that all were changed.
  }
  state_ = State::kReady;
}

}  // namespace slot51::profidrive
