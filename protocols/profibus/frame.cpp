#include "protocols/profibus/frame.hpp"

#include <numeric>

#include "hal/support/assert.hpp"

namespace slot51::profibus {

Bytes wrap_reply(MutableBytes frame, const Route& route, size_t size) {
  const MutableBytes body = frame.subspan(kBodyAt);
  size_t length = kHeaderSize + size;
  body[kDestinationAt] = route.master;
  body[kSourceAt] = route.slave;
  body[kControlAt] = static_cast<uint8_t>(Outcome::kDataLow);
  if (route.slave_sap != kDefaultSap) {
    body[kDestinationAt] |= kHasSap;
    body[kSourceAt] |= kHasSap;
    body[kHeaderSize] = route.master_sap;
    body[kHeaderSize + 1] = route.slave_sap;
    length += 2;
  }
  SLOT51_ASSERT(length + kTrailerSize <= body.size());
  frame[0] = frame[3] = kVariableStart;
  frame[1] = frame[2] = static_cast<uint8_t>(length);
  body[length] = static_cast<uint8_t>(std::accumulate(body.data(), &body[length], 0U));
  body[length + 1] = kEndDelimiter;
  return frame.first(kBodyAt + length + kTrailerSize);
}

void raise_priority(MutableBytes reply) {
  constexpr auto kLow = static_cast<uint8_t>(Outcome::kDataLow);
  constexpr auto kHigh = static_cast<uint8_t>(Outcome::kDataHigh);
  uint8_t& checksum = reply[reply.size() - kTrailerSize];
  reply[kBodyAt + kControlAt] = kHigh;
  checksum += kHigh - kLow;
}

Bytes write_outcome(MutableBytes frame, const Route& route, Outcome outcome) {
  const auto control = static_cast<uint8_t>(outcome);
  const auto checksum = static_cast<uint8_t>(route.master + route.slave + control);
  frame[0] = kNoDataStart;
  frame[1] = route.master;
  frame[2] = route.slave;
  frame[3] = control;
  frame[4] = checksum;
  frame[5] = kEndDelimiter;
  return frame.first(1 + kHeaderSize + kTrailerSize);
}

}  // namespace slot51::profibus
