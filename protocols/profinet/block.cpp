#include "protocols/profinet/block.hpp"

namespace slot51::profinet {

Result<Block, TruncatedBlock> parse_block(ByteReader& in) {
  const BlockType type{in.be16()};
  ByteReader rest(in.take(in.be16()));
  const BlockVersion version{rest.be16()};
  if (!rest.ok()) {
    return TruncatedBlock{type};
  }
  return Block{.type = type, .version = version, .body = rest.take_rest()};
}

Status check_version(const Block& block, RequestBlock kind) {
  if (block.version == BlockVersion::k1_0) {
    return Status::kOk;
  }
  const bool high_is_right = static_cast<uint16_t>(block.version) >> 8 == 1;
  return error_in(kind, high_is_right ? HeaderField::kVersionLow : HeaderField::kVersionHigh);
}

Result<Bytes, Status> parse_fixed_block(ByteReader& in, BlockType type, size_t body_size,
                                        RequestBlock kind) {
  const auto block = parse_block(in);
  if (block && block->type != type) {
    return error_in(kind, HeaderField::kType);
  }
  if (!block || block->body.size() != body_size) {
    return wrong_length(kind);
  }
  if (const Status status = check_version(*block, kind); status != Status::kOk) {
    return status;
  }
  return block->body;
}

}  // namespace slot51::profinet
