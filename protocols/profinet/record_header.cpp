#include "protocols/profinet/record_header.hpp"

namespace slot51::profinet {
namespace {

void write_response(MutableBytes response, BlockType request_type, const RecordHeader& request,
                    size_t length, uint32_t status) {
  ByteWriter out(response);
  write_block(out, response_to(request_type), [&] {
    out.be16(request.sequence);
    write_uuid(out, request.relation);
    write_subslot_address(out, request.address);
    out.be16(0);  // Padding.
    out.be16(request.index);
    out.be32(narrow<uint32_t>(length));
    out.be32(0);  // No additional values.
    out.be32(status);
    out.fill(16);  // Padding.
  });
  SLOT51_ASSERT(out.size() == RecordHeader::kSize);
}

}  // namespace

Result<RecordHeader, Status> parse_record_header(ByteReader& in, BlockType type) {
  const auto body =
      parse_fixed_block(in, type, RecordHeader::kSize - kBlockHeaderSize, RequestBlock::kRecord);
  if (!body) {
    return body.error();
  }
  ByteReader fields(*body);
  RecordHeader header;
  header.sequence = fields.be16();
  header.relation = read_uuid(fields);
  header.address = read_subslot_address(fields);
  fields.skip(2);  // Padding.
  header.index = fields.be16();
  header.length = fields.be32();
  header.target = read_uuid(fields);
  return header;
}

void write_read_response(MutableBytes response, const RecordHeader& request, size_t length) {
  write_response(response, BlockType::kReadHeader, request, length, 0);  // It has no status.
}

void write_write_response(MutableBytes response, const RecordHeader& request, size_t length,
                          Status status) {
  write_response(response, BlockType::kWriteHeader, request, length,
                 pnio_status(ErrorCode::kWrite, status));
}

}  // namespace slot51::profinet
