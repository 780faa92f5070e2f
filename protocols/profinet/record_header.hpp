#pragma once

// A record is a piece of acyclic data, named by a subslot and an index. Each read and write has
// this block in front of the data, and so has its response.

#include "protocols/profinet/block.hpp"
#include "protocols/profinet/subslot.hpp"
#include "protocols/profinet/uuid.hpp"

namespace slot51::profinet {

struct RecordHeader {
  static constexpr size_t kSize = 64;

  uint16_t sequence = 0;
  uint16_t index = 0;
  Uuid relation;
  SubslotAddress address;
  uint32_t length = 0;  ///< Of the data that follows a write; the most that a read takes.
  Uuid target;          ///< The connection that a read without a connection asks about.
};

/// `type` is BlockType::kReadHeader or kWriteHeader.
Result<RecordHeader, Status> parse_record_header(ByteReader& in, BlockType type);

// These fill the first RecordHeader::kSize bytes of `response`. `length` bytes are to follow.

void write_read_response(MutableBytes response, const RecordHeader& request, size_t length);
void write_write_response(MutableBytes response, const RecordHeader& request, size_t length,
                          Status status);

}  // namespace slot51::profinet
