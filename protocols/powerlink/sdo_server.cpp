#include "protocols/powerlink/sdo_server.hpp"

#include "protocols/cia301/conditions.hpp"
#include "protocols/powerlink/conditions.hpp"

namespace slot51::powerlink {
namespace {

using cia301::Abort;
using cia301::SdoCommand;
using core::Counter;

/// The first frame of a segmented transfer begins with the size of the whole.
constexpr size_t kDataSizeField = 4;
constexpr uint8_t kShortestSegment = 8;

constexpr bool is_communication_object(uint16_t index) { return index >= 0x1000 && index < 0x2000; }

/// The first segment of Read by Index or Write by Index.
struct ByIndex {
  cia301::Address address;
  Bytes value;
};

Result<ByIndex, Abort> parse_by_index(const CommandFrame& command) {
  ByteReader in(command.data);
  if (command.header.segmentation == Segmentation::kInitiate) {
    in.skip(kDataSizeField);  // The dictionary checks the length of what has really come.
  }
  const cia301::Address address{.index = in.le16(), .sub = in.u8()};
  in.skip(1);  // Reserved.
  if (!in.ok()) {
    return Abort::kWrongLength;
  }
  return ByIndex{address, in.take_rest()};
}

/// The client's limit in Maximum Segment Size, where 0 is none.
Result<uint16_t, Abort> parse_segment_limit(Bytes data) {
  ByteReader in(data);
  const uint16_t limit = in.le16();
  in.skip(2);  // The place for the server's limit.
  if (!in.ok()) {
    return Abort::kWrongLength;
  }
  if (limit != 0 && limit < kShortestSegment) {
    return Abort::kTooLow;
  }
  return limit;
}

}  // namespace

void SdoServer::reset(Duration timeout) {
  link_.withdraw_sdo();
  sequence_.reset(timeout);
  end_transfer();
  segment_limit_ = kLongestSegment;
}

void SdoServer::end_transfer() {
  transfers_.reset();
  phase_ = Phase::kIdle;
}

void SdoServer::receive(const DataLink::Received& frame, uint8_t source, Pass& pass) {
  // A frame that only opens, closes or acknowledges has no command.
  const CommandFrame command = parse_sdo_command(frame.kept(), frame.size).value_or({});
  // An abort is taken even while a command is being served, as it ends that command.
  switch (sequence_.receive(source, sequence_header_of(frame.kept()),
                            ready() || command.header.abort, pass.now())) {
    case SdoSequence::Event::kDropped:
      diagnostics_.count(Counter::kUnexpectedFrames);
      break;
    case SdoSequence::Event::kEnded:
      link_.withdraw_sdo();  // It belongs to the last connection, and would upset a new one.
      end_transfer();
      segment_limit_ = kLongestSegment;
      break;
    case SdoSequence::Event::kCommand:
      take_command(command, pass);
      if (ready()) {
        sequence_.acknowledge();
      }
      break;
    case SdoSequence::Event::kNone:
      break;
  }
}

void SdoServer::take_command(const CommandFrame& command, Pass& pass) {
  const CommandHeader& header = command.header;
  if (header.abort) {
    end_transfer();
    return;
  }
  if (header.response || (header.id == SdoCommandId::kNil && !header.continues())) {
    return;
  }
  if (!header.continues()) {
    transaction_ = header.transaction;
    command_ = header.id;
  } else if (phase_ != Phase::kCollecting || header.transaction != transaction_) {
    diagnostics_.count(Counter::kUnexpectedFrames);  // The rest of a transfer that was aborted.
    return;
  }
  if (!command.whole) {
    refuse(Abort::kWrongLength);
  } else if (header.continues()) {
    request({.command = SdoCommand::kDownloadSegment,
             .data = command.data,
             .last = header.segmentation == Segmentation::kComplete},
            pass);
  } else {
    begin(command, pass);
  }
}

void SdoServer::begin(const CommandFrame& command, Pass& pass) {
  const bool expedited = command.header.segmentation == Segmentation::kExpedited;
  const bool writes = command_ == SdoCommandId::kWriteByIndex;
  if (expedited && command_ == SdoCommandId::kMaxSegmentSize) {
    limit_segments(command.data);
  } else if (!writes && (!expedited || command_ != SdoCommandId::kReadByIndex)) {
    refuse(Abort::kUnknownCommand);
  } else if (const auto by_index = parse_by_index(command)) {
    // No size is given, so a value that is too long is refused only after its last segment. Clients
    // go on sending what they have queued in any case.
    request({.command = writes ? SdoCommand::kInitiateDownload : SdoCommand::kInitiateUpload,
             .address = by_index->address,
             .data = by_index->value,
             .last = expedited},
            pass);
  } else {
    refuse(by_index.error());
  }
}

void SdoServer::limit_segments(Bytes data) {
  const auto limit = parse_segment_limit(data);
  if (!limit) {
    refuse(limit.error());
    return;
  }
  end_transfer();
  segment_limit_ =
      *limit == 0 || *limit > kLongestSegment ? kLongestSegment : static_cast<uint8_t>(*limit);
  answer_ = {.number = uint32_t{kLongestSegment} << 16 | *limit};
  phase_ = Phase::kAnswering;
}

void SdoServer::request(const cia301::SdoRequest& request, Pass& pass) {
  transfers_.receive(request, dictionary_);
  phase_ = Phase::kWorking;
  more_to_write_ = !request.last;
  if (more_to_write_) {
    work(pass);  // At once, as the next segment may be the next frame of this pass.
  }
}

void SdoServer::work(Pass& pass) {
  // A segment that is not the last gets no response, or else an abort, which can wait in `answer_`.
  if (!more_to_write_ && !sequence_.can_send()) {
    return;
  }
  const auto response = transfers_.poll(pass, {.expedited = segment_limit_,
                                               .initiate = segment_limit_ - kDataSizeField,
                                               .segment = segment_limit_});
  if (!response) {
    return;
  }
  const bool writes = command_ == SdoCommandId::kWriteByIndex;
  if (response->command == SdoCommand::kAbort) {
    refuse(response->abort);
  } else if (more_to_write_) {
    phase_ = Phase::kCollecting;
    sequence_.acknowledge();
    return;
  } else if (writes) {
    sequence_.send(begin_response(Segmentation::kExpedited, 0).size(), pass.now());
    phase_ = Phase::kIdle;
  } else {
    send_upload(*response, pass);
  }
  if (writes) {
    report_write(*response);
  }
}

void SdoServer::send_upload(const cia301::SdoResponse& response, Pass& pass) {
  Segmentation segmentation = response.last ? Segmentation::kComplete : Segmentation::kSegment;
  if (response.command == SdoCommand::kInitiateUpload) {
    segmentation = response.last ? Segmentation::kExpedited : Segmentation::kInitiate;
  }
  const bool initiates = segmentation == Segmentation::kInitiate;
  ByteWriter out =
      begin_response(segmentation, response.data.size() + (initiates ? kDataSizeField : 0));
  if (initiates) {
    out.le32(static_cast<uint32_t>(kDataSizeField + response.size));
  }
  out.put(response.data);
  sequence_.send(out.size(), pass.now());
  if (response.last) {
    phase_ = Phase::kIdle;
  } else {
    // POWERLINK's client does not ask for each segment; it only acknowledges the one before.
    transfers_.receive({.command = SdoCommand::kUploadSegment}, dictionary_);
  }
}

/// A managing node gives up on a node that refuses a part of its configuration, and its user may
/// never see the abort. So the object is named until a write to it succeeds.
void SdoServer::report_write(const cia301::SdoResponse& response) {
  const cia301::Address address = response.address;
  if (response.command != SdoCommand::kAbort) {
    if (address == refused_) {
      diagnostics_.clear(condition::kSetupRefused);
      diagnostics_.clear(cia301::condition::kMappingRefused);
    }
  } else if (is_communication_object(address.index) && is_configurable(link_.state)) {
    refused_ = address;
    diagnostics_.raise(condition::kSetupRefused,
                       {address.index, address.sub, static_cast<uint32_t>(response.abort)});
  }
}

void SdoServer::refuse(Abort abort) {
  end_transfer();
  diagnostics_.count(Counter::kRefusedRequests);
  answer_ = {.abort = true, .number = static_cast<uint32_t>(abort)};
  phase_ = Phase::kAnswering;
}

/// Writes the header of a response with `size` bytes of data into the sequence layer's next frame.
ByteWriter SdoServer::begin_response(Segmentation segmentation, size_t size, bool abort) {
  ByteWriter out(sequence_.draft());
  put_command_header(out, {.transaction = transaction_,
                           .response = true,
                           .abort = abort,
                           .segmentation = segmentation,
                           .id = command_,
                           .segment_size = static_cast<uint16_t>(size)});
  return out;
}

void SdoServer::poll(const Station& station, Pass& pass) {
  if (phase_ == Phase::kWorking) {
    work(pass);
  }
  if (phase_ == Phase::kAnswering && sequence_.can_send()) {
    ByteWriter out =
        begin_response(Segmentation::kExpedited, sizeof(answer_.number), answer_.abort);
    out.le32(answer_.number);
    sequence_.send(out.size(), pass.now());
    phase_ = Phase::kIdle;
  }
  if (sequence_.poll(ready(), pass) == SdoSequence::Event::kEnded) {
    end_transfer();
  }
  sequence_.transmit(link_, station);
}

}  // namespace slot51::powerlink
