#include "protocols/devicenet/fragments.hpp"

#include <algorithm>

#include "hal/support/assert.hpp"

namespace slot51::devicenet {
namespace {

using Type = FragmentHead::Type;

constexpr uint8_t kCountMask = FragmentHead::kHighestCount;
constexpr FragmentHead kFirstOfSeveral{Type::kFirst, 0};
constexpr FragmentHead kOnlyFragment{Type::kFirst, FragmentHead::kHighestCount};

bool ends_message(FragmentHead head) { return head.type == Type::kLast || head == kOnlyFragment; }

}  // namespace

FragmentHead FragmentHead::read(ByteReader& in) {
  const uint8_t byte = in.u8();
  return {.type = static_cast<Type>(byte & ~kCountMask),
          .count = static_cast<uint8_t>(byte & kCountMask)};
}

size_t append(hal::CanFrame& frame, Bytes bytes) {
  const size_t size = std::min(bytes.size(), frame.data.size() - frame.size);
  ByteWriter(MutableBytes(frame.data).subspan(frame.size)).put(bytes.first(size));
  frame.size = static_cast<uint8_t>(frame.size + size);
  return size;
}

bool append_fragment(hal::CanFrame& frame, Bytes message, size_t count) {
  const size_t room = frame.data.size() - frame.size - 1;
  SLOT51_ASSERT(message.size() > room && count * room < message.size());
  const Bytes rest = message.subspan(count * room);
  const bool last = rest.size() <= room;
  const Type later = last ? Type::kLast : Type::kMiddle;
  const FragmentHead head{count == 0 ? Type::kFirst : later,
                          static_cast<uint8_t>(count & kCountMask)};
  frame.data[frame.size++] = head.encode();
  append(frame, rest);
  return last;
}

Reassembly::Step Reassembly::take(Bytes fragment) {
  SLOT51_ASSERT(!fragment.empty());
  ByteReader in(fragment);
  const FragmentHead head = FragmentHead::read(in);
  if (head == kFirstOfSeveral || head == kOnlyFragment) {
    size_ = 0;
  } else if (head == previous_) {
    return Step::kRepeated;
  } else if (!continues(head)) {
    reset();
    return Step::kOutOfOrder;
  }
  ByteWriter out(buffer_.subspan(size_));
  out.put(in.take_rest());
  if (!out.ok()) {
    reset();
    return Step::kTooLong;
  }
  size_ += out.size();
  previous_ = head;
  return ends_message(head) ? Step::kComplete : Step::kPartial;
}

bool Reassembly::continues(FragmentHead head) const {
  return previous_ && !ends_message(*previous_) &&
         (head.type == Type::kMiddle || head.type == Type::kLast) &&
         head.count == ((previous_->count + 1) & kCountMask);
}

void Reassembly::take_whole(Bytes message) {
  reset();
  ByteWriter out(buffer_);
  out.put(message);
  SLOT51_ASSERT(out.ok());
  size_ = out.size();
}

}  // namespace slot51::devicenet
