#include "protocols/profinet/records.hpp"

#include "protocols/profinet/relations.hpp"

namespace slot51::profinet {
namespace {

constexpr uint16_t kMultipleWrite = 0xE040;
constexpr size_t kHeaderSize = RecordHeader::kSize;

}  // namespace

std::optional<Status> Records::serve(rpc::Call& call) {
  const bool writes = call.operation == rpc::Operation::kWrite;
  ByteReader in(call.blocks);
  const auto header =
      parse_record_header(in, writes ? BlockType::kWriteHeader : BlockType::kReadHeader);
  if (!header) {
    return header.error();
  }
  if (call.limit() < kHeaderSize) {
    return Status::kArgumentLength;
  }
  const bool implicit = call.operation == rpc::Operation::kReadImplicit;
  const RecordAccess access{device_, relations_,
                            implicit ? nullptr : relations_.keep_alive(header->relation), *header};
  const bool known = implicit || access.session != nullptr;
  call.response_size = kHeaderSize;

  if (!writes) {
    const Status status = known ? read(call, access) : Status::kUnknownRelation;
    write_read_response(call.response, *header, call.response_size - kHeaderSize);
    return status;
  }
  const std::optional<Status> status = known ? write(call, access, in) : Status::kUnknownRelation;
  if (status) {
    write_write_response(call.response, *header, call.response_size - kHeaderSize, *status);
  }
  return status;
}

/// A record that is longer than the caller wants is cut.
Status Records::read(rpc::Call& call, const RecordAccess& access) {
  const size_t limit = std::min<size_t>(access.header.length, call.limit() - kHeaderSize);
  ByteWriter out(call.response.subspan(kHeaderSize));
  const Status status = read_record(access, limit, out);
  SLOT51_ASSERT(out.ok());
  call.response_size += std::min(out.size(), limit);
  return status;
}

std::optional<Status> Records::write(rpc::Call& call, const RecordAccess& access, ByteReader& in) {
  const Bytes data = in.take(access.header.length);
  if (!in.ok()) {
    return error_in(RecordHeaderField::kDataLength);
  }
  if (access.header.index == kMultipleWrite) {
    return write_multiple(call, *access.session, data);
  }
  return write_record(access, data);
}

/// Checks or writes the next record. Each gets a response with a status of its own, and the whole
/// succeeds whatever those are.
std::optional<Status> Records::write_multiple(rpc::Call& call, Session& session, Bytes records) {
  if (call.first) {
    begin_round(Round::kCheck, records);
  }
  if (rest_.remaining() == 0 && round_ == Round::kCheck) {
    begin_round(Round::kWrite, records);
  }
  if (rest_.remaining() == 0) {
    call.response_size += done_ * kHeaderSize;
    return Status::kOk;
  }

  const auto header = parse_record_header(rest_, BlockType::kWriteHeader);
  if (!header) {
    return header.error();
  }
  const Bytes data = rest_.take(header->length);
  if (!rest_.ok()) {
    return error_in(RecordHeaderField::kDataLength);
  }
  rest_.skip(std::min(padding_to_4(data.size()), rest_.remaining()));  // The last may have none.
  const size_t offset = ++done_ * kHeaderSize;
  if (offset + kHeaderSize > call.limit()) {
    return Status::kArgumentLength;
  }
  if (round_ == Round::kWrite) {
    const Status status = header->relation == session.relation.uuid
                              ? write_record({device_, relations_, &session, *header}, data)
                              : error_in(RecordHeaderField::kArUuid);
    write_write_response(call.response.subspan(offset), *header, 0, status);
  }
  return std::nullopt;
}

void Records::begin_round(Round round, Bytes records) {
  round_ = round;
  done_ = 0;
  rest_ = ByteReader(records);
}

}  // namespace slot51::profinet
