#include "protocols/cia301/transfer.hpp"

#include <utility>

namespace slot51::cia301 {

void Transfer::prepare(MutableBytes room, const Piece& piece) {
  room_ = room;
  piece_ = piece;
  asked_ = finding_ = false;
  memo = 0;
}

Outcome Transfer::run(Instant now) {
  now_ = now;
  // With the drive link down a request fails at once, and so ends the transfer in this pass.
  for (;;) {
    if (asked_ && drive_.pending()) {
      return kNotYet;
    }
    if (std::exchange(asked_, false) && drive_.failure() != Abort::kNone) {
      return drive_.failure();
    }
    SLOT51_ASSERT(hook_ != nullptr);
    const Outcome outcome = hook_(*this);
    if (!asked_) {
      return outcome;
    }
  }
}

Outcome Transfer::give(uint32_t number) {
  ByteWriter out(room_);
  entry_.put(out, number);
  SLOT51_ASSERT(out.ok());
  return give_piece(out.size(), static_cast<uint32_t>(out.size()));
}

Outcome Transfer::give(Bytes value) {
  const Bytes rest = value.subspan(std::min<size_t>(offset(), value.size()));
  const size_t count = std::min(rest.size(), room_.size());
  std::copy_n(rest.begin(), count, room_.begin());
  return give_piece(count, static_cast<uint32_t>(value.size()));
}

Outcome Transfer::give_piece(size_t count, uint32_t size) {
  piece_.bytes = room_.first(count);
  piece_.size = size;
  piece_.last = offset() + count >= size;
  return kDone;
}

uint32_t Transfer::number() const {
  SLOT51_ASSERT(piece_.bytes.size() <= sizeof(uint32_t));
  uint32_t value = 0;
  for (size_t place = piece_.bytes.size(); place > 0; --place) {
    value = value << 8 | piece_.bytes[place - 1];
  }
  return value;
}

Outcome Transfer::ask(Hook then, link::Operation operation, link::ParameterId id, int32_t value) {
  drive_.submit(operation, id, value);
  asked_ = true;
  return continue_with(then);
}

Outcome Transfer::continue_with(Hook next) {
  hook_ = next;
  return kNotYet;
}

Outcome Transfer::find(Address address) {
  if (!std::exchange(finding_, true)) {
    lookup_.begin(address);
  }
  return lookup_.poll();
}

Outcome accept_only_default(Transfer& transfer) {
  return transfer.number() == transfer.entry().value ? Abort::kNone : Abort::kInvalidValue;
}

Outcome succeed(Transfer& /*transfer*/) { return kDone; }

}  // namespace slot51::cia301
