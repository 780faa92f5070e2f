#include "protocols/ethercat/sdo.hpp"

namespace slot51::ethercat {
namespace {

using cia301::kSdoMessageSize;
using cia301::SdoCommand;

/// In the first byte of an initiate and of its response. CiA 301 has it reserved.
constexpr uint8_t kCompleteAccess = 0x10;

bool is_initiate(SdoCommand command) {
  return command == SdoCommand::kInitiateDownload || command == SdoCommand::kInitiateUpload;
}

}  // namespace

Result<SdoService::Request, MailboxError> SdoService::parse(Bytes message) {
  ByteReader in(message);
  const Bytes head = in.take(kSdoMessageSize);
  if (!in.ok()) {
    return MailboxError::kTooShort;
  }
  cia301::SdoRequest sdo = cia301::parse_sdo_request(head.first<kSdoMessageSize>());
  if (sdo.command == SdoCommand::kDownloadSegment && in.remaining() != 0) {
    sdo.data = message.subspan(1);  // Only a segment of the least size has unused bytes.
  } else if (sdo.command == SdoCommand::kInitiateDownload && !sdo.last) {
    // CoE's normal transfer always has the size, and the first of the data behind it.
    const uint32_t size = ByteReader(head.last(sizeof(uint32_t))).le32();
    sdo.size = size;
    sdo.data = in.take(std::min<size_t>(size, in.remaining()));
    sdo.last = sdo.data.size() == size;
  }
  return Request{.sdo = sdo,
                 .complete_access = is_initiate(sdo.command) && (head[0] & kCompleteAccess) != 0};
}

void SdoService::begin(const Request& request) {
  is_complete_access_ = request.complete_access;
  if (is_complete_access_) {
    server_.receive(request.sdo, complete_access_);
  } else {
    server_.receive(request.sdo, dictionary_);
  }
}

Progress SdoService::poll(Pass& pass, ByteWriter& out, size_t room) {
  if (!server_.busy()) {
    return Progress::kDone;  // The master's abort gets no reply.
  }
  const size_t sdo_room = room - kCoeHeaderSize;
  const std::optional<cia301::SdoResponse> response =
      server_.poll(pass, {.initiate = sdo_room - kSdoMessageSize, .segment = sdo_room - 1});
  if (!response) {
    return Progress::kWorking;
  }
  // An abort is a request, whichever side sends it.
  const bool aborted = response->command == SdoCommand::kAbort;
  put_header(out, aborted ? Service::kSdoRequest : Service::kSdoResponse);
  cia301::put_sdo_response(out, *response);
  if (aborted) {
    return Progress::kRefused;
  }
  if (is_complete_access_) {
    out.written()[kCoeHeaderSize] |= kCompleteAccess;
  }
  return Progress::kDone;
}

}  // namespace slot51::ethercat
