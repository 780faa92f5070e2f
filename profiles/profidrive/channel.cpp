#include "profiles/profidrive/channel.hpp"

#include "profiles/profidrive/description.hpp"

namespace slot51::profidrive {
namespace {

using Action = Access::Action;

// The header, which the response mirrors.
enum Header : uint8_t { kReference, kId, kObject, kCount, kHeaderSize };
enum Id : uint8_t { kRequest = 0x01, kChange = 0x02, kNegative = 0x80 };
enum Attribute : uint8_t { kValue = 0x10, kDescription = 0x20, kText = 0x30 };
enum Format : uint8_t {
  kFloatingPoint = 8,
  kZero = 0x40,
  kByte = 0x41,
  kWord = 0x42,
  kDoubleWord = 0x43,
  kError = 0x44,
};

constexpr size_t kAddressSize = 6;
constexpr size_t kErrorBlockSize = 4;
constexpr int kStepsInAPass = 4;

/// Bytes in a value of that format, or 0 if it is none that a change may use.
uint8_t size_of(uint8_t format) {
  // The standard types from Boolean to OctetString.
  constexpr std::array<uint8_t, 11> kStandard{0, 1, 1, 2, 4, 1, 2, 4, 4, 1, 1};
  if (format >= kByte && format <= kDoubleWord) {
    return static_cast<uint8_t>(1U << (format - kByte));
  }
  return format < kStandard.size() ? kStandard[format] : 0;
}

size_t even(size_t size) { return size + size % 2; }

bool well_formed(Bytes request) {
  if (request.size() < kHeaderSize || request.size() > Channel::kMaxSize) {
    return false;
  }
  const size_t count = request[kCount];
  if (count == 0 || count > Channel::kMaxParameters) {
    return false;
  }
  if (request[kId] != kRequest && request[kId] != kChange) {
    return true;  // It has an error of its own.
  }
  ByteReader in(request);
  in.take(kHeaderSize + count * kAddressSize);
  for (size_t item = 0; item < count && request[kId] == kChange; ++item) {
    const size_t size = size_of(in.u8());
    in.take(even(size * in.u8()));
    if (size == 0) {
      break;  // Likewise. The values after it cannot be found.
    }
  }
  // PLC programs often write a whole fixed buffer, so bytes left over are no fault.
  return in.ok();
}

}  // namespace

Channel::Channel(Device& device, Error wrong_object)
    : device_(device), access_(device), wrong_object_(wrong_object) {}

bool Channel::submit(Bytes request, bool may_write, bool any_object) {
  if (!well_formed(request)) {
    return false;
  }
  clear();
  std::copy(request.begin(), request.end(), request_.begin());
  std::copy_n(request.begin(), kHeaderSize, response_.begin());
  response_size_ = kHeaderSize;
  values_at_ = kHeaderSize + request[kCount] * kAddressSize;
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

bool Channel::changes() const { return request_[kId] == kChange; }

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
  block_at_ = response_size_;
  response_size_ += 2;
  if (request_[kId] != kRequest && !changes()) {
    return Error::kBadRequestId;
  }
  const uint8_t* address = &request_[kHeaderSize + items_done_ * kAddressSize];
  item_ = {.attribute = address[0],
           .elements = address[1],
           .number = load_be16(address + 2),
           .subindex = load_be16(address + 4)};
  if (changes() && values_at_ != 0) {
    item_.format = request_[values_at_];
    item_.count = request_[values_at_ + 1];
    item_.size = size_of(item_.format);
    item_.values = request_.data() + values_at_ + 2;
    values_at_ = item_.size == 0 ? 0 : values_at_ + 2 + even(size_t{item_.size} * item_.count);
  }

  if (request_[kObject] > 1 && !any_object_) {
    return wrong_object_;
  }
  if ((item_.attribute != kValue && item_.attribute != kDescription && item_.attribute != kText) ||
      item_.elements > kMaxElements || item_.subindex + item_.elements > UINT16_MAX + 1) {
    return Error::kBadAddress;
  }
  const Parameter* parameter = device_.find(item_.number);
  if (parameter == nullptr && !is_drive_number(item_.number)) {
    return Error::kNoSuchParameter;
  }
  if (item_.attribute != kValue) {
    return item_.attribute == kText ? Error::kNoText : begin_description();
  }

  const bool string = parameter != nullptr && parameter->is_string();
  if (item_.elements == 0) {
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
  } else if (item_.format == kFloatingPoint) {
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

Error Channel::begin_description() {
  if (changes()) {
    return Error::kDescriptionReadOnly;
  }
  if (item_.elements > 1) {
    return Error::kBadAddress;
  }
  if (const Parameter* parameter = device_.find(item_.number)) {
    return append_description(description_of(*parameter, item_.number), item_.subindex);
  }
  access_.describe(item_.number, item_.subindex, reply_);
  accessing_ = true;
  return Error::kNone;
}

void Channel::begin_element() {
  uint32_t value = 0;
  for (size_t byte = 0; changes() && byte < item_.size; ++byte) {
    value = value << 8 | item_.values[element_ * item_.size + byte];
  }
  // A drive parameter's number is split over both fields, so counting on carries into the first.
  const auto subindex = static_cast<uint16_t>(item_.subindex + element_);
  const bool carries = is_drive_number(item_.number) && item_.subindex <= 0xFF && subindex > 0xFF;
  access_.begin(
      {.action = action_,
       .size = item_.size,
       .number = static_cast<uint16_t>(item_.number + (carries ? 1 : 0)),
       .subindex = static_cast<uint16_t>(subindex - (carries ? 0x100 : 0)),
       .value = value,
       .array = changes() ? Bytes(item_.values, size_t{item_.size} * item_.elements) : Bytes{},
       .place = element_});
  accessing_ = true;
}

Error Channel::take_element() {
  if (access_.error() != Error::kNone) {
    return access_.error();
  }
  if (item_.attribute == kDescription) {
    // The subindex was spent on naming the drive parameter, so the whole description is sent.
    return append_description(description_of(reply_), 0);
  }
  if (!changes()) {
    if (element_ != 0 && access_.size() != item_.size) {
      return Error::kBadAddress;  // Words and double words cannot share a block.
    }
    item_.size = access_.size();
    item_.format = item_.format != 0 ? item_.format : static_cast<uint8_t>(kByte + item_.size / 2);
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
  // Each parameter that is still to come has room for an error at the least.
  const size_t reserved = (request_[kCount] - items_done_ - 1U) * kErrorBlockSize;
  if (response_size_ + bytes.size() + reserved > kMaxSize) {
    return Error::kResponseTooLong;
  }
  std::copy(bytes.begin(), bytes.end(), &response_[response_size_]);
  response_size_ += bytes.size();
  return Error::kNone;
}

void Channel::end_item(Error error) {
  uint8_t* block = &response_[block_at_];
  if (error != Error::kNone) {
    response_[kId] |= kNegative;
    block[0] = kError;
    block[1] = 1;
    store_be16(block + 2, static_cast<uint16_t>(error));
    response_size_ = block_at_ + kErrorBlockSize;
  } else {
    block[0] = changes() ? uint8_t{kZero} : item_.format;
    block[1] = changes() ? 0 : item_.count;
    if (response_size_ % 2 != 0) {
      response_[response_size_++] = 0;
    }
  }
  if (++items_done_ == request_[kCount]) {
    state_ = State::kReady;
    if (response_[kId] == kChange) {
      response_size_ = kHeaderSize;
    }
  }
}

}  // namespace slot51::profidrive
