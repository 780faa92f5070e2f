#include "protocols/profibus/framer.hpp"

#include <algorithm>

namespace slot51::profibus {

Framer::Found Framer::push(uint8_t byte) {
  switch (state_) {
    case State::kStart:
      return begin(byte);
    case State::kLength:
      // The standard's least is one more, but some masters send an empty Data_Exchange this way.
      length_ = byte;
      return advance_if(byte >= kHeaderSize && byte <= body_.size(), State::kLengthAgain);
    case State::kLengthAgain:
      return advance_if(byte == length_, State::kStartAgain);
    case State::kStartAgain:
      return advance_if(byte == kVariableStart, State::kBody);
    case State::kBody:
      body_[size_++] = byte;
      sum_ += byte;
      state_ = size_ == length_ ? State::kChecksum : State::kBody;
      return Found::kNothing;
    case State::kChecksum:
      return advance_if(byte == sum_, State::kEnd);
    case State::kEnd:
      return advance_if(byte == kEndDelimiter, State::kStart, Found::kFrame);
    case State::kTokenDestination:
      return advance_if(byte < kBroadcast, State::kTokenSource);
    case State::kTokenSource:
      return advance_if(byte < kBroadcast, State::kStart, Found::kUnchecked);
    default:
      return Found::kNothing;
  }
}

Framer::Found Framer::begin(uint8_t delimiter) {
  size_ = sum_ = 0;
  switch (delimiter) {
    case kVariableStart:
      state_ = State::kLength;
      return Found::kNothing;
    case kNoDataStart:
    case kEightBytesStart:
      length_ = delimiter == kEightBytesStart ? kHeaderSize + 8 : kHeaderSize;
      state_ = State::kBody;
      return Found::kNothing;
    case kTokenStart:
      state_ = State::kTokenDestination;
      return Found::kNothing;
    default:
      return advance_if(delimiter == kShortAcknowledge, State::kStart, Found::kUnchecked);
  }
}

size_t Framer::push_body(Bytes bytes) {
  // A port with DMA hands over a whole frame after its end, so this loop is most of MaxTsdr. In
  // this form it takes five instructions a byte on a Cortex-M4.
  const size_t count = std::min<size_t>(bytes.size(), length_ - size_);
  const uint8_t* from = bytes.data();
  const uint8_t* const end = from + count;
  uint8_t* to = &body_[size_];
  unsigned sum = sum_;
  do {
    sum += *from;
    *to++ = *from++;
  } while (from != end);
  sum_ = static_cast<uint8_t>(sum);
  size_ = static_cast<uint8_t>(size_ + count);
  if (size_ == length_) {
    state_ = State::kChecksum;
  }
  return count;
}

std::optional<Request> Framer::request_for(uint8_t station) const {
  const uint8_t control = body_[kControlAt];
  const auto slave = static_cast<uint8_t>(body_[kDestinationAt] & ~kHasSap);
  const auto master = static_cast<uint8_t>(body_[kSourceAt] & ~kHasSap);
  if ((control & kIsRequest) == 0 || (slave != station && slave != kBroadcast) ||
      master == kBroadcast) {
    return std::nullopt;
  }
  Bytes data = Bytes(body_).subspan(kHeaderSize, size_ - size_t{kHeaderSize});
  uint8_t slave_sap = kDefaultSap;
  if ((body_[kDestinationAt] & kHasSap) != 0) {
    if (data.empty() || data.front() > kHighestSap) {
      return std::nullopt;
    }
    slave_sap = data.front();
    data = data.subspan(1);
  }
  uint8_t master_sap = kDefaultSap;
  if ((body_[kSourceAt] & kHasSap) != 0) {
    if (data.empty() || data.front() > kHighestSap) {
      return std::nullopt;
    }
    master_sap = data.front();
    data = data.subspan(1);
  }
  constexpr uint8_t kCountBits = kCountValid | kCountBit;
  return Request{.route = {slave, master, slave_sap, master_sap},
                 .function = static_cast<Function>(control & ~kCountBits),
                 .count = static_cast<uint8_t>(control & kCountBits),
                 .data = data};
}

}  // namespace slot51::profibus
