#include "protocols/profinet/log_book.hpp"

#include <algorithm>

#include "protocols/profinet/block.hpp"

namespace slot51::profinet {
namespace {

/// In ticks of 31.25 µs, as the cycle counter.
void write_time(ByteWriter& out, Instant time) {
  const uint64_t ticks = static_cast<uint64_t>(uptime(time).count()) * 4 / 125;
  out.be32(static_cast<uint32_t>(ticks >> 32));
  out.be32(static_cast<uint32_t>(ticks));
}

}  // namespace

void LogBook::add(const Uuid& relation, uint32_t pnio_status, Instant now) {
  ByteWriter out(ring_[added_++ % kEntries]);
  write_time(out, now);
  write_uuid(out, relation);
  out.be32(pnio_status);
  out.be32(0);  // No detail.
}

void LogBook::write(ByteWriter& out, Instant now) const {
  write_block(out, BlockType::kLogBookData, [&] {
    const size_t count = std::min(added_, kEntries);
    write_time(out, now);
    out.be16(narrow<uint16_t>(count));
    for (size_t age = 1; age <= count; ++age) {
      out.put(ring_[(added_ - age) % kEntries]);
    }
  });
}

}  // namespace slot51::profinet
